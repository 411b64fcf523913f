// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/dvb_frame_finder.h"

#include "support/bits.h"

#include <bitset>
#include <cmath>
#include <utility>

namespace gr::viterbi {
namespace {

constexpr std::size_t row_bytes = DvbLayout::row_bytes;
constexpr std::size_t row_bits = 8 * row_bytes;

// Noise has five sync bytes in a column of eight rows once in 100,000 searches or more. Such a lock
// costs only time, because the next one looks back over it.
constexpr int searched_rows = DvbLayout::group;
constexpr int least_sync_bytes = 5;
constexpr int rows_between_searches = DvbLayout::branches;
constexpr int look_back_rows = 48;
// The lock is lost when the last rows have fewer sync bytes than this.
constexpr std::size_t judged_rows = 16;
constexpr std::size_t least_hits = 4;
constexpr std::int64_t rows_between_levels = 32; // a measurement decodes its row again
// Values past a row that its recovery reads: some bytes, and a traceback depth at any rate.
constexpr Position trail = 512;

/// The best count of sync bytes a row apart, over every bit of a row and both polarities.
struct Column {
    int count = 0;
    std::size_t bit = 0;
    bool is_inverted = false;
};

Column best_column(const Bytes& bytes)
{
    Column best;
    for (int shift = 0; shift < 8; ++shift) {
        std::array<std::uint8_t, row_bytes> upright{};
        std::array<std::uint8_t, row_bytes> inverted{};
        for (const std::uint8_t* row = bytes.data(); row < &bytes.back(); row += row_bytes)
            for (std::size_t i = 0; i < row_bytes; ++i) {
                const auto byte =
                    static_cast<std::uint8_t>((row[i] << 8 | row[i + 1]) >> (8 - shift));
                upright[i] += byte == DvbLayout::sync_byte ? 1 : 0;
                inverted[i] += byte == DvbLayout::first_sync_byte ? 1 : 0;
            }
        for (std::size_t i = 0; i < row_bytes; ++i)
            if (const int count = std::max(upright[i], inverted[i]); count > best.count)
                best = {count, 8 * i + shift, inverted[i] > upright[i]};
    }
    return best;
}

} // namespace

DvbFrameFinder::DvbFrameFinder(const DvbLayout& layout, Effort effort)
    : FrameFinder(layout, std::min(effort, Effort::light)), // there is no more to try
      d_dvb(layout), d_length(layout.values_for(row_bits)),
      d_inner(layout, d_values, std::numeric_limits<Sample>::max()),
      d_trellis(layout.format.code, Costs::sums, Precision::saturating),
      d_viterbi(layout.format.code, d_trellis, {}, layout.format.code.default_depth(), 1,
                [this](const Decided& path) {
                    d_bits.insert(d_bits.end(), path.symbols, path.symbols + path.steps);
                })
{
}

void DvbFrameFinder::take_over(const FrameFinder& other)
{
    const auto& twin = dynamic_cast<const DvbFrameFinder&>(other);
    d_values = twin.d_values;
    d_stream = twin.d_stream;
    if (d_stream.lock)
        start_viterbi();
}

void DvbFrameFinder::restart()
{
    d_values.clear();
    d_stream = {};
}

void DvbFrameFinder::advance(bool ended, std::vector<Frame>& frames, std::vector<LostFrame>& losses)
{
    d_frames = &frames;
    d_losses = &losses;
    if (ended)
        d_values.pad((searched_rows + 1) * d_length + 2 * trail);
    while (d_stream.lock ? track(ended) : search(ended)) {
    }
    d_will_pause = false;
    if (d_values.end() > 0)
        d_locked = d_stream.lock && d_stream.lock->ebn0_db;

    // The search may go back to the rows that lose a lock, and look back from there.
    Position oldest = d_stream.cursor - look_back_rows * d_length;
    if (const std::optional<Lock>& lock = d_stream.lock)
        oldest =
            lock->packets.location_of(lock->packets.rows() - judged_rows - look_back_rows).start;
    oldest = std::max(oldest, d_stream.last_good.value_or(oldest) - DvbLayout::branches * d_length);
    d_values.forget_before(oldest - d_length);
}

bool DvbFrameFinder::search(bool ended)
{
    const Position wanted = ended ? least_sync_bytes * d_length : searched_rows * d_length + trail;
    if (d_stream.cursor + wanted > d_values.end())
        return false;
    const std::optional<FrameLocation> found = find_sync_bytes();
    d_stream.cursor += rows_between_searches * d_length;
    if (!found)
        return true;
    const Position earliest = d_stream.last_good ? *d_stream.last_good + d_length / 2 : -trail;
    const Position back =
        std::clamp<Position>((found->start - earliest) / d_length, 0, look_back_rows);
    d_stream.lock = Lock{{d_dvb, d_dvb.following(*found, -back)}, back + searched_rows};
    start_viterbi();
    return true;
}

std::optional<FrameLocation> DvbFrameFinder::find_sync_bytes()
{
    const Puncturing& puncturing = d_layout.puncturing;
    const auto phases = static_cast<Position>(puncturing.sent_in(puncturing.period()));
    std::optional<FrameLocation> found;
    int most = least_sync_bytes - 1;
    for (const int q_delay : q_delays(d_layout.ambiguity()))
        for (const bool q_inverted : {false, true})
            for (Position phase = 0; phase < phases; ++phase) {
                FrameLocation location{d_stream.cursor + phase, 0, {}};
                location.alignment.q_delay = q_delay;
                location.alignment.q_inverted = q_inverted;
                constexpr std::size_t bytes = searched_rows * row_bytes + 1;
                d_inner.read(location, bytes);
                const Column column = best_column(d_inner.bytes(0, bytes));
                if (column.count <= most)
                    continue;
                most = column.count;
                // The code is transparent: inverted values give inverted bits.
                location.alignment.i_inverted = column.is_inverted;
                location.alignment.q_inverted = q_inverted != column.is_inverted;
                found = d_layout.moved(location, static_cast<std::int64_t>(column.bit));
                if (most >= searched_rows - 1)
                    return found; // the eighth is a group's inverted one
            }
    return found;
}

void DvbFrameFinder::start_viterbi()
{
    constexpr std::size_t warm_up = 64; // steps
    const DvbPackets& packets = d_stream.lock->packets;
    const FrameLocation row = packets.location_of(packets.rows());
    d_next_bit = row.variant + rounded_up(warm_up, d_layout.variants.size());
    d_fed = d_layout.moved(row, -static_cast<std::int64_t>(d_next_bit)).start;
    d_bits.clear();
    d_viterbi.start();
}

bool DvbFrameFinder::track(bool ended)
{
    // Reed-Solomon can fill in the part of a last row that never came.
    const DvbPackets& packets = d_stream.lock->packets;
    const Position end = d_values.end() + (ended ? d_length / 2 : -trail);
    if (end > d_fed)
        feed(d_viterbi, d_values, std::exchange(d_fed, end), end, packets.location_of(0).alignment);
    if (ended)
        d_viterbi.finish();
    else if (d_will_pause)
        d_viterbi.drain();

    bool holds = true;
    for (; holds && d_next_bit + row_bits <= d_bits.size(); d_next_bit += row_bits)
        holds = add_row(&d_bits[d_next_bit]);
    const std::size_t used = std::min(d_next_bit, d_bits.size());
    d_bits.erase(d_bits.begin(), d_bits.begin() + static_cast<std::ptrdiff_t>(used));
    d_next_bit -= used;
    if (holds && !ended)
        return false;

    settle(false);
    const Position doubted = packets.location_of(packets.rows() - judged_rows).start;
    d_stream.cursor = std::max(d_stream.cursor, doubted);
    if (!holds)
        d_stream.lock.reset();
    return !holds;
}

bool DvbFrameFinder::add_row(const std::uint8_t* bits)
{
    Lock& lock = *d_stream.lock;
    DvbPackets::Row row;
    pack_bits(bits, row_bits, row.data());
    lock.packets.add(row, d_inner, d_effort);
    settle(true);
    lock.hits = lock.hits << 1 | (row[0] == DvbLayout::sync_byte ? 1 : 0);
    return lock.packets.rows() <= lock.trusted_rows ||
           std::bitset<judged_rows>(lock.hits).count() >= least_hits;
}

void DvbFrameFinder::settle(bool will_come)
{
    std::optional<FrameLocation>& reported = d_stream.reported;
    while (auto outcome = d_stream.lock->packets.take(will_come)) {
        const FrameLocation& location = outcome->location;
        const Position apart =
            reported ? (location.start - reported->start + d_length / 2) / d_length : 1;
        if (!outcome->frame && (!outcome->has_sync_bytes || apart < 1))
            continue;
        for (Position i = 1; i < apart && apart <= most_losses_in_a_gap; ++i)
            d_losses->push_back({offset_of(d_layout.following(*reported, i)), std::nan("")});
        reported = apart < 1 ? reported : location;
        const double ebn0_db = level_at(location);
        if (!outcome->frame) {
            count_loss();
            d_losses->push_back({offset_of(location), ebn0_db});
            continue;
        }
        d_stream.last_good = location.start;
        outcome->frame->offset = offset_of(location);
        outcome->frame->ebn0_db = ebn0_db;
        d_frames->push_back(std::move(*outcome->frame));
    }
}

double DvbFrameFinder::level_at(const FrameLocation& location)
{
    Lock& lock = *d_stream.lock;
    if (!lock.ebn0_db || location.start >= lock.measured + rows_between_levels * d_length) {
        d_inner.read(d_layout.following(location, DvbLayout::branches / 2), row_bytes);
        note_status(location, d_inner.agreement(), rows_between_levels * d_length);
        lock.ebn0_db = d_inner.ebn0_db(d_layout.codeblocks[0]);
        lock.measured = location.start;
    }
    return *lock.ebn0_db;
}

} // namespace gr::viterbi
