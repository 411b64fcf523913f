// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "alignment/recent_values.h"
#include "outer/codeblock.h"

namespace gr::viterbi {

/// Of values, from their frame's start.
using Offsets = std::vector<std::uint32_t>;

/// The values that a sync word fixes, at their offsets from a frame's start.
struct KnownValues {
    Offsets offsets;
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
    std::size_t length = 0; ///< in values
    Offsets coded;          ///< the offset of each coded bit; empty for a stream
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

/// Turns the codeblocks of one stream into channel bits.
class Sender
{
public:
    virtual ~Sender() = default;
    /// `index` says which of the layout's codeblocks it is.
    virtual Bytes push(const Bytes& block, std::size_t index) = 0;
    /// The bits that are still held. Nothing may be pushed afterwards.
    virtual Bytes flush() { return {}; }
};

/// Undoes an interleaver that lies between the inner code and the channel.
class Deinterleaver
{
public:
    virtual ~Deinterleaver() = default;
    virtual std::unique_ptr<Deinterleaver> clone() const = 0;
    virtual RecentValues& input() = 0;
    /// Moves some values to `output`, and says whether it could. Once the input has `ended`, it
    /// runs empty, with erasures for what never came.
    virtual bool advance(bool ended, RecentValues& output) = 0;
    /// The input value at which an output value would have come, with no delay.
    virtual Position input_position(Position output) const = 0;
    /// What it found in its input, and has undone.
    virtual Alignment alignment() const = 0;
};

/// A framing: how a link's frames lie in its values. Each is one class in this folder, on
/// StreamLayout or BurstLayout, and one row of the table in layout.cc.
class Layout
{
public:
    static constexpr std::size_t most_known_values = 128;

    /// Refuses a sync word of which the inner code leaves too little to find.
    static std::unique_ptr<const Layout> of(const LinkFormat& format);
    /// Whether the framing allows only the formats of its named links, with any CRC.
    static bool fixes_format(Framing framing);
    virtual ~Layout() = default;

    /// Whether the inner code runs on from frame to frame, and covers the sync words.
    virtual bool is_stream() const = 0;
    /// The location of a sync word that comes this many message bits later.
    virtual FrameLocation moved(const FrameLocation& location, std::int64_t bits) const = 0;
    /// That of the frame which comes this many frames later, if there is no gap.
    virtual FrameLocation following(const FrameLocation& location, std::int64_t frames) const = 0;
    /// The values before the first coded one, or those of an encoded sync word.
    virtual Position marker_length() const = 0;
    /// The values that a sync word and `bytes` of the block beside it fix at one end of a frame.
    /// There is more than one pattern if what went before changes them.
    virtual std::vector<KnownValues> patterns_at(End end, const FrameLocation& location,
                                                 const Bytes& block, std::size_t bytes) const = 0;
    /// The ways in which deframers cut a frame out. The first leaves all its sync word off.
    virtual std::vector<Offsets> cut_outs(const FrameVariant& variant) const = 0;
    /// It refers to this layout.
    virtual std::unique_ptr<Sender> make_sender() const = 0;
    /// Null if the framing needs none.
    virtual std::unique_ptr<Deinterleaver> make_deinterleaver() const { return nullptr; }
    /// Whose ambiguities are left for the sync word to resolve.
    virtual Modulation ambiguity() const { return format.modulation; }

    FrameLocation next(const FrameLocation& location) const { return following(location, 1); }
    /// The values that this many message bits take.
    Position values_for(std::int64_t bits) const { return moved({}, bits).start; }
    const FrameVariant& variant_of(const FrameLocation& location) const
    {
        return variants[location.variant];
    }
    const Codeblock& codeblock_of(const FrameLocation& location) const
    {
        return codeblocks[variant_of(location).codeblock];
    }
    std::size_t frame_bits() const { return marker.size() + 8 * codeblocks[0].size(); }
    /// Bytes by which a block can be read out of place, and still be corrected. With no outer code
    /// it is the length of a usual sync word.
    int reach() const { return std::max(4, format.parity * format.interleave); }

    LinkFormat format;
    /// That of I and of Q, if each has a coder. The format's code is then the two as one, and its
    /// differential coding is of pairs. That is not linear, so the soft decoder cannot follow it.
    std::optional<Code> branch_code;
    Puncturing puncturing;
    Bytes marker; ///< the bits that are encoded; none, if the sync word is uncoded
    Termination termination = Termination::truncated;
    std::vector<Codeblock> codeblocks; ///< the largest first
    std::vector<FrameVariant> variants;

protected:
    explicit Layout(const LinkFormat& link) : format(link), puncturing(link.code) {}
};

/// From lower-case digits.
Bytes bits_of_hex(const std::string& digits);
/// From `first` up to, and without, `end`.
Offsets offsets_between(std::size_t first, std::size_t end);

// The framings.
std::unique_ptr<const Layout> make_stream_layout(const LinkFormat& format);
std::unique_ptr<const Layout> make_meteor_80k_layout(const LinkFormat& format);
std::unique_ptr<const Layout> make_usp_layout(const LinkFormat& format);
std::unique_ptr<const Layout> make_ao40_layout(const LinkFormat& format);
std::unique_ptr<const Layout> make_ao40_short_layout(const LinkFormat& format);
std::unique_ptr<const Layout> make_terra_layout(const LinkFormat& format);
std::unique_ptr<const Layout> make_fengyun3_layout(const LinkFormat& format);
std::unique_ptr<const Layout> make_dvb_s_layout(const LinkFormat& format);
std::unique_ptr<const Layout> make_metop_layout(const LinkFormat& format);

} // namespace gr::viterbi
