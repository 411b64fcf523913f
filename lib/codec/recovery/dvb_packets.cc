// SPDX-License-Identifier: GPL-3.0-or-later
#include "recovery/dvb_packets.h"

#include "support/bits.h"

#include <bitset>
#include <numeric>
#include <utility>

namespace gr::viterbi {
namespace {

constexpr int branches = DvbLayout::branches;
constexpr std::int64_t columns = DvbLayout::row_bytes;
// Few error events are longer than this many bytes, so a known byte further off changes little.
constexpr int helpful_neighbours = 3;
constexpr int most_free_bytes = 8; // that are decoded to each side, where none is known

constexpr std::int64_t place_of(std::int64_t packet, std::int64_t column)
{
    return (packet + column % branches) * columns + column;
}

constexpr bool is_sync_byte(std::uint8_t byte)
{
    return byte == DvbLayout::sync_byte || byte == DvbLayout::first_sync_byte;
}

} // namespace

void DvbPackets::add(const Row& row, InnerDecoder& inner, Effort effort)
{
    d_recovers = effort != Effort::none;
    d_ring[d_rows++ % ring] = row;
    const std::int64_t index = packets() - 1;
    if (index < 0)
        return;
    Packet& newest = packet(index);
    newest.is_known = newest.is_recovered = newest.has_news = false;
    deinterleave(index, newest.word);
    if (!correct(index, inner))
        for (int back = 1; back <= std::min<std::int64_t>(index, helpful_neighbours); ++back)
            newest.has_news |= packet(index - back).is_known;
    if (d_recovers)
        recover(inner);
}

void DvbPackets::deinterleave(std::int64_t index, Bytes& word) const
{
    word.resize(columns);
    std::uint8_t* bytes = word.data();
    for (int branch = 0; branch < branches; ++branch) {
        const std::uint8_t* from = row(index + branch).data();
        for (int cell = 0; cell < columns / branches; ++cell)
            bytes[branch + cell * branches] = from[branch + cell * branches];
    }
}

bool DvbPackets::correct(std::int64_t index, InnerDecoder& inner)
{
    Packet& own = packet(index);
    const Codeblock& codeblock = d_layout->codeblocks[0];
    d_received = own.word;
    const std::optional<int> count = codeblock.correct(own.word, 0);
    if (!count || !is_sync_byte(own.word[0]) ||
        (2 * *count == static_cast<int>(codeblock.parity()) &&
         !is_plausible(index, d_received, inner)))
        return false;
    own.is_known = true;
    own.corrected_bytes = *count;
    for (std::int64_t other = std::max(d_settled, index - helpful_neighbours);
         other < std::min(packets(), index + helpful_neighbours + 1); ++other)
        packet(other).has_news = true;
    return true;
}

bool DvbPackets::is_plausible(std::int64_t index, const Bytes& received, InnerDecoder& inner)
{
    // One random word in 300,000 is within eight bytes of a codeword. Such a correction scatters
    // bytes that the soft values contradict. Noise does not, and a burst keeps to a few rows.
    constexpr std::size_t most_rows = 3;
    const Bytes& word = packet(index).word;
    std::bitset<branches> contradicted;
    for (std::int64_t column = 0; column < columns; ++column) {
        if (word[column] == received[column])
            continue;
        inner.read(location_of_byte(place_of(index, column) - most_free_bytes),
                   2 * most_free_bytes + 1);
        if (inner.metric_loss(unpacked({word[column]}), std::ptrdiff_t{8} * most_free_bytes) >
            InnerDecoder::most_byte_loss)
            contradicted.set(column % branches);
    }
    return contradicted.count() <= most_rows;
}

void DvbPackets::recover(InnerDecoder& inner)
{
    for (std::int64_t index = d_settled; index < packets();) {
        Packet& own = packet(index);
        if (own.is_known || !std::exchange(own.has_news, false)) {
            ++index;
            continue;
        }
        for (std::int64_t column = 0; column < columns; ++column)
            own.word[column] = decide_again(place_of(index, column), inner);
        if (!correct(index, inner))
            continue;
        own.is_recovered = true;
        deinterleave(index, d_received);
        own.corrected_bytes =
            std::inner_product(own.word.begin(), own.word.end(), d_received.begin(), 0,
                               std::plus<>(), std::not_equal_to<>());
        index = std::max(d_settled, index - helpful_neighbours);
    }
}

FrameLocation DvbPackets::location_of_byte(std::int64_t place) const
{
    return d_layout->moved(d_origin, 8 * place);
}

std::optional<std::uint8_t> DvbPackets::known_byte(std::int64_t place)
{
    const std::int64_t column = place % columns;
    const std::int64_t owner = place / columns - column % branches;
    if (place < 0 || owner < 0 || owner >= packets() || !packet(owner).is_known)
        return {};
    return packet(owner).word[column];
}

std::uint8_t DvbPackets::decide_again(std::int64_t place, InnerDecoder& inner)
{
    std::int64_t first = place;
    std::int64_t last = place;
    while (first > place - most_free_bytes && !known_byte(first - 1))
        --first;
    while (last < place + most_free_bytes && !known_byte(last + 1))
        ++last;
    return inner.read_between(location_of_byte(first), last - first + 1, known_byte(first - 1),
                              known_byte(last + 1))[place - first];
}

std::optional<int> DvbPackets::place_in_group(std::int64_t index)
{
    constexpr int group = DvbLayout::group;
    if (!packet(index).is_known)
        return {};
    if (packet(index).word[0] == DvbLayout::first_sync_byte)
        return 0;
    // Two good packets that share a row show that no rows went missing between them.
    if (d_grouped && index - d_grouped->first < branches - 1)
        if (const auto place = (d_grouped->second + index - d_grouped->first) % group; place != 0)
            return static_cast<int>(place);

    // In a weak signal its own rows mislead about once in 20,000 packets, so others must agree.
    const std::optional<int> place = vote(index, index);
    if (packet(index).corrected_bytes <= 1 || vote(index, index - branches) == place ||
        vote(index, index + branches) == place)
        return place;
    return {};
}

std::optional<int> DvbPackets::vote(std::int64_t index, std::int64_t first_row)
{
    constexpr int group = DvbLayout::group;
    constexpr int least_lead = 10; // bits; with no errors the winner leads by 16 or more
    if (first_row < 0 || first_row + branches > d_rows)
        return {};
    std::array<std::pair<int, int>, group> errors;
    for (int place = 0; place < group; ++place) {
        errors[place] = {0, place};
        for (std::int64_t at = first_row; at < first_row + branches; ++at) {
            const int sent = (place + at - index) % group == 0 ? DvbLayout::first_sync_byte
                                                               : DvbLayout::sync_byte;
            const int seen = known_byte(place_of(at, 0)).value_or(row(at)[0]);
            errors[place].first += static_cast<int>(std::bitset<8>(sent ^ seen).count());
        }
    }
    std::sort(errors.begin(), errors.end());
    if (errors[1].first - errors[0].first < least_lead)
        return {};
    return errors[0].second;
}

std::optional<DvbPackets::Outcome> DvbPackets::take(bool will_come)
{
    const std::int64_t index = d_settled;
    if (index >= packets())
        return {};
    const Packet& own = packet(index);
    const std::optional<int> place = place_in_group(index);
    if (!place && will_come && (d_recovers || own.is_known) && packets() - index <= horizon)
        return {};
    ++d_settled;
    Outcome outcome{location_of(index),
                    {},
                    is_sync_byte(row(index)[0]) && is_sync_byte(row(index + branches - 1)[0])};
    if (!place)
        return outcome;
    d_grouped = {index, *place};
    Frame& frame = outcome.frame.emplace();
    frame.payload.assign(own.word.begin(), own.word.begin() + DvbLayout::packet_bytes);
    d_layout->disperse(frame.payload, *place);
    frame.checked = true;
    frame.recovered = own.is_recovered;
    frame.corrected_bytes = own.corrected_bytes;
    frame.marker_errors = static_cast<int>(std::bitset<8>(own.word[0] ^ row(index)[0]).count());
    frame.inverted = d_origin.alignment.i_inverted;
    return outcome;
}

} // namespace gr::viterbi
