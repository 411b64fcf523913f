// SPDX-License-Identifier: GPL-3.0-or-later
#include "recovery/ordered_statistics.h"

#include "support/builtins.h"

#include <cstring>

namespace gr::viterbi {
namespace {

constexpr std::size_t spare_checks = 32;   // the bits of an event's hash that carry information
constexpr std::size_t sorted_per_rank = 6; // enough of the likeliest to find a basis in; empirical
constexpr int most_false_matches = 4;      // chance alone gives one in six solves

/// A number in which every bit depends on all of these.
std::uint64_t scrambled(std::uint64_t bits)
{
    constexpr std::uint64_t golden = 0x9E3779B97F4A7C15; // 2^64 over the golden ratio
    bits *= golden;
    bits = (bits ^ bits >> 32) * golden;
    return bits ^ bits >> 32;
}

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
    d_events = &events;
    d_word = word;
    d_classes.resize(events.size() + 1);
    std::size_t count = 0;
    for (std::uint32_t i = 0; i < events.size(); ++i) {
        std::uint64_t hash = 0;
        events.for_bytes(i, word, codeblock.codewords(), [&](std::uint64_t place, unsigned flips) {
            hash ^= scrambled(place << 8 | flips) * (flips != 0 ? 1 : 0);
        });
        d_classes[count] = {events.probability(i), i, hash};
        count += hash != 0 ? 1 : 0;
    }
    d_classes.resize(count);
}

template <class Visit>
void OrderedStatistics::for_bits(std::uint32_t event, Visit visit) const
{
    d_events->for_bytes(event, d_word, d_tabulated->codewords(),
                        [&](std::size_t place, unsigned flips) {
                            for (; flips != 0; flips &= flips - 1)
                                visit(8 * place + 7 - trailing_zeros(flips));
                        });
}

OrderedStatistics::Vector OrderedStatistics::syndrome_of(std::uint32_t event) const
{
    Vector syndrome;
    for_bits(event, [&](std::size_t bit) { syndrome ^= d_bit_syndromes[bit]; });
    return syndrome;
}

void OrderedStatistics::hash_classes()
{
    // For each half of each byte of the codeword, the hashes of its 16 patterns of flips.
    std::vector<std::array<std::uint64_t, 16>> tables(d_bit_syndromes.size() / 4);
    for (std::size_t half = 0; half < tables.size(); ++half)
        for (std::size_t bit = 0; bit < 4; ++bit) {
            const std::uint64_t hash = hash_of(d_bit_syndromes[4 * half + 3 - bit]);
            for (std::size_t lower = 0; lower < 1U << bit; ++lower)
                tables[half][1U << bit | lower] = tables[half][lower] ^ hash;
        }
    for (EventClass& event_class : d_classes) {
        std::uint64_t hash = 0;
        d_events->for_bytes(event_class.event, d_word, d_tabulated->codewords(),
                            [&](std::size_t place, unsigned flips) {
                                hash ^= tables[2 * place][flips >> 4] ^
                                        tables[2 * place + 1][flips & 15];
                            });
        event_class.hash = hash;
    }
}

void OrderedStatistics::merge_classes(std::size_t sorted)
{
    d_table.clear(d_classes.size());
    std::uint32_t count = 0;
    for (const EventClass& event_class : d_classes) {
        if (event_class.hash == 0)
            continue;
        const std::uint32_t earlier = d_table.add(event_class.hash, count);
        if (earlier == HashTable::absent)
            d_classes[count++] = event_class;
        else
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
    BasisRow sum = row;
    for (std::size_t i = 0; i < d_pivots.words.size(); ++i)
        for (auto bits = row.syndrome.words[i] & d_pivots.words[i]; bits != 0; bits &= bits - 1) {
            const BasisRow& other = d_basis[d_row_with_pivot[64 * i + trailing_zeros(bits)]];
            sum.syndrome ^= other.syndrome;
            sum.sum_of ^= other.sum_of;
        }
    row = sum;
}

void OrderedStatistics::choose_basis(std::size_t rank)
{
    d_basis.clear();
    d_pivots = {};
    for (std::size_t i = 0; i < d_classes.size() && d_basis.size() < rank; ++i) {
        BasisRow row{syndrome_of(d_classes[i].event), {}, 0, d_classes[i].event};
        reduce(row);
        row.pivot = row.syndrome.lowest_bit();
        if (row.pivot == 256)
            continue;
        row.sum_of.flip(d_basis.size());
        const std::array<BasisRow, 2> added{BasisRow{}, row}; // a branch would be mispredicted
        for (BasisRow& other : d_basis) {
            const BasisRow& own = added[other.syndrome.has(row.pivot) ? 1 : 0];
            other.syndrome ^= own.syndrome;
            other.sum_of ^= own.sum_of;
        }
        d_pivots.flip(row.pivot);
        d_row_with_pivot[row.pivot] = d_basis.size();
        d_basis.push_back(row);
    }
}

void OrderedStatistics::make_hashes()
{
    // A linear hash that is zero on the basis: any values on the other bits fix those of the
    // pivots.
    std::array<std::uint64_t, 256> of_bit{};
    for (std::size_t bit = 0; bit < of_bit.size(); ++bit)
        of_bit[bit] = scrambled(bit + 1);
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

bool OrderedStatistics::solve(const Codeblock& codeblock, const ErrorEvents& events,
                              std::size_t word, const Accept& accept)
{
    const std::size_t rank = 8 * codeblock.parity() - spare_checks;
    list_classes(codeblock, events, word);
    merge_classes(sorted_per_rank * rank);
    choose_basis(rank);
    make_hashes();
    hash_classes();
    merge_classes(SubsetSearch::most_paired);
    std::vector<std::uint64_t> hashes;
    hashes.reserve(d_classes.size());
    for (const EventClass& event_class : d_classes)
        hashes.push_back(event_class.hash);

    const Vector syndrome = as_vector(codeblock.syndrome(events.best(), word));
    bool accepted = false;
    int refused = 0;
    d_subsets.run(hashes, hash_of(syndrome), [&](std::initializer_list<std::uint32_t> classes) {
        Bytes candidate = events.best();
        const auto apply = [&](std::uint32_t number) {
            for_bits(number, [&](std::size_t bit) {
                candidate[bit / 8 * codeblock.codewords() + word] ^= 0x80 >> bit % 8;
            });
        };
        BasisRow rest{syndrome, {}, 0, 0};
        for (const std::uint32_t event_class : classes) {
            rest.syndrome ^= syndrome_of(d_classes[event_class].event);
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
