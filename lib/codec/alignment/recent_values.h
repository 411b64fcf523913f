// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/auto_decoder.h>

#include "coders/stream_pipeline.h"

#include <algorithm>

namespace gr::viterbi {

/// A place in the stream of received values. Zeros stand before place 0.
using Position = std::int64_t;

constexpr int most_q_delay = 2;

/// The values of Alignment::q_delay that a modulation leaves open.
inline std::vector<int> q_delays(Modulation modulation)
{
    if (modulation == Modulation::bpsk)
        return {0};
    // A swap of I and Q is a delay of 1, or of -1 if the pairs start at odd places. Offset QPSK
    // may be half a symbol off on top of that.
    return modulation == Modulation::qpsk ? std::vector{0, 1, -1} : std::vector{0, 1, -1, 2, -2};
}

inline bool changes_no_value(const Alignment& alignment)
{
    return alignment.q_delay == 0 && !alignment.i_inverted && !alignment.q_inverted;
}

/// Where the value that `alignment` puts at a position was received.
inline Position received_at(Position position, const Alignment& alignment)
{
    return position + 2 * (position & 1) * alignment.q_delay;
}

/// Writes the values that `alignment` makes of those at `values`, whose place is `first`.
inline void arrange(const Sample* values, Position first, std::size_t count,
                    const Alignment& alignment, Sample* arranged)
{
    if (changes_no_value(alignment)) {
        std::copy_n(values, count, arranged);
        return;
    }
    const bool starts_on_q = first % 2 != 0;
    const Sample* delayed = values + std::ptrdiff_t{2} * alignment.q_delay;
    const Sample* evens = starts_on_q ? delayed : values;
    const Sample* odds = starts_on_q ? values : delayed;
    const Sample even_sign = (starts_on_q ? alignment.q_inverted : alignment.i_inverted) ? -1 : 1;
    const Sample odd_sign = (starts_on_q ? alignment.i_inverted : alignment.q_inverted) ? -1 : 1;
    // Products in place of a choice, so that the compiler uses whole vectors.
    for (std::size_t i = 0; i < count; ++i) {
        const auto is_odd = static_cast<Sample>(static_cast<std::uint16_t>(i) & 1);
        arranged[i] =
            static_cast<Sample>(evens[i] * even_sign * (1 - is_odd) + odds[i] * odd_sign * is_odd);
    }
}

/// The received values that may still be scored or decoded.
class RecentValues
{
public:
    /// Values that stay readable before the first that is wanted.
    static constexpr Position look_back = 1024;

    RecentValues() { clear(); }

    void clear()
    {
        d_values.assign(look_back, 0);
        d_first = -look_back;
        d_end = 0;
    }
    Position end() const { return d_end; }
    const Sample* at(Position position) const { return d_values.data() + (position - d_first); }
    /// The value that `alignment` puts at a position.
    int arranged(Position position, const Alignment& alignment) const
    {
        const int value = *at(received_at(position, alignment));
        return ((position & 1) != 0 ? alignment.q_inverted : alignment.i_inverted) ? -value : value;
    }

    Sample* space(std::size_t count)
    {
        return with_room(d_values, d_end - d_first + count + overrun) + (d_end - d_first);
    }
    void commit(std::size_t count) { d_end += static_cast<Position>(count); }
    /// Makes zeros readable after the end.
    void pad(std::size_t count) { std::fill_n(space(count), count, 0); }

    void forget_before(Position wanted)
    {
        // Moving what is left pays only now and then.
        const Position first = wanted - look_back;
        if (first - d_first < 4 * (d_end - first) + 32 * look_back)
            return;
        std::copy(at(first), at(d_end), d_values.data());
        d_first = first;
    }

private:
    Aligned<Sample> d_values;
    Position d_first = 0;
    Position d_end = 0;
};

/// Gives a pipeline the values from `first` to `end`, as `alignment` reads them.
inline void feed(StreamPipeline& pipeline, const RecentValues& values, Position first, Position end,
                 const Alignment& alignment)
{
    std::array<Sample, StreamPipeline::piece + overrun> arranged;
    const bool as_they_are = changes_no_value(alignment);
    for (Position count = 0; first < end; first += count) {
        count = std::min<Position>(end - first, StreamPipeline::piece);
        if (!as_they_are)
            arrange(values.at(first), first, count, alignment, arranged.data());
        pipeline.push_scaled(as_they_are ? values.at(first) : arranged.data(), count);
    }
}

} // namespace gr::viterbi
