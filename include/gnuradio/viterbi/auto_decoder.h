// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/viterbi/codec/auto_decoder.h>

namespace gr::viterbi {

/// Decodes a stream whose alignment is unknown, and follows its slips. See AutoDecoder.
///
/// Where lock is found, moved or lost, the output has a tag "lock", true or false. Port "status"
/// gives a dictionary with "locked", "channel_error_rate", "hypothesis" (text), "offset",
/// "q_delay", "i_inverted" and "q_inverted". Ports "locked" and "error_rate" give pairs.
class VITERBI_BLOCKS_API auto_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<auto_decoder>;

    static sptr make(const Code& code, const AutoOptions& options = {});

    /// Any thread may ask.
    virtual LinkStatus status() = 0;
    /// As AutoDecoder::choose(). A whole number on port "choose" does the same, and any other
    /// message takes the next.
    virtual void choose(std::size_t choice) = 0;
    bool locked() { return status().locked; }
    double channel_error_rate() { return status().channel_error_rate; }
    std::string hypothesis() { return status().alignment.str(); }

    /// Keeps GNU Radio's small buffers, at about half the speed. Call it before the flowgraph
    /// starts.
    virtual void set_low_latency(bool wanted) = 0;
    /// Finishes the stream so far, and starts a new one in this code. Any thread may ask, and a
    /// code's name on port "code" does the same.
    virtual void set_code(const Code& code) = 0;
};

} // namespace gr::viterbi
