// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Meteor's 80k mode. Each group of 80 values is the uncoded sync word 27 (hex) and 72 values of a
// convolutional interleaver, whose branch b of 36 is late by b x 36 x 2048 values.

#include "alignment/recent_values.h"

namespace gr::viterbi {

namespace meteor {
constexpr std::size_t group = 80;
constexpr std::size_t marker_bits = 8;
constexpr std::size_t data = group - marker_bits;
constexpr std::size_t branches = 36;
constexpr std::size_t branch_delay = branches * 2048;
/// Of every value, through both ends.
constexpr std::size_t delay = (branches - 1) * branch_delay;
constexpr std::uint8_t marker_bit(std::size_t i) { return 0x27 >> (7 - i) & 1; }
} // namespace meteor

/// The delay lines of either end. They start full of zeros.
template <class Item>
class DelayLines
{
public:
    explicit DelayLines(bool undoes) : d_undoes(undoes), d_ring(meteor::delay + meteor::branches) {}

    /// In place, one item for each branch.
    void pass(Item* items)
    {
        for (std::size_t branch = 0; branch < meteor::branches; ++branch) {
            const std::size_t stages = d_undoes ? meteor::branches - 1 - branch : branch;
            const std::size_t due = d_next + branch + stages * meteor::branch_delay;
            d_ring[due < d_ring.size() ? due : due - d_ring.size()] = items[branch];
            items[branch] = d_ring[d_next + branch];
        }
        d_next = (d_next + meteor::branches) % d_ring.size();
    }

private:
    bool d_undoes;
    std::vector<Item> d_ring;
    std::size_t d_next = 0;
};

class MeteorInterleaver
{
public:
    /// Returns whole groups. The `last` call also empties the delay lines.
    Bytes push(const Bytes& bits, bool last);

private:
    DelayLines<std::uint8_t> d_lines{false};
    Bytes d_held;
};

/// Finds the groups and their rotation from the sync words, and undoes the interleaver.
class MeteorDeinterleaver
{
public:
    explicit MeteorDeinterleaver(Modulation modulation) : d_modulation(modulation) {}

    RecentValues& input() { return d_input; }
    /// Moves one batch of groups to `output`, if there is one. Once the input has `ended`, the
    /// delay lines run empty, with erasures for what never came.
    bool advance(bool ended, RecentValues& output);
    /// The input value at which an output value would have come, with no delay.
    Position input_position(Position output) const;
    const Alignment& alignment() const { return d_alignment; }

private:
    void align();

    Modulation d_modulation;
    RecentValues d_input;
    DelayLines<Sample> d_lines{true};
    Alignment d_alignment;
    Position d_next = 0;   // the input value that starts the next group
    Position d_groups = 0; // passed on
    std::size_t d_drained = 0;
};

} // namespace gr::viterbi
