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
    /// A shared pointer to the block.
    using sptr = std::shared_ptr<encoder>;

    /// Makes the block.
    /// \param code the convolutional code, or its name or generators as text
    /// \param packed whether an input byte holds eight bits, MSB first, or one in its lowest bit
    /// \param start_state the encoder's first state, numbered as in Trellis
    /// \return the new block
    /// \throws std::invalid_argument if the code has no such state
    static sptr make(const Code& code, bool packed = false, int start_state = 0);

    /// Finishes the stream so far, and starts a new one in this code. Any thread may ask, and a
    /// code's name on port "code" does the same.
    /// \param code the convolutional code, or its name or generators as text
    /// \throws std::invalid_argument if the block cannot use this code; the old one then stays
    virtual void set_code(const Code& code) = 0;
};

} // namespace gr::viterbi
