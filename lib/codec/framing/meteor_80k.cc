// SPDX-License-Identifier: GPL-3.0-or-later
// Meteor's 80k mode. Each group of 80 values is the uncoded sync word 27 (hex) and 72 values of a
// convolutional interleaver, whose branch b of 36 is late by b x 36 x 2048 values.

#include "framing/stream.h"
#include "support/bits.h"

namespace gr::viterbi {
namespace {

namespace meteor_80k {
constexpr std::size_t group = 80;
constexpr std::size_t marker_bits = 8;
constexpr std::size_t data = group - marker_bits;
constexpr std::size_t branches = 36;
constexpr std::size_t branch_delay = branches * 2048;
/// Of every value, through both ends.
constexpr std::size_t delay = (branches - 1) * branch_delay;
constexpr std::uint8_t marker_bit(std::size_t i) { return 0x27 >> (7 - i) & 1; }
} // namespace meteor_80k

// Enough sync words to tell rotations that differ in one value of eight, at Es/N0 = -3 dB.
constexpr std::size_t batch_groups = 128;
constexpr Position batch = batch_groups * meteor_80k::group;
constexpr Position slack = 2 * meteor_80k::group;
// With fewer of its values, no frame of rate 0.44 can be decoded, and the search would crawl.
constexpr std::size_t least_fill = meteor_80k::delay * 2 / 5;
constexpr double hysteresis = 1.15; // a slip leaves the old alignment half the score at most

/// The delay lines of either end. They start full of zeros.
template <class Item>
class DelayLines
{
public:
    explicit DelayLines(bool undoes)
        : d_undoes(undoes), d_ring(meteor_80k::delay + meteor_80k::branches)
    {
    }

    /// In place, one item for each branch.
    void pass(Item* items)
    {
        for (std::size_t branch = 0; branch < meteor_80k::branches; ++branch) {
            const std::size_t stages = d_undoes ? meteor_80k::branches - 1 - branch : branch;
            const std::size_t due = d_next + branch + stages * meteor_80k::branch_delay;
            d_ring[due < d_ring.size() ? due : due - d_ring.size()] = items[branch];
            items[branch] = d_ring[d_next + branch];
        }
        d_next = (d_next + meteor_80k::branches) % d_ring.size();
    }

private:
    bool d_undoes;
    std::vector<Item> d_ring;
    std::size_t d_next = 0;
};

class MeteorSender : public Sender
{
public:
    explicit MeteorSender(std::unique_ptr<Sender> stream) : d_stream(std::move(stream)) {}

    Bytes push(const Bytes& block, std::size_t index) override
    {
        return interleave(d_stream->push(block, index), false);
    }
    Bytes flush() override { return interleave(d_stream->flush(), true); }

private:
    /// Returns whole groups. The `last` call also empties the delay lines.
    Bytes interleave(const Bytes& bits, bool last);

    std::unique_ptr<Sender> d_stream;
    DelayLines<std::uint8_t> d_lines{false};
    Bytes d_held;
};

/// Finds the groups and their rotation from the sync words, and undoes the interleaver.
class MeteorDeinterleaver : public Deinterleaver
{
public:
    explicit MeteorDeinterleaver(Modulation modulation) : d_modulation(modulation) {}

    std::unique_ptr<Deinterleaver> clone() const override
    {
        return std::make_unique<MeteorDeinterleaver>(*this);
    }
    RecentValues& input() override { return d_input; }
    bool advance(bool ended, RecentValues& output) override;
    Position input_position(Position output) const override;
    Alignment alignment() const override { return d_alignment; }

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

class Meteor80kLayout : public StreamLayout
{
public:
    using StreamLayout::StreamLayout;

