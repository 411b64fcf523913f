// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/trellis.h>

#include "code/taps.h"
#include "support/refuse.h"

#include <algorithm>

namespace gr::viterbi {
namespace {

Trellis::Branch sum(const Trellis::Branch& a, const Trellis::Branch& b)
{
    return {static_cast<std::uint16_t>(a.from ^ b.from),
            static_cast<std::uint16_t>(a.output ^ b.output),
            static_cast<std::uint8_t>(a.input ^ b.input),
            static_cast<std::uint8_t>(a.shifted ^ b.shifted)};
}

int decodable_state_bits(const Code& code)
{
    if (code.state_bits() > limits::state_bits)
        refuse("code ", in_quotes(code.str()), " has 2^", code.state_bits(), " states, beyond the ",
               "limit of 65536 (2^16) for Viterbi decoding and analysis; ",
               code.k() == 1 ? "decode its frames with decode_sequential or pdu_decoder"
                             : "shorten its registers");
    return code.state_bits();
}

} // namespace

Trellis::Trellis(const Code& code)
    : k(code.k()), n(code.n()), memory(code.memory()), state_bits(decodable_state_bits(code)),
      states(std::size_t{1} << state_bits), fan_in(std::size_t{1} << k)
{
    // A branch's index holds every bit that the step sees: lowest the k that leave the registers,
    // then those that stay. Their age is 0 for the symbol that enters.
    std::vector<Cell> window;
    for (int age = memory; age >= 0; --age)
        for (int input = k - 1; input >= 0; --input) {
            const int oldest = code.constraint_lengths()[input] - 1;
            if (age == oldest)
                window.push_back({input, age});
            if (age > 0 && age <= oldest)
                d_cells.push_back({input, age});
        }
    for (const Cell& cell : d_cells)
        window.push_back({cell.input, cell.age - 1});

    const auto state_bit = [&](const Cell& wanted) {
        for (std::size_t bit = 0; bit < d_cells.size(); ++bit)
            if (d_cells[bit].input == wanted.input && d_cells[bit].age == wanted.age)
                return 1U << bit;
        return 0U;
    };
    const auto contribution = [&](const Cell& cell) {
        const unsigned symbol_bit = 1U << (k - 1 - cell.input);
        const bool enters = cell.age == 0;
        const bool in_message = enters || feeds_back(code, cell.input, cell.age);
        return Branch{static_cast<std::uint16_t>(state_bit(cell)),
                      static_cast<std::uint16_t>(outputs_fed(code, cell.input, cell.age)),
                      static_cast<std::uint8_t>(in_message ? symbol_bit : 0),
                      static_cast<std::uint8_t>(enters ? symbol_bit : 0)};
    };
    std::vector<Branch> basis(window.size());
    std::transform(window.begin(), window.end(), basis.begin(), contribution);
    std::sort(basis.begin(), basis.begin() + k, [](const Branch& a, const Branch& b) {
        return std::pair(a.from, a.shifted) < std::pair(b.from, b.shifted);
    });

    branches.reserve(states * fan_in);
    branches.push_back({0, static_cast<std::uint16_t>(inverted_outputs(code)), 0, 0});
    for (const Branch& bit : basis)
        for (std::size_t i = 0, count = branches.size(); i < count; ++i)
            branches.push_back(sum(branches[i], bit));

    d_leaving.resize(branches.size());
    for (std::uint32_t i = 0; i < branches.size(); ++i)
        d_leaving[branches[i].from << k | branches[i].shifted] = i;
}

std::uint8_t Trellis::past_symbol(std::size_t state, int age) const
{
    std::uint8_t symbol = 0;
    for (std::size_t bit = 0; bit < d_cells.size(); ++bit)
        if (d_cells[bit].age == age)
            symbol |= (state >> bit & 1) << (k - 1 - d_cells[bit].input);
    return symbol;
}

} // namespace gr::viterbi
