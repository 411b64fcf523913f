// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/viterbi/codec/link_decoder.h>

namespace gr::viterbi {

/// Turns soft symbols of unknown alignment into a link's payloads, as PDUs on port "frames". Their
/// metadata has the other fields of Frame. Ports "status", "locked" and "error_rate" are those of
/// auto_decoder.
class VITERBI_BLOCKS_API link_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<link_decoder>;

    static sptr make(const Link& link, const LinkOptions& options = {});

    /// As LinkDecoder::status(). Any thread may ask.
    virtual LinkStatus status() = 0;
    bool locked() { return status().locked; }
    double channel_error_rate() { return status().channel_error_rate; }
    std::string hypothesis() { return status().alignment.str(); }

    /// Keeps GNU Radio's small buffers, at about half the speed. Call it before the flowgraph
    /// starts.
    virtual void set_low_latency(bool wanted) = 0;
};

} // namespace gr::viterbi
