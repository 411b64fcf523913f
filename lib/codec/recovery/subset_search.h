// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

namespace gr::viterbi {

/// From hashes that are not zero to numbers, by open addressing.
class HashTable
{
public:
    static constexpr std::uint32_t absent = ~0U;

    void clear(std::size_t entries)
    {
        std::size_t size = 16;
        while (size < 4 * entries)
            size *= 2;
        d_slots.assign(size, {0, absent});
    }
    /// The number that the hash had before.
    std::uint32_t add(std::uint64_t hash, std::uint32_t number)
    {
        Slot& slot = d_slots[slot_of(hash)];
        if (slot.number != absent)
            return slot.number;
        slot = {static_cast<std::uint32_t>(hash >> 32), number};
        return absent;
    }
    std::uint32_t find(std::uint64_t hash) const { return d_slots[slot_of(hash)].number; }

private:
    struct Slot {
        std::uint32_t check;
        std::uint32_t number;
    };
    std::size_t slot_of(std::uint64_t hash) const
    {
        std::size_t slot = hash & (d_slots.size() - 1);
        while (d_slots[slot].number != absent && d_slots[slot].check != hash >> 32)
            slot = (slot + 1) & (d_slots.size() - 1);
        return slot;
    }

    std::vector<Slot> d_slots;
};

/// Finds up to four hashes whose XOR is a given one, by meeting in the middle.
class SubsetSearch
{
public:
    /// A set of three has two of this many first hashes, and a set of four has only those.
    static constexpr std::uint32_t most_paired = 256;
    /// Gets the indices of a set, and says whether to stop.
    using Take = std::function<bool(std::initializer_list<std::uint32_t>)>;

    /// Calls take() with such sets, the smaller first. `hashes` must all differ.
    void run(const std::vector<std::uint64_t>& hashes, std::uint64_t wanted, const Take& take);

private:
    /// A bit for each hash, which spares nearly all lookups that would find nothing.
    template <int index_bits>
    class Filter
    {
    public:
        void clear() { d_words.assign(std::size_t{1} << index_bits >> 6, 0); }
        void add(std::uint64_t hash) { d_words[word_of(hash)] |= std::uint64_t{1} << hash % 64; }
        bool may_have(std::uint64_t hash) const
        {
            return (d_words[word_of(hash)] >> hash % 64 & 1) != 0;
        }

    private:
        static std::size_t word_of(std::uint64_t hash) { return hash >> (64 + 6 - index_bits); }
        std::vector<std::uint64_t> d_words;
    };

    std::uint32_t find(std::uint64_t hash) const
    {
        return d_has_single.may_have(hash) ? d_singles.find(hash) : HashTable::absent;
    }

    HashTable d_singles;
    Filter<19> d_has_single;
    Filter<21> d_has_pair;
};

} // namespace gr::viterbi
