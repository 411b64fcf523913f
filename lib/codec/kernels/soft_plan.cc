// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/soft_plan.h"

#include "code/taps.h"
#include "support/bits.h"

#include <map>

namespace gr::viterbi {
namespace {

/// The same code, with a state that tells the last message bit.
Code remembering_last_bit(const Code& code)
{
    std::vector<int> lengths = code.constraint_lengths();
    if (code.feedback().empty() && lengths.back() > 1)
        return code;
    std::vector<Code::Row> generators = code.generators();
    Code::Row feedback = code.feedback();
    ++lengths.back();
    for (std::int64_t& generator : generators.back())
        generator *= 2;
    if (!feedback.empty())
        feedback.back() *= 2;
    return {lengths, generators, code.invert(), feedback};
}

unsigned last_message_bit(const Code& code, const Trellis& trellis, std::size_t state)
{
    unsigned bit = trellis.past_symbol(state, 1);
    for (int age = 1; age < trellis.memory; ++age)
        if (feeds_back(code, code.k() - 1, age))
            bit ^= trellis.past_symbol(state, age + 1);
    return bit & 1;
}

/// A symbol as columns, which start with the first input.
std::uint32_t as_columns(unsigned symbol, std::size_t k)
{
    return reversed_bits(symbol, static_cast<int>(k));
}

/// `branch_of(state, number)` gives the state at the other end, and the label.
template <class BranchOf>
SoftPlan::Side side_of(const SoftPlan& plan, BranchOf branch_of)
{
    SoftPlan::Side side;
    std::map<std::uint32_t, std::size_t> entries;
    for (std::uint32_t label = 0;
         plan.columns <= SoftPlan::few_columns && label >> plan.columns == 0; ++label)
        side.patterns.push_back(entries[label] = label);
    for (std::size_t first = 0; first < plan.row(); first += plan.width)
        for (std::size_t number = 0; number < plan.fan; ++number) {
            const std::uint32_t label = branch_of(first, number).label;
            const auto [entry, is_new] = entries.try_emplace(label, entries.size());
            if (is_new)
                side.patterns.push_back(label);
            side.entry.push_back(entry->second);
            for (std::size_t lane = 0; lane < plan.width; ++lane) {
                const SoftPlan::Branch branch = branch_of((first + lane) % plan.states, number);
                side.other.push_back(branch.from);
                side.labels.push_back(branch.label);
            }
        }
    for (std::size_t column = 0; column < plan.columns; ++column)
        for (std::size_t lane = 0; lane < plan.width; ++lane) {
            const std::uint32_t change =
                branch_of(lane % plan.states, 0).label ^ branch_of(0, 0).label;
            side.flipped.push_back((change >> column & 1) != 0 ? -1 : 0);
        }
    return side;
}

} // namespace

SoftPlan::SoftPlan(const Code& code, bool differential, std::size_t most_lanes)
    : k(code.k()), n(code.n()), fan(std::size_t{1} << k)
{
    const Code searched = differential ? remembering_last_bit(code) : code;
    const Trellis trellis(searched);
    const bool uneven = code.state_bits() != code.k() * code.memory();
    columns = n + k + (uneven && !code.feedback().empty() ? k : 0);
    states = trellis.states;
    width = std::min(most_lanes, std::max<std::size_t>(4, states / 2));
    vectors = std::max<std::size_t>(1, states / width);

    for (const Trellis::Branch& branch : trellis.branches) {
        unsigned message = branch.input;
        if (differential)
            message ^= (last_message_bit(searched, trellis, branch.from) << k | message) >> 1;
        const std::uint32_t entering = has_entering_columns() ? as_columns(branch.shifted, k) : 0;
        into.push_back(
            {branch.from, branch.output | (as_columns(message, k) | entering << k) << n});
    }
    forward = side_of(
        *this, [&](std::size_t state, std::size_t number) { return into[state * fan + number]; });
    backward = side_of(*this, [&](std::size_t state, std::size_t number) {
        const std::size_t index = trellis.leaving(state, number);
        return Branch{static_cast<std::uint32_t>(index >> k), into[index].label};
    });
    if (k == 1 && vectors > 1) {
        forward.shape = Side::Shape::from_pairs;
        backward.shape = Side::Shape::from_halves;
    }
    with_bit.resize(2 * columns);
    for (std::size_t column = 0; column < columns; ++column)
        for (std::size_t i = 0; i < backward.entry.size(); ++i)
            with_bit[2 * column + (backward.patterns[backward.entry[i]] >> column & 1)].push_back(
                i);
}

} // namespace gr::viterbi
