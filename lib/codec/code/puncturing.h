// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/code.h>

namespace gr::viterbi {

/// A place in a repeating puncture pattern.
struct Pattern {
    const std::uint8_t* next_eight; ///< for each place, eight flags, the first lowest
    std::size_t length;
    std::size_t place;
};

/// Where a code's sent values stand in its mother stream: the output of the unpunctured (mother)
/// code, which has n values a step.
class Puncturing
{
public:
    explicit Puncturing(const Code& code);

    bool drops_any() const { return d_sent.size() != length(); }
    std::size_t length() const { return d_sent_before.size() - 1; }
    /// Steps after which the pattern starts again at a step's first value.
    std::size_t period() const;
    bool sends(std::uint64_t position) const
    {
        return (d_next_eight[position % length()] & 1) != 0;
    }
    Pattern pattern_at(std::uint64_t position) const
    {
        return {d_next_eight.data(), length(), static_cast<std::size_t>(position % length())};
    }

    /// Values sent of the first `position` of the mother stream.
    std::uint64_t sent_before(std::uint64_t position) const
    {
        return position / length() * d_sent.size() + d_sent_before[position % length()];
    }
    std::uint64_t sent_in(std::uint64_t steps) const { return sent_before(steps * d_n); }
    /// The place of a sent value in the mother stream.
    std::uint64_t position_of(std::uint64_t value) const
    {
        return value / d_sent.size() * length() + d_sent[value % d_sent.size()];
    }
    std::uint64_t step_of(std::uint64_t value) const { return position_of(value) / d_n; }

    /// Removes the dropped ones of `count` bits that start at `position`. Returns those left.
    std::size_t drop(std::uint8_t* bits, std::size_t count, std::uint64_t position) const;

private:
    std::size_t d_n;
    std::vector<std::uint32_t> d_sent;
    std::vector<std::uint32_t> d_sent_before;
    Bytes d_next_eight;
};

} // namespace gr::viterbi
