// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/meteor_interleaver.h"

#include "support/bits.h"

#include <limits>

namespace gr::viterbi {
namespace {

// Enough sync words to tell rotations that differ in one value of eight, at Es/N0 = -3 dB.
constexpr std::size_t batch_groups = 128;
constexpr Position batch = batch_groups * meteor::group;
constexpr Position slack = 2 * meteor::group;
// With fewer of its values, no frame of rate 0.44 can be decoded, and the search would crawl.
constexpr std::size_t least_fill = meteor::delay * 2 / 5;
constexpr double stickiness = 1.15; // a slip leaves the old alignment half the score at most

} // namespace

Bytes MeteorInterleaver::push(const Bytes& bits, bool last)
{
    d_held.insert(d_held.end(), bits.begin(), bits.end());
    if (last)
        d_held.resize(rounded_up(d_held.size() + meteor::delay, meteor::data));
    Bytes sent;
    std::size_t first = 0;
    for (; first + meteor::data <= d_held.size(); first += meteor::data) {
        for (std::size_t i = 0; i < meteor::marker_bits; ++i)
            sent.push_back(meteor::marker_bit(i));
        d_lines.pass(&d_held[first]);
        d_lines.pass(&d_held[first + meteor::branches]);
        sent.insert(sent.end(), &d_held[first], &d_held[first] + meteor::data);
    }
    d_held.erase(d_held.begin(), d_held.begin() + static_cast<std::ptrdiff_t>(first));
    return sent;
}

void MeteorDeinterleaver::align()
{
    constexpr auto group = static_cast<Position>(meteor::group);
    std::array<std::int32_t, meteor::group> folded{};
    for (Position first = 0; first < batch; first += group)
        for (Position i = 0; i < group; ++i)
            folded[i] += *d_input.at(d_next + first + i);

    const Position old = d_next;
    const Alignment before = d_alignment;
    double best = 0;
    for (const int q_delay : q_delays(d_modulation))
        for (Position shift = -group / 2; shift < group / 2; ++shift) {
            std::array<std::int32_t, 2> sums{}; // of I and of Q
            for (Position i = 0; i < static_cast<Position>(meteor::marker_bits); ++i) {
                const Position is_q = (old + shift + i) & 1;
                const std::int32_t value = folded[(group + shift + i + 2 * q_delay * is_q) % group];
                sums[is_q] += meteor::marker_bit(i) != 0 ? value : -value;
            }
            const Alignment found{static_cast<int>((old + shift) & 1), q_delay, sums[0] < 0,
                                  sums[1] < 0};
            const bool is_old = d_groups > 0 && shift == 0 && q_delay == before.q_delay;
            const double score =
                (std::abs(sums[0]) + std::abs(sums[1])) * (is_old ? stickiness : 1);
            if (score > best) {
                best = score;
                d_next = old + shift;
                d_alignment = found;
            }
        }
}

bool MeteorDeinterleaver::advance(bool ended, RecentValues& output)
{
    const std::size_t received = d_groups * meteor::data - d_drained;
    const bool draining = ended && d_next >= d_input.end();
    if (draining ? received < least_fill || d_drained + least_fill >= meteor::delay
                 : !ended && d_next + batch + slack > d_input.end())
        return false;
    Sample* values = output.space(batch_groups * meteor::data);
    if (draining) {
        std::fill_n(values, batch_groups * meteor::data, 0);
        d_drained += batch_groups * meteor::data;
    } else {
        if (ended)
            d_input.pad(batch + slack);
        align();
        for (std::size_t i = 0; i < batch_groups; ++i) {
            const Position first = d_next + i * meteor::group + meteor::marker_bits;
            arrange(d_input.at(first), first, meteor::data, d_alignment, values + i * meteor::data);
        }
    }
    for (std::size_t i = 0; i < batch_groups * meteor::data; i += meteor::branches)
        d_lines.pass(values + i);
    if (received < least_fill)
        std::fill_n(values, batch_groups * meteor::data, 0);
    output.commit(batch_groups * meteor::data);
    d_groups += batch_groups;
    d_next += batch;
    d_input.forget_before(std::min(d_next, d_input.end()));
    return true;
}

Position MeteorDeinterleaver::input_position(Position output) const
{
    constexpr auto data = static_cast<Position>(meteor::data);
    const Position groups_back = d_groups - output / data + meteor::delay / meteor::data;
    return d_next - groups_back * static_cast<Position>(meteor::group) +
           static_cast<Position>(meteor::marker_bits) + output % data;
}

} // namespace gr::viterbi
