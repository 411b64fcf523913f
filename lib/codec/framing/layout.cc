// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/layout.h"

#include <gnuradio/viterbi/codec/frames.h>

#include "code/taps.h"
#include "support/bits.h"
#include "support/refuse.h"

#include <numeric>

namespace gr::viterbi {
namespace {

constexpr std::size_t fewest_known_values = 10;
constexpr std::size_t most_variants = 4096;

Bytes bits_of_hex(const std::string& digits)
{
    Bytes bits;
    for (const char digit : digits)
        for (int bit = 3; bit >= 0; --bit)
            bits.push_back((digit <= '9' ? digit - '0' : digit - 'a' + 10) >> bit & 1);
    return bits;
}

/// A frame with an uncoded sync word. It is written down the columns of `rows` rows, and sent row
/// by row: first the sync word, and from cell `first_coded` on the coded bits.
struct Burst {
    Framing framing;
    std::size_t codeblock;
    const char* marker;
    std::size_t marker_bits;
    std::size_t rows;
    std::size_t columns;
    std::size_t first_coded;
    Termination termination;
};

constexpr std::array<Burst, 4> bursts = {{
    {Framing::usp, 0, "5072f64b2d90b1f524c8d69c061778af", 128, 1, 4208, 128,
     Termination::truncated},
    {Framing::usp, 1, "5072f64b2d90b1f5719d83c953422dfa", 128, 1, 1408, 128,
     Termination::truncated},
    {Framing::ao40, 0, "fe1de592044c5d6c0", 65, 65, 80, 65, Termination::zero_tail},
    {Framing::ao40_short, 0, "fe1de592044c5d6c0", 52, 52, 51, 80, Termination::zero_tail},
}};

FrameVariant variant_of_burst(const Burst& burst, std::size_t coded_bits)
{
    const auto offset_of = [&](std::size_t location) {
        return static_cast<std::uint32_t>(location % burst.rows * burst.columns +
                                          location / burst.rows);
    };
    KnownValues marker{{}, bits_of_hex(burst.marker)};
    marker.bits.resize(burst.marker_bits);
    for (std::size_t i = 0; i < burst.marker_bits; ++i)
        marker.offsets.push_back(offset_of(i));
    FrameVariant variant{{marker}, burst.codeblock, burst.rows * burst.columns, {}};
    for (std::size_t i = 0; i < coded_bits; ++i)
        variant.coded.push_back(offset_of(burst.first_coded + i));
    return variant;
}

/// The mother stream's bits for whole steps of `bits`. Bit i of `state` is what one cell of the
/// registers holds at first.
Bytes encoded_from(const Code& code, const Bytes& bits, std::optional<int> cell_set,
                   std::uint64_t state)
{
    const int k = code.k();
    std::vector<std::uint64_t> registers(k); // as the generators tap them, less the newest bit
    for (int input = 0, cell = 0; input < k; ++input)
        for (int bit = 0; bit + 1 < code.constraint_lengths()[input]; ++bit, ++cell)
            if (cell_set == cell || (cell < 64 && (state >> cell & 1) != 0))
                registers[input] |= std::uint64_t{1} << bit;
    Bytes coded;
    for (std::size_t first = 0; first + k <= bits.size(); first += k) {
        coded.insert(coded.end(), code.invert().begin(), code.invert().end());
        for (int input = 0; input < k; ++input) {
            std::uint64_t& cells = registers[input];
            const std::uint64_t taps = code.feedback().empty() ? 0 : code.feedback()[input];
            const std::uint64_t entering = bits[first + input] ^ parity_of(cells & taps);
            cells |= entering << (code.constraint_lengths()[input] - 1);
            for (int output = 0; output < code.n(); ++output)
                coded[coded.size() - code.n() + output] ^=
                    parity_of(cells & code.generators()[input][output]);
            cells >>= 1;
        }
    }
    return coded;
}

/// The sent values that are the same from every state; or all of them, from the one given.
KnownValues pattern_of(const Layout& layout, Bytes bits, std::size_t phase,
                       std::optional<std::uint64_t> state)
{
    const Code& code = layout.format.code;
    const std::size_t first_step = units_for(phase, code.k());
    bits.erase(bits.begin(), bits.begin() + static_cast<int>(first_step * code.k() - phase));
    const Bytes coded = encoded_from(code, bits, {}, state.value_or(0));
    Bytes varies(coded.size());
    if (code.feedback().empty()) // it forgets its state
        bits.resize(std::min<std::size_t>(bits.size(), code.memory() * code.k()));
    for (int cell = 0; !state && cell < code.state_bits(); ++cell) {
        const Bytes other = encoded_from(code, bits, cell, 0);
        for (std::size_t i = 0; i < other.size(); ++i)
            varies[i] |= coded[i] ^ other[i];
    }
    KnownValues pattern;
    const std::uint64_t start = layout.puncturing.sent_in(phase / code.k());
    for (std::size_t i = 0; i < coded.size(); ++i) {
        const std::uint64_t position = first_step * code.n() + i;
        if (varies[i] == 0 && layout.puncturing.sends(position)) {
            pattern.offsets.push_back(layout.puncturing.sent_before(position) - start);
            pattern.bits.push_back(coded[i]);
        }
    }
    return pattern;
}

} // namespace

Layout::Layout(const Link& link) : format(link.format()), puncturing(format.code)
{
    for (const std::size_t size : link.payload_sizes())
        codeblocks.emplace_back(format, size);
    if (is_stream())
        add_stream_variants();
    for (const Burst& burst : bursts)
        if (burst.framing == format.framing) {
            termination = burst.termination;
            const std::size_t bits = 8 * codeblocks[burst.codeblock].size();
            variants.push_back(
                variant_of_burst(burst, format.code.encoded_length(bits, termination)));
        }
}

void Layout::add_stream_variants()
{
    const Code& code = format.code;
    variants.resize(std::min(code.k() * puncturing.period(), most_variants + 1));
    if (variants.size() > most_variants)
        refuse("the puncture pattern repeats after more than the limit of ", most_variants,
               " bits for a link; use a shorter one");
    marker = bits_of_hex(format.marker);
    for (std::size_t phase = 0; phase < variants.size(); ++phase) {
        variants[phase].markers = patterns_of(marker, phase);
        variants[phase].length = following({0, phase, {}}).start;
        for (KnownValues& pattern : variants[phase].markers) {
            const std::size_t known = std::min(pattern.bits.size(), most_known_values);
            if (known < fewest_known_values)
                refuse("behind code ", in_quotes(code.str()), " the marker fixes only ", known,
                       " values, too few to find; use a longer marker, or a shorter or "
                       "feed-forward code");
            pattern.bits.resize(known);
            pattern.offsets.resize(known);
        }
    }
}

std::vector<KnownValues> Layout::patterns_of(const Bytes& bits, std::size_t phase) const
{
    std::vector<Bytes> spellings{bits};
    if (format.differential) {
        std::partial_sum(bits.begin(), bits.end(), spellings[0].begin(), std::bit_xor<>());
        spellings.push_back(spellings[0]);
        for (std::uint8_t& level : spellings[1])
            level ^= 1;
    }
    // A recursive code never forgets its state, so a small one's sync word is sought from each.
    const Code& code = format.code;
    std::vector<std::optional<std::uint64_t>> states{std::nullopt};
    if (!code.feedback().empty() && code.state_bits() <= 6) {
        states.clear();
        for (std::uint64_t state = 0; state >> code.state_bits() == 0; ++state)
            states.emplace_back(state);
    }
    std::vector<KnownValues> patterns;
    for (const Bytes& spelling : spellings)
        for (const std::optional<std::uint64_t> state : states)
            patterns.push_back(pattern_of(*this, spelling, phase, state));
    return patterns;
}

std::vector<KnownValues> Layout::patterns_at(End end, const FrameLocation& location,
                                             const Bytes& block, std::size_t bytes) const
{
    if (!is_stream()) {
        KnownValues whole{{}, burst(variant_of(location), block)};
        whole.offsets.resize(whole.bits.size());
        std::iota(whole.offsets.begin(), whole.offsets.end(), 0);
        return {whole};
    }
    const std::size_t first = end == End::head ? 0 : block.size() - bytes;
    Bytes bits = unpacked(Bytes(block.data() + first, block.data() + first + bytes));
    bits.insert(end == End::head ? bits.begin() : bits.end(), marker.begin(), marker.end());
    const FrameLocation from =
        end == End::head ? location : moved(location, marker.size() + 8 * first);
    std::vector<KnownValues> patterns = patterns_of(bits, from.variant);
    for (KnownValues& pattern : patterns)
        for (std::uint32_t& offset : pattern.offsets)
            offset += from.start - location.start;
    return patterns;
}

Bytes Layout::burst(const FrameVariant& variant, const Bytes& block) const
{
    const Bytes coded = encode(format.code, unpacked(block), termination);
    Bytes sent(variant.length);
    const KnownValues& pattern = variant.markers.front();
    for (std::size_t i = 0; i < pattern.bits.size(); ++i)
        sent[pattern.offsets[i]] = pattern.bits[i];
    for (std::size_t i = 0; i < coded.size(); ++i)
        sent[variant.coded[i]] = coded[i];
    return sent;
}

Position Layout::marker_length() const
{
    return is_stream() ? moved({}, marker.size()).start : variants[0].coded.front();
}

FrameLocation Layout::following(const FrameLocation& location, std::int64_t frames) const
{
    if (is_stream())
        return moved(location, frames * static_cast<std::int64_t>(frame_bits()));
    const auto length = static_cast<Position>(variant_of(location).length);
    return {location.start + frames * length, location.variant, location.alignment};
}

FrameLocation Layout::moved(const FrameLocation& location, std::int64_t bits) const
{
    if (!is_stream())
        return {location.start + bits * format.code.n(), location.variant, location.alignment};
    const auto period = static_cast<std::int64_t>(variants.size());
    const std::int64_t target = static_cast<std::int64_t>(location.variant) + bits;
    const std::int64_t phase = (target % period + period) % period;
    const auto values_before = [&](std::int64_t bit) {
        return static_cast<Position>(puncturing.sent_in(bit / format.code.k()));
    };
    return {location.start + (target - phase) / period * values_before(period) +
                values_before(phase) - values_before(static_cast<std::int64_t>(location.variant)),
            static_cast<std::size_t>(phase), location.alignment};
}

} // namespace gr::viterbi
