// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/viterbi/codec/checked.h>

namespace gr::viterbi {

/// Decodes each frame of a tagged stream on its own. Frames may be longer than the buffers.
///
/// A frame's first item has the tag "corrected_errors". Other tags come out on the first item of
/// their step; those of the tail on the last item. A bad frame is dropped, with a warning.
/// With a CRC, only messages that pass it come out, without it.
class VITERBI_BLOCKS_API tagged_decoder : virtual public gr::block
{
public:
    /// A shared pointer to the block.
    using sptr = std::shared_ptr<tagged_decoder>;

    /// Makes the block.
    /// \param code the convolutional code, or its name or generators as text
    /// \param options the termination, input type, length, packing and known states
    /// \param length_tag the key of the tag that starts a frame and gives its length in items
    /// \param check a CRC that ends each message, if any, and how many paths to try against it
    /// \return the new block
    /// \throws std::invalid_argument if the code has too many states, or an option is out of range
    static sptr make(const Code& code, const FrameOptions& options = {},
                     const std::string& length_tag = "packet_len", const CheckOptions& check = {});
};

} // namespace gr::viterbi
