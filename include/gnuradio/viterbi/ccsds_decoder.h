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
    /// A shared pointer to the block.
    using sptr = std::shared_ptr<ccsds_decoder>;

    /// Makes the block.
    /// \param code the convolutional code, or its name or generators as text
    /// \param format the outer code, randomiser and differential coding
    /// \param input the type of the received items
    /// \param modulation which sets the phase ambiguities to resolve
    /// \param effort how hard to try for a frame that Reed-Solomon fails to correct
    /// \return the new block
    /// \throws std::invalid_argument if the format is impossible
    static sptr make(const Code& code = "ccsds", const CcsdsFormat& format = {}, Input input = {},
                     Modulation modulation = Modulation::bpsk, Effort effort = Effort::none);

    /// Reads the state of frame sync. Any thread may ask.
    /// \return the same as LinkDecoder::status()
    virtual LinkStatus status() = 0;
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
};

} // namespace gr::viterbi
