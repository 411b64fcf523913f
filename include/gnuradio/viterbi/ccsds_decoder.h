// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hier_block2.h>
#include <gnuradio/viterbi/ccsds_format.h>
#include <gnuradio/viterbi/codec/link_decoder.h>

namespace gr::viterbi {

/// Turns soft symbols of unknown alignment and polarity into PDUs on port "frames". Only frames
/// that Reed-Solomon accepts come out. Their metadata has "corrected_bytes", "marker_errors" and
/// "inverted"; also "checked" if that is false, and "recovered" if that is true. It is a cover over
/// link_decoder. Ports "status", "locked" and "error_rate" are those of auto_decoder.
class VITERBI_BLOCKS_API ccsds_decoder : virtual public gr::hier_block2
{
public:
    using sptr = std::shared_ptr<ccsds_decoder>;

    static sptr make(const Code& code = "ccsds", const CcsdsFormat& format = {}, Input input = {},
                     Modulation modulation = Modulation::bpsk, Effort effort = Effort::none);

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
