// SPDX-License-Identifier: GPL-3.0-or-later
#include "recovery/ordered_statistics.h"

#include "support/builtins.h"

#include <cstring>
#include <random>

namespace gr::viterbi {
namespace {

constexpr std::size_t spare_checks = 32; // the bits of an event's hash that carry information
constexpr std::uint32_t most_paired =
    256; // events, whose 32,640 pairs fill a table that fits the cache
constexpr std::size_t sorted_per_rank = 6; // enough of the likeliest to find a basis in; empirical
constexpr int most_false_matches = 4;      // chance alone gives one in six solves

} // namespace

OrderedStatistics::Vector& OrderedStatistics::Vector::operator^=(const Vector& other)
{
    for (std::size_t i = 0; i < words.size(); ++i)
        words[i] ^= other.words[i];
    return *this;
}

std::size_t OrderedStatistics::Vector::lowest_bit() const
{
    for (std::size_t i = 0; i < words.size(); ++i)
        if (words[i] != 0)
            return 64 * i + trailing_zeros(words[i]);
    return 256;
}

void OrderedStatistics::Table::clear(std::size_t entries)
{
    std::size_t size = 16;
    while (size < 4 * entries)
        size *= 2;
    d_slots.assign(size, {0, absent});
}

std::size_t OrderedStatistics::Table::slot_of(std::uint64_t hash) const
{
    std::size_t slot = hash & (d_slots.size() - 1);
    while (d_slots[slot].number != absent && d_slots[slot].check != hash >> 32)
        slot = (slot + 1) & (d_slots.size() - 1);
    return slot;
}

std::uint32_t OrderedStatistics::Table::add(std::uint64_t hash, std::uint32_t number)
{
    Slot& slot = d_slots[slot_of(hash)];
    if (slot.number != absent)
        return slot.number;
    slot = {static_cast<std::uint32_t>(hash >> 32), number};
    return absent;
}

OrderedStatistics::Vector OrderedStatistics::as_vector(const ReedSolomon::Syndrome& syndrome)
{
    Vector vector;
    std::memcpy(vector.words.data(), syndrome.data(), syndrome.size());
    return vector;
}

void OrderedStatistics::list_classes(const Codeblock& codeblock, const ErrorEvents& events,
                                     std::size_t word)
{
    if (d_tabulated != &codeblock) {
        d_tabulated = &codeblock;
        d_bit_syndromes.clear();
        for (std::size_t bit = 0; bit < 8 * codeblock.word_size(); ++bit)
            d_bit_syndromes.push_back(as_vector(codeblock.syndrome_of_bit(bit)));
    }
    const auto stride = static_cast<std::uint32_t>(codeblock.codewords());
    d_classes.clear();
    for (std::uint32_t i = 0; i < events.events().size(); ++i) {
        const ErrorEvents::Event& event = events.events()[i];
        Vector syndrome;
        for (std::size_t flip = event.first_flip; flip < event.end_flip; ++flip)
            if (const std::uint32_t bit = events.flips()[flip]; bit / 8 % stride == word)
                syndrome ^= d_bit_syndromes[bit / 8 / stride * 8 + bit % 8];
        d_classes.push_back({syndrome, event.probability, i, syndrome.words[0]});
    }
}

void OrderedStatistics::merge_classes(std::size_t sorted)
{
    d_singles.clear(d_classes.size());
    std::uint32_t count = 0;
    for (const EventClass& event_class : d_classes) {
        if (event_class.hash == 0)
            continue;
        const std::uint32_t earlier = d_singles.add(event_class.hash, count);
        if (earlier == Table::absent) {
            d_classes[count++] = event_class;
            continue;
        }
        d_classes[earlier].probability += event_class.probability;
    }
    d_classes.resize(count);
    const auto last = d_classes.begin() + std::min<std::ptrdiff_t>(sorted, count);
    const auto is_likelier = [](const EventClass& a, const EventClass& b) {
        return a.probability > b.probability;
    };
    std::nth_element(d_classes.begin(), last, d_classes.end(), is_likelier);
    std::sort(d_classes.begin(), last, is_likelier);
}

void OrderedStatistics::reduce(BasisRow& row) const
{
    // No basis row has another's pivot, so the row's own bits say which to take.
    const Vector original = row.syndrome;
    for (const BasisRow& other : d_basis) {
        const std::uint64_t mask = original.has(other.pivot) ? ~std::uint64_t{0} : 0;
        for (std::size_t i = 0; i < original.words.size(); ++i) {
            row.syndrome.words[i] ^= other.syndrome.words[i] & mask;
            row.sum_of.words[i] ^= other.sum_of.words[i] & mask;
        }
    }
}

void OrderedStatistics::choose_basis(std::size_t rank)
{
    d_basis.clear();
    for (std::size_t i = 0; i < d_classes.size() && d_basis.size() < rank; ++i) {
        BasisRow row{d_classes[i].syndrome, {}, 0, d_classes[i].event};
        reduce(row);
        row.pivot = row.syndrome.lowest_bit();
        if (row.pivot == 256)
            continue;
        row.sum_of.flip(d_basis.size());
        for (BasisRow& other : d_basis)
            if (other.syndrome.has(row.pivot)) {
                other.syndrome ^= row.syndrome;
                other.sum_of ^= row.sum_of;
            }
        d_basis.push_back(row);
    }
}

void OrderedStatistics::make_hashes()
{
    // A linear hash that is zero on the basis: any values on the other bits fix those of the
    // pivots.
    std::mt19937_64 random(1); // NOLINT: any fixed numbers will do
    std::array<std::uint64_t, 256> of_bit{};
    std::generate(of_bit.begin(), of_bit.end(), random);
    for (const BasisRow& row : d_basis) {
        std::uint64_t sum = of_bit[row.pivot];
        for (std::size_t i = 0; i < row.syndrome.words.size(); ++i)
            for (std::uint64_t bits = row.syndrome.words[i]; bits != 0; bits &= bits - 1)
                sum ^= of_bit[64 * i + trailing_zeros(bits)];
        of_bit[row.pivot] = sum;
    }
    d_byte_hashes.assign(std::size_t{32} * 256, 0);
    for (std::size_t i = 0; i < d_byte_hashes.size(); ++i)
        if (i % 256 != 0)
            d_byte_hashes[i] = d_byte_hashes[i & (i - 1)] ^ of_bit[i / 256 * 8 + trailing_zeros(i)];
}

std::uint64_t OrderedStatistics::hash_of(const Vector& syndrome) const
{
    std::uint64_t hash = 0;
    for (std::size_t byte = 0; byte < 32; ++byte)
        hash ^= d_byte_hashes[256 * byte + (syndrome.words[byte / 8] >> byte % 8 * 8 & 255)];
    return hash;
}

bool OrderedStatistics::match(std::uint64_t wanted,
                              const std::function<bool(std::initializer_list<std::uint32_t>)>& take)
{
    if (wanted == 0)
        return take({});
    const auto count = static_cast<std::uint32_t>(d_classes.size());
    d_singles.clear(4 * count);
    for (std::uint32_t i = 0; i < count; ++i)
        d_singles.add(d_classes[i].hash, i);
    if (const std::uint32_t one = d_singles.find(wanted); one != Table::absent && take({one}))
        return true;
    for (std::uint32_t i = 0; i < count; ++i)
        if (const std::uint32_t j = d_singles.find(wanted ^ d_classes[i].hash);
            j < i && take({i, j}))
            return true;

    const std::uint32_t paired = std::min(count, most_paired);
    d_pairs.clear(paired * paired / 2);
    for (std::uint32_t i = 0; i < paired; ++i)
        for (std::uint32_t j = 0; j < i; ++j) {
            const std::uint64_t both = d_classes[i].hash ^ d_classes[j].hash;
            const std::uint32_t third = d_singles.find(wanted ^ both);
            if (third != Table::absent && third > i && take({i, j, third}))
                return true;
            const std::uint32_t pair = d_pairs.find(wanted ^ both);
            if (pair != Table::absent && pair / most_paired < j &&
                take({i, j, pair / most_paired, pair % most_paired}))
                return true;
            d_pairs.add(both, i * most_paired + j);
        }
    return false;
}

bool OrderedStatistics::solve(const Codeblock& codeblock, const ErrorEvents& events,
                              std::size_t word, const Accept& accept)
{
    const std::size_t rank = 8 * codeblock.parity() - spare_checks;
    list_classes(codeblock, events, word);
    merge_classes(sorted_per_rank * rank);
    choose_basis(rank);
    make_hashes();
    for (EventClass& event_class : d_classes)
        event_class.hash = hash_of(event_class.syndrome);
    merge_classes(most_paired);

    const Vector syndrome = as_vector(codeblock.syndrome(events.best(), word));
    bool accepted = false;
    int refused = 0;
    match(hash_of(syndrome), [&](std::initializer_list<std::uint32_t> classes) {
        Bytes candidate = events.best();
        const auto apply = [&](std::uint32_t number) {
            const ErrorEvents::Event& event = events.events()[number];
            for (std::size_t flip = event.first_flip; flip < event.end_flip; ++flip)
                candidate[events.flips()[flip] / 8] ^= 0x80 >> events.flips()[flip] % 8;
        };
        BasisRow rest{syndrome, {}, 0, 0};
        for (const std::uint32_t event_class : classes) {
            rest.syndrome ^= d_classes[event_class].syndrome;
            apply(d_classes[event_class].event);
        }
        reduce(rest);
        for (std::size_t row = 0; row < d_basis.size(); ++row)
            if (rest.sum_of.has(row))
                apply(d_basis[row].event);
        accepted = rest.syndrome.lowest_bit() == 256 && accept(candidate);
        return accepted || ++refused == most_false_matches;
    });
    return accepted;
}

} // namespace gr::viterbi
