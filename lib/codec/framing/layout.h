// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "alignment/recent_values.h"
#include "outer/codeblock.h"

namespace gr::viterbi {

/// The values that a sync word fixes, at their offsets from a frame's start.
struct KnownValues {
    std::vector<std::uint32_t> offsets;
    Bytes bits;
    bool operator==(const KnownValues& other) const
    {
        return offsets == other.offsets && bits == other.bits;
    }
};

/// One way in which a frame may lie in the values. A stream has a variant for each bit of the
/// puncture period at which a sync word may start; uncoded sync words have one for each size of
/// payload.
struct FrameVariant {
    std::vector<KnownValues> markers; ///< more than one, if what went before changes them
    std::size_t codeblock = 0;
    std::size_t length = 0;           ///< in values
    std::vector<std::uint32_t> coded; ///< the offset of each coded bit; empty for a stream
};

/// Where a frame may be. Its start is a position among the values as `alignment` arranges them.
struct FrameLocation {
    Position start = 0;
    std::size_t variant = 0;
    Alignment alignment;
    bool operator==(const FrameLocation& other) const
    {
        return start == other.start && variant == other.variant &&
               alignment.q_delay == other.alignment.q_delay &&
               alignment.i_inverted == other.alignment.i_inverted &&
               alignment.q_inverted == other.alignment.q_inverted;
    }
};

enum class End { head, tail };

inline bool has_uncoded_marker(const LinkFormat& format)
{
    return format.framing != Framing::stream && format.framing != Framing::meteor_80k;
}

/// How a link's frames lie in its values.
struct Layout {
    static constexpr std::size_t most_known_values = 128;

    /// Refuses a sync word of which the inner code leaves too little to find.
    explicit Layout(const Link& link);

    bool is_stream() const { return !has_uncoded_marker(format); }
    const FrameVariant& variant_of(const FrameLocation& location) const
    {
        return variants[location.variant];
    }
    const Codeblock& codeblock_of(const FrameLocation& location) const
    {
        return codeblocks[variant_of(location).codeblock];
    }
    /// The location of a sync word that comes this many message bits later.
    FrameLocation moved(const FrameLocation& location, std::int64_t bits) const;
    FrameLocation following(const FrameLocation& location, std::int64_t frames = 1) const;
    /// The values before the first coded one, or those of an encoded sync word.
    Position marker_length() const;
    /// The values that a sync word and `bytes` of the block beside it fix at one end of a frame.
    /// There is more than one pattern if what went before changes them.
    std::vector<KnownValues> patterns_at(End end, const FrameLocation& location, const Bytes& block,
                                         std::size_t bytes) const;
    /// For an uncoded sync word: the channel bits of a whole frame.
    Bytes burst(const FrameVariant& variant, const Bytes& block) const;
    std::size_t frame_bits() const { return marker.size() + 8 * codeblocks[0].size(); }
    /// Bytes by which a block can be read out of place, and still be corrected.
    int reach() const { return std::max(4, format.parity * format.interleave); }

    LinkFormat format;
    Puncturing puncturing;
    Bytes marker; ///< the bits that are encoded; none, if the sync word is uncoded
    Termination termination = Termination::truncated;
    std::vector<Codeblock> codeblocks;
    std::vector<FrameVariant> variants;

private:
    void add_stream_variants();
    std::vector<KnownValues> patterns_of(const Bytes& bits, std::size_t phase) const;
};

} // namespace gr::viterbi
