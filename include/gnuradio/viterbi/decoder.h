// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/viterbi/codec/code.h>

namespace gr::viterbi {

/// Decodes an endless stream. Output bit i is message bit i, and every bit comes out when the
/// stream ends. While the input pauses, at most depth() + 256 steps are held back.
///
/// A tag comes out on the first output item of its step. Port "status" gives a dictionary with
/// "channel_error_rate", and port "error_rate" gives the same as a pair.
class VITERBI_BLOCKS_API decoder : virtual public gr::block
{
public:
    /// A shared pointer to the block.
    using sptr = std::shared_ptr<decoder>;

    /// Makes the block.
    /// \param code the convolutional code, or its name or generators as text
    /// \param options the input type, traceback depth, start state, packing and threads
    /// \return the new block
    /// \throws std::invalid_argument if the code has too many states, or an option is out of range
    static sptr make(const Code& code, const DecoderOptions& options = {});

    /// \return the traceback depth, in steps
    virtual int depth() const = 0;

    /// Estimates the channel's bit error rate. Any thread may ask.
    /// \return the same as Decoder::channel_error_rate()
    virtual double channel_error_rate() = 0;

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
