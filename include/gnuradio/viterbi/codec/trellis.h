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
    /// One transition between two states.
    struct Branch {
        std::uint16_t from;   ///< the state that it leaves
        std::uint16_t output; ///< bit i is output i
        std::uint8_t input;   ///< the message symbol, first input highest
        std::uint8_t shifted; ///< the symbol that enters the registers: `input` plus feedback
    };

    /// Builds a code's trellis.
    /// \param code the convolutional code, or its name or generators as text
    /// \throws std::invalid_argument if the code has more than limits::state_bits
    explicit Trellis(const Code& code);

    /// Looks up a branch by the state that it enters.
    /// \param state the state entered
    /// \param decision which of the branches into it, from 0 to fan_in - 1
    /// \return the branch
    const Branch& branch(std::size_t state, std::size_t decision) const
    {
        return branches[state << k | decision];
    }

    /// Looks up a branch by the state that it leaves.
    /// \param state the state left
    /// \param shifted the symbol that enters the registers, first input highest
    /// \return the branch's index in `branches`; the state entered is that over fan_in
    std::size_t leaving(std::size_t state, std::size_t shifted) const
    {
        return d_leaving[state << k | shifted];
    }

    /// Reads an earlier symbol out of a state.
    /// \param state the state
    /// \param age how many steps before it the symbol entered the registers; 1 is the last
    /// \return the symbol, first input highest
    std::uint8_t past_symbol(std::size_t state, int age) const;

    int k;                        ///< as Code::k()
    int n;                        ///< as Code::n()
    int memory;                   ///< as Code::memory()
    int state_bits;               ///< as Code::state_bits()
    std::size_t states;           ///< 2^state_bits
    std::size_t fan_in;           ///< the branches into each state: 2^k
    std::vector<Branch> branches; ///< indexed as `state * fan_in + decision`

private:
    struct Cell {
        int input;
        int age;
    };
    std::vector<Cell> d_cells; // what each bit of a state's number holds, lowest first
    std::vector<std::uint32_t> d_leaving;
};

} // namespace gr::viterbi
