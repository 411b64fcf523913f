// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/viterbi/codec/code.h>

namespace gr::viterbi {

/// Encodes each frame of a tagged stream on its own. Frames may be longer than the buffers.
///
/// Other tags come out on the first coded bit of their step. A bad frame is dropped, with a
/// warning.
class VITERBI_BLOCKS_API tagged_encoder : virtual public gr::block
{
public:
    /// A shared pointer to the block.
    using sptr = std::shared_ptr<tagged_encoder>;

    /// Makes the block.
    /// \param code the convolutional code, or its name or generators as text
    /// \param termination how a frame starts and ends
    /// \param length_tag the key of the tag that starts a frame and gives its length in items
    /// \param packed whether an input byte holds eight bits, MSB first, or one
    /// \return the new block
    /// \throws std::invalid_argument if `length_tag` is empty
    static sptr make(const Code& code, Termination termination = Termination::zero_tail,
                     const std::string& length_tag = "packet_len", bool packed = false);
};

} // namespace gr::viterbi
