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
    using sptr = std::shared_ptr<tagged_decoder>;

    /// @param length_tag the key of the tag that starts a frame and gives its items
    static sptr make(const Code& code, const FrameOptions& options = {},
                     const std::string& length_tag = "packet_len", const CheckOptions& check = {});
};

} // namespace gr::viterbi
