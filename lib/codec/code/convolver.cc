// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/convolver.h"

#include "code/taps.h"
#include "support/aligned.h"
#include "support/bits.h"

#include <array>

namespace gr::viterbi {

Convolver::Convolver(const Code& code)
    : d_k(code.k()), d_n(code.n()), d_memory(code.memory()),
      d_history(units_for(d_memory * d_k, 8)), d_tables((d_history + d_k) * 256 * d_n)
{
    const auto spell = [&](std::uint64_t* words, auto outputs_at) {
        for (std::size_t step = 0; step < 8; ++step)
            for (std::size_t output = 0, outputs = outputs_at(step); output < d_n; ++output) {
                const std::size_t place = step * d_n + output;
                words[place / 8] ^= std::uint64_t{outputs >> output & 1} << place % 8 * 8;
            }
    };
    spell(d_tables.data(), [&](std::size_t) { return inverted_outputs(code); });

    // Bit positions count from a step well before the history, so that none is negative.
    const std::size_t group_step = 8 * d_history;
    for (std::size_t byte = 0; byte < d_history + d_k; ++byte) {
        std::uint64_t* table = d_tables.data() + byte * 256 * d_n;
        for (std::size_t bit = 0; bit < 8; ++bit) {
            const std::size_t position = group_step * d_k - 8 * d_history + 8 * byte + 7 - bit;
            std::array<std::uint64_t, limits::outputs> effect{};
            spell(effect.data(), [&](std::size_t step) {
                return outputs_fed(code, static_cast<int>(position % d_k),
                                   static_cast<int>(group_step + step - position / d_k));
            });
            for (std::size_t i = 0, known = d_n << bit; i < known; ++i)
                table[known + i] = table[i] ^ effect[i % d_n];
        }
    }
}

template <std::size_t fixed_n>
void Convolver::convolve_words(const std::uint8_t* entering, std::size_t groups,
                               std::uint8_t* coded) const
{
    const std::size_t n = fixed_n != 0 ? fixed_n : d_n;
    const std::size_t k = d_k;
    const std::size_t seen = d_history + k;
    const std::uint64_t* tables = d_tables.data();
    const std::uint8_t* window = entering - d_history;
    for (std::size_t group = 0; group < groups; ++group, window += k) {
        std::array<std::uint64_t, fixed_n != 0 ? fixed_n : limits::outputs> words{};
        for (std::size_t byte = 0; byte < seen; ++byte)
            for (std::size_t word = 0; word < n; ++word)
                words[word] ^= tables[(byte * 256 + window[byte]) * n + word];
        std::memcpy(coded + group * 8 * n, words.data(), 8 * n);
    }
}

void Convolver::convolve(const std::uint8_t* entering, std::size_t groups,
                         std::uint8_t* coded) const
{
    if (d_n == 2)
        convolve_words<2>(entering, groups, coded);
    else if (d_n == 3)
        convolve_words<3>(entering, groups, coded);
    else
        convolve_words<0>(entering, groups, coded);
}

std::uint8_t* Convolver::convolve_bits(const std::uint8_t* entering, std::size_t steps)
{
    // The steps before are encoded too, and skipped.
    const std::size_t groups = units_for(d_memory + steps, 8);
    std::uint8_t* packed = with_room(d_packed, d_history + groups * d_k) + d_history;
    pack_bits(entering - d_memory * d_k, (d_memory + steps) * d_k, packed);
    convolve(packed, groups, with_room(d_coded, groups * 8 * d_n));
    return d_coded.data() + d_memory * d_n;
}

} // namespace gr::viterbi
