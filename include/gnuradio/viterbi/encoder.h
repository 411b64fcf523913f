// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/viterbi/codec/code.h>

namespace gr::viterbi {

/// Encodes a stream of bytes with any code, starting in state 0. Coded bits come out one per byte.
///
/// A tag comes out on the first coded bit of its step. At the end of the stream a last partial
/// k-bit symbol is padded with zeros; no tail is added.
class VITERBI_BLOCKS_API encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<encoder>;

    /// @param packed whether an input byte holds eight bits, MSB first, or one in its lowest bit
    static sptr make(const Code& code, bool packed = false, int start_state = 0);

    /// Finishes the stream so far, and starts a new one in this code. Any thread may ask, and a
    /// code's name on port "code" does the same.
    virtual void set_code(const Code& code) = 0;
};

} // namespace gr::viterbi
