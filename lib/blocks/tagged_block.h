// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "queued_block.h"
#include "warner.h"

namespace gr::viterbi {

/// Gathers the frames of a tagged stream. Unlike gr::tagged_stream_block, it takes frames longer
/// than its buffers, and goes on after a bad one.
class tagged_block : public queued_block
{
protected:
    explicit tagged_block(const std::string& length_tag);

    /// The output items for a frame of `count`. Throws std::invalid_argument if there are none.
    virtual std::size_t output_size(std::size_t count) const = 0;
    struct Coded {
        Bytes items; ///< none, for a frame that fails its check
        std::optional<std::size_t> corrected_errors;
    };
    /// Encodes or decodes a frame of a length that output_size() took.
    virtual Coded code_frame(Items frame) = 0;
    /// The item of an output frame to which an item of the input frame belongs.
    virtual std::uint64_t output_index(std::uint64_t input_index) const = 0;

private:
    void take(Items items, std::uint64_t first, const std::vector<gr::tag_t>& tags) override;
    void finish() override;
    void restart() override;

    void open_frame(const gr::tag_t& length_tag);
    void gather(Items items);
    void close_frame(std::size_t item_size);
    void drop_partial_frame(const char* reason);

    pmt::pmt_t d_length_key;
    DropWarner d_warner;
    std::uint64_t d_first = 0; // the open frame's input index
    std::size_t d_missing = 0; // its items that have yet to come
    bool d_discarding = false; // items up to the next length tag, with no more warning
    Bytes d_frame;
    std::vector<gr::tag_t> d_frame_tags;
};

} // namespace gr::viterbi
