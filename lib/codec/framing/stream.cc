// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/stream.h"

#include <gnuradio/viterbi/codec/encoder.h>

#include "code/taps.h"
#include "framing/differential.h"
#include "support/bits.h"
#include "support/refuse.h"

namespace gr::viterbi {
namespace {

constexpr std::size_t fewest_known_values = 10; // noise matches fewer once in 512 values or less
constexpr std::size_t most_variants = 4096;     // each costs a pass of the sync word search
constexpr int most_searched_state_bits = 6;     // and so does each state of a recursive code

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

class StreamSender : public Sender
{
public:
    StreamSender(const Layout& layout, std::size_t symbol_bits)
        : d_layout(layout), d_encoder(layout.format.code), d_symbol_bits(symbol_bits)
    {
    }

    Bytes push(const Bytes& block, std::size_t /*index*/) override
    {
        Bytes bits = unpacked(block);
        bits.insert(bits.begin(), d_layout.marker.begin(), d_layout.marker.end());
        if (d_layout.format.differential)
            d_level = encode_differences(bits.data(), bits.size(), d_symbol_bits, d_level);
        return d_encoder.push(bits);
    }
    Bytes flush() override { return d_encoder.flush(); }

private:
    const Layout& d_layout;
    Encoder d_encoder;
    std::size_t d_symbol_bits;
    unsigned d_level = 0; // of the differential coding
};

} // namespace

StreamLayout::StreamLayout(const LinkFormat& link, std::size_t symbol_bits)
    : Layout(link), d_symbol_bits(symbol_bits)
{
    codeblocks.emplace_back(format, *format.frame_bytes);
    const Code& code = format.code;
    variants.resize(std::min(code.k() * puncturing.period(), most_variants + 1));
    if (variants.size() > most_variants)
        refuse("the puncture pattern repeats after more than the limit of ", most_variants,
               " bits for a link; use a shorter one");
    marker = bits_of_hex(format.marker);
    for (std::size_t phase = 0; phase < variants.size(); ++phase) {
        variants[phase].markers = patterns_of(marker, phase);
        variants[phase].length = following({0, phase, {}}, 1).start;
        for (KnownValues& pattern : variants[phase].markers) {
            const std::size_t known = std::min(pattern.bits.size(), most_known_values);
            if (known < fewest_known_values)
                refuse("behind code ", in_quotes(code.str()), " the sync word fixes only ", known,
                       " values, too few to find; use a longer sync word, or a shorter or "
                       "feed-forward code");
            pattern.bits.resize(known);
            pattern.offsets.resize(known);
        }
    }
}

StreamLayout::StreamLayout(const LinkFormat& link, Codeblock codeblock) : Layout(link)
{
    codeblocks.push_back(std::move(codeblock));
    variants.resize(puncturing.period());
    for (std::size_t phase = 0; phase < variants.size(); ++phase)
        variants[phase].length = following({0, phase, {}}, 1).start;
}

std::vector<KnownValues> StreamLayout::patterns_of(const Bytes& bits, std::size_t phase) const
{
    std::vector<Bytes> spellings{bits};
    if (format.differential) {
        // Each level before them gives a spelling, and its complement follows it.
        const std::size_t partial = phase % d_symbol_bits; // of a symbol that began earlier
        const unsigned levels = 1U << d_symbol_bits;
        spellings.clear();
        for (unsigned level = 0; level < levels / 2; ++level)
            for (const unsigned before : {level, levels - 1 - level}) {
                Bytes& spelling = spellings.emplace_back(bits);
                encode_differences(&spelling[partial], bits.size() - partial, d_symbol_bits,
                                   before);
            }
    }
    // A recursive code never forgets its state, so a small one's sync word is sought from each.
    const Code& code = format.code;
    std::vector<std::optional<std::uint64_t>> states{std::nullopt};
    if (!code.feedback().empty() && code.state_bits() <= most_searched_state_bits) {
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

std::vector<KnownValues> StreamLayout::patterns_at(End end, const FrameLocation& location,
                                                   const Bytes& block, std::size_t bytes) const
{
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

FrameLocation StreamLayout::following(const FrameLocation& location, std::int64_t frames) const
{
    return moved(location, frames * static_cast<std::int64_t>(frame_bits()));
}

FrameLocation StreamLayout::moved(const FrameLocation& location, std::int64_t bits) const
{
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

std::vector<Offsets> StreamLayout::cut_outs(const FrameVariant& variant) const
{
    return {offsets_between(marker_length(), variant.length)};
}

std::unique_ptr<Sender> StreamLayout::make_sender() const
{
    return std::make_unique<StreamSender>(*this, d_symbol_bits);
}

std::unique_ptr<const Layout> make_stream_layout(const LinkFormat& format)
{
    return std::make_unique<StreamLayout>(format);
}

} // namespace gr::viterbi
