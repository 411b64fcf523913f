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
    using sptr = std::shared_ptr<decoder>;

    static sptr make(const Code& code, const DecoderOptions& options = {});

    /// The traceback depth, in steps.
    virtual int depth() const = 0;
    /// As Decoder::channel_error_rate(). Any thread may ask.
    virtual double channel_error_rate() = 0;

    /// Keeps GNU Radio's small buffers, at about half the speed. Call it before the flowgraph
    /// starts.
    virtual void set_low_latency(bool wanted) = 0;
    /// Finishes the stream so far, and starts a new one in this code. Any thread may ask, and a
    /// code's name on port "code" does the same.
    virtual void set_code(const Code& code) = 0;
};

} // namespace gr::viterbi
