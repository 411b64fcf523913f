// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/layout.h"

namespace gr::viterbi {

/// A block interleaver: it is written down its columns, and sent row by row. One row is none.
struct BlockInterleaver {
    std::size_t rows;
    std::size_t columns;
    /// Where the cell that is written in this turn is sent.
    std::uint32_t offset_of(std::size_t cell) const
    {
        return static_cast<std::uint32_t>(cell % rows * columns + cell / rows);
    }
};

/// Frames that stand alone: the sync word is uncoded, and the inner encoder starts from zeros.
class BurstLayout : public Layout
{
public:
    bool is_stream() const override { return false; }
    FrameLocation moved(const FrameLocation& location, std::int64_t bits) const final;
    FrameLocation following(const FrameLocation& location, std::int64_t frames) const final;
    Position marker_length() const override { return variants[0].coded.front(); }
    std::vector<KnownValues> patterns_at(End end, const FrameLocation& location, const Bytes& block,
                                         std::size_t bytes) const override;
    std::vector<Offsets> cut_outs(const FrameVariant& variant) const override
    {
        return {variant.coded};
    }
    std::unique_ptr<Sender> make_sender() const override;
    /// The channel bits of a whole frame.
    Bytes burst(const FrameVariant& variant, const Bytes& block) const;

protected:
    BurstLayout(const LinkFormat& link, Termination ending) : Layout(link) { termination = ending; }
    /// The interleaver takes the sync word first, and the coded bits from cell `first_coded` on.
    void add_variant(std::size_t payload_size, Bytes sync_word, BlockInterleaver interleaver,
                     std::size_t first_coded);
};

} // namespace gr::viterbi
