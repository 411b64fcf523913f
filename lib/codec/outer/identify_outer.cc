// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/link_decoder.h>

#include "outer/identify_outer.h"
#include "support/refuse.h"

#include <cmath>

namespace gr::viterbi {
namespace {

/// In bits, for the whole run, under the bytes' own frequencies.
double entropy_of(const Bytes& bytes)
{
    std::array<double, 256> counts{};
    for (const std::uint8_t byte : bytes)
        ++counts[byte];
    double bits = 0;
    for (const double count : counts)
        bits -= count > 0 ? count * std::log2(count / static_cast<double>(bytes.size())) : 0;
    return bits;
}

/// The bytes corrected, if every codeword passes with room to spare, and they are no pattern.
std::optional<int> corrections_under(const Codeblock& codeblock, Bytes block)
{
    constexpr int most_of_16 =
        6; // of the 8 that RS(255,239) can make, since many formats are tried
    int corrected = 0;
    for (std::size_t word = 0; word < codeblock.codewords(); ++word) {
        const std::optional<int> count = codeblock.correct(block, word);
        if (!count || (codeblock.parity() == 16 && *count > most_of_16))
            return {};
        corrected += *count;
    }
    if (codeblock.is_pattern(block))
        return {};
    return corrected;
}

} // namespace

bool other_randomiser_is_likelier(const LinkFormat& format, const Bytes& payload)
{
    constexpr double clearly = 0.85; // random payloads of 200 bytes stay within 5% of each other
    Bytes other = randomiser_bytes(255, payload.size());
    std::transform(other.begin(), other.end(), payload.begin(), other.begin(), std::bit_xor<>());
    const bool is_full_length = *format.frame_bytes == (255 - format.parity) * format.interleave;
    return is_full_length && format.randomiser != 131071 &&
           entropy_of(other) < clearly * entropy_of(payload);
}

std::optional<LinkFormat> guess_outer_code(LinkFormat format, const Bytes& bytes,
                                           const std::vector<std::size_t>& sizes)
{
    std::optional<LinkFormat> best;
    int best_fit = 0;
    const auto try_format = [&](std::size_t size) {
        const Codeblock codeblock(format, *format.frame_bytes);
        const Bytes block(bytes.data(), bytes.data() + size);
        const std::optional<int> corrected = corrections_under(codeblock, block);
        // A word of RS(255,223) is also one of RS(255,239), and passes with foreign bytes behind
        // it.
        const int fit = corrected ? 1000 * format.parity - *corrected : 0;
        if (fit <= best_fit)
            return;
        best_fit = fit;
        best = format;
    };
    format.crc.reset();
    for (const std::size_t size : sizes)
        for (format.interleave = 1; format.interleave <= 8; ++format.interleave)
            for (const int parity : {32, 16}) {
                const int word = static_cast<int>(size) / format.interleave;
                if (size > bytes.size() || size % format.interleave != 0 || word > 255 ||
                    word <= parity)
                    continue;
                format.parity = parity;
                format.frame_bytes = (word - parity) * format.interleave;
                for (const Basis basis : {Basis::dual, Basis::conventional})
                    for (const int randomiser : {255, 0, 131071}) {
                        format.basis = basis;
                        format.randomiser = randomiser;
                        try_format(size);
                    }
            }
    return best;
}

std::string settings_that_differ(const LinkFormat& given, const LinkFormat& found)
{
    std::string text;
    const auto add = [&](bool differs, const auto&... parts) {
        text += differs ? sentence(text.empty() ? "" : ", ", parts...) : "";
    };
    add(found.interleave != given.interleave, "interleave=", found.interleave);
    add(found.parity != given.parity, "parity=", found.parity);
    add(found.frame_bytes != given.frame_bytes, "frame_bytes=", *found.frame_bytes);
    add(found.basis != given.basis,
        "basis=", found.basis == Basis::dual ? "\"dual\"" : "\"conventional\"");
    add(found.randomiser != given.randomiser,
        "randomiser=", found.randomiser == 0 ? "None (off)" : std::to_string(found.randomiser));
    return text;
}

} // namespace gr::viterbi
