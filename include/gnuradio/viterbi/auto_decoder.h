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
    /// A shared pointer to the block.
    using sptr = std::shared_ptr<auto_decoder>;

    /// Makes the block.
    /// \param code the convolutional code, or its name or generators as text
    /// \param options the input type, modulation, differential coding, packing and squelch
    /// \return the new block
    /// \throws std::invalid_argument for a code with no redundancy or a very long puncture period
    static sptr make(const Code& code, const AutoOptions& options = {});

    /// Reads the state of synchronisation. Any thread may ask.
    /// \return the lock, the alignment and the channel error rate, as of the newest output
    virtual LinkStatus status() = 0;

    /// As AutoDecoder::choose(). A whole number on port "choose" does the same, and any other
    /// message takes the next.
    /// \param choice which of the alignments that fit equally; 0 is the plainest
    virtual void choose(std::size_t choice) = 0;
    /// \return LinkStatus::locked, from status()
    bool locked() { return status().locked; }
    /// \return LinkStatus::channel_error_rate, from status()
    double channel_error_rate() { return status().channel_error_rate; }
    /// \return the alignment as text, from status()
    std::string hypothesis() { return status().alignment.str(); }

    /// Keeps GNU Radio's small buffers, at about half the speed. Call it before the flowgraph
    /// starts.
    /// \param wanted true for low latency, false for throughput
    virtual void set_low_latency(bool wanted) = 0;

    /// Finishes the stream so far, and starts a new one in this code. Any thread may ask, and a
    /// code's name on port "code" does the same.
    /// \param code the convolutional code, or its name or generators as text
    /// \throws std::invalid_argument if the block cannot use this code; the old one then stays
    virtual void set_code(const Code& code) = 0;
};

} // namespace gr::viterbi