    std::unique_ptr<Sender> make_sender() const override
    {
        return std::make_unique<MeteorSender>(StreamLayout::make_sender());
    }
    std::unique_ptr<Deinterleaver> make_deinterleaver() const override
    {
        return std::make_unique<MeteorDeinterleaver>(format.modulation);
    }
    /// The deinterleaver has put I and Q in order.
    Modulation ambiguity() const override { return Modulation::qpsk; }
};

Bytes MeteorSender::interleave(const Bytes& bits, bool last)
{
    d_held.insert(d_held.end(), bits.begin(), bits.end());
    if (last)
        d_held.resize(rounded_up(d_held.size() + meteor_80k::delay, meteor_80k::data));
    Bytes sent;
    std::size_t first = 0;
    for (; first + meteor_80k::data <= d_held.size(); first += meteor_80k::data) {
        for (std::size_t i = 0; i < meteor_80k::marker_bits; ++i)
            sent.push_back(meteor_80k::marker_bit(i));
        d_lines.pass(&d_held[first]);
        d_lines.pass(&d_held[first + meteor_80k::branches]);
        sent.insert(sent.end(), &d_held[first], &d_held[first] + meteor_80k::data);
    }
    d_held.erase(d_held.begin(), d_held.begin() + static_cast<std::ptrdiff_t>(first));
    return sent;
}

void MeteorDeinterleaver::align()
{
    constexpr auto group = static_cast<Position>(meteor_80k::group);
    std::array<std::int32_t, meteor_80k::group> folded{};
    for (Position first = 0; first < batch; first += group)
        for (Position i = 0; i < group; ++i)
            folded[i] += *d_input.at(d_next + first + i);

    const Position old = d_next;
    const Alignment before = d_alignment;
    double best = 0;
    for (const int q_delay : q_delays(d_modulation))
        for (Position shift = -group / 2; shift < group / 2; ++shift) {
            std::array<std::int32_t, 2> sums{}; // of I and of Q
            for (Position i = 0; i < static_cast<Position>(meteor_80k::marker_bits); ++i) {
                const Position is_q = (old + shift + i) & 1;
                const std::int32_t value = folded[(group + shift + i + 2 * q_delay * is_q) % group];
                sums[is_q] += meteor_80k::marker_bit(i) != 0 ? value : -value;
            }
            const Alignment found{static_cast<int>((old + shift) & 1), q_delay, sums[0] < 0,
                                  sums[1] < 0};
            const bool is_old = d_groups > 0 && shift == 0 && q_delay == before.q_delay;
            const double score =
                (std::abs(sums[0]) + std::abs(sums[1])) * (is_old ? hysteresis : 1);
            if (score > best) {
                best = score;
                d_next = old + shift;
                d_alignment = found;
            }
        }
}

bool MeteorDeinterleaver::advance(bool ended, RecentValues& output)
{
    const std::size_t received = d_groups * meteor_80k::data - d_drained;
    const bool draining = ended && d_next >= d_input.end();
    if (draining ? received < least_fill || d_drained + least_fill >= meteor_80k::delay
                 : !ended && d_next + batch + slack > d_input.end())
        return false;
    Sample* values = output.space(batch_groups * meteor_80k::data);
    if (draining) {
        std::fill_n(values, batch_groups * meteor_80k::data, 0);
        d_drained += batch_groups * meteor_80k::data;
    } else {
        if (ended)
            d_input.pad(batch + slack);
        align();
        for (std::size_t i = 0; i < batch_groups; ++i) {
            const Position first = d_next + i * meteor_80k::group + meteor_80k::marker_bits;
            arrange(d_input.at(first), first, meteor_80k::data, d_alignment,
                    values + i * meteor_80k::data);
        }
    }
    for (std::size_t i = 0; i < batch_groups * meteor_80k::data; i += meteor_80k::branches)
        d_lines.pass(values + i);
    if (received < least_fill)
        std::fill_n(values, batch_groups * meteor_80k::data, 0);
    output.commit(batch_groups * meteor_80k::data);
    d_groups += batch_groups;
    d_next += batch;
    d_input.forget_before(std::min(d_next, d_input.end()));
    return true;
}

Position MeteorDeinterleaver::input_position(Position output) const
{
    constexpr auto data = static_cast<Position>(meteor_80k::data);
    const Position groups_back = d_groups - output / data + meteor_80k::delay / meteor_80k::data;
    return d_next - groups_back * static_cast<Position>(meteor_80k::group) +
           static_cast<Position>(meteor_80k::marker_bits) + output % data;
}

} // namespace

std::unique_ptr<const Layout> make_meteor_80k_layout(const LinkFormat& format)
{
    return std::make_unique<Meteor80kLayout>(format);
}

} // namespace gr::viterbi
