// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/basic_block.h>
#include <gnuradio/viterbi/codec/auto_decoder.h>

#include <chrono>

namespace gr::viterbi {

/// Publishes link quality: all of it as a dictionary, and single figures as the (key . value)
/// pairs that the stock QT GUI blocks take.
class StatusPorts
{
public:
    static constexpr const char* status = "status";
    static constexpr const char* error_rate = "error_rate";
    static constexpr const char* locked = "locked";

    /// @param has_lock whether the block also has the port `locked`
    StatusPorts(gr::basic_block& block, bool has_lock);

    /// Whether the last report is a tenth of a second old, and someone listens.
    bool report_is_due();
    bool has_listener();
    void publish(double channel_error_rate);
    void publish(const LinkStatus& link);

private:
    void publish(const pmt::pmt_t& facts, double channel_error_rate);

    gr::basic_block& d_block;
    bool d_has_lock;
    std::chrono::steady_clock::time_point d_next_report;
};

} // namespace gr::viterbi
