// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/code.h>

namespace gr::viterbi {

/// The branches of one step of a code, before puncturing, grouped by the state that they enter.
///
/// A state's number holds the registers' bits from newest (highest) to oldest; among bits of one
/// age, the first input's is highest. Branch `state * fan_in + decision` is one of those that
/// enter `state`, in rising order of the state left, then of the symbol shifted in. Every field of
/// a branch is linear over GF(2) in that index, but for the inverted outputs.
class VITERBI_API Trellis
{
public:
    struct Branch {
        std::uint16_t from;   ///< the state that it leaves
        std::uint16_t output; ///< bit i is output i
        std::uint8_t input;   ///< the message symbol, first input highest
        std::uint8_t shifted; ///< the symbol that enters the registers: `input` plus feedback
    };

    /// Throws std::invalid_argument past limits::state_bits.
    explicit Trellis(const Code& code);

    const Branch& branch(std::size_t state, std::size_t decision) const
    {
        return branches[state << k | decision];
    }
    /// The branch that leaves `state` when `shifted` enters the registers, as an index.
    std::size_t leaving(std::size_t state, std::size_t shifted) const
    {
        return d_leaving[state << k | shifted];
    }
    /// The symbol that entered the registers `age` steps before `state`; 1 is the last.
    std::uint8_t past_symbol(std::size_t state, int age) const;

    int k;
    int n;
    int memory;
    int state_bits;
    std::size_t states;
    std::size_t fan_in;
    std::vector<Branch> branches;

private:
    struct Cell {
        int input;
        int age;
    };
    std::vector<Cell> d_cells; // what each bit of a state's number holds, lowest first
    std::vector<std::uint32_t> d_leaving;
};

} // namespace gr::viterbi
