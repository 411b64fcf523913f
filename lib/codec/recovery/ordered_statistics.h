// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "recovery/error_events.h"

namespace gr::viterbi {

/// Ordered-statistics decoding (OSD) over the trellis's error events. It finds events whose
/// syndromes add up to a codeword's, which is linear in them.
///
/// The likeliest events take all but 32 of the checks, as a basis that any sum of them can be
/// solved for. The spare checks give every other event a hash, and tables find up to four whose
/// hashes add up to the syndrome's.
class OrderedStatistics
{
public:
    /// Gets a block in which the word is a codeword, and says whether to stop.
    using Accept = std::function<bool(const Bytes&)>;

    bool solve(const Codeblock& codeblock, const ErrorEvents& events, std::size_t word,
               const Accept& accept);

private:
    /// 256 bits over GF(2).
    struct Vector {
        std::array<std::uint64_t, 4> words{};
        Vector& operator^=(const Vector& other);
        bool has(std::size_t bit) const { return (words[bit / 64] >> bit % 64 & 1) != 0; }
        void flip(std::size_t bit) { words[bit / 64] ^= std::uint64_t{1} << bit % 64; }
        /// 256 if there is none.
        std::size_t lowest_bit() const;
    };
    /// Events that are alike for this codeword.
    struct EventClass {
        Vector syndrome;
        float probability;
        std::uint32_t event;
        std::uint64_t hash;
    };
    struct BasisRow {
        Vector syndrome;
        Vector sum_of; // which rows' own events
        std::size_t pivot;
        std::uint32_t event;
    };
    /// From hashes that are not zero to numbers, by open addressing.
    class Table
    {
    public:
        static constexpr std::uint32_t absent = ~0U;
        void clear(std::size_t entries);
        /// The number that the hash had before.
        std::uint32_t add(std::uint64_t hash, std::uint32_t number);
        std::uint32_t find(std::uint64_t hash) const { return d_slots[slot_of(hash)].number; }

    private:
        struct Slot {
            std::uint32_t check;
            std::uint32_t number;
        };
        std::size_t slot_of(std::uint64_t hash) const;
        std::vector<Slot> d_slots;
    };

    static Vector as_vector(const ReedSolomon::Syndrome& syndrome);
    void list_classes(const Codeblock& codeblock, const ErrorEvents& events, std::size_t word);
    /// Adds up the probabilities of classes with one hash, drops those with none, and sorts the
    /// likeliest.
    void merge_classes(std::size_t sorted);
    /// Takes the basis out of `row`.
    void reduce(BasisRow& row) const;
    void choose_basis(std::size_t rank);
    void make_hashes();
    std::uint64_t hash_of(const Vector& syndrome) const;
    /// Calls take() with sets of classes whose hashes add up to `wanted`, until it returns true.
    bool match(std::uint64_t wanted,
               const std::function<bool(std::initializer_list<std::uint32_t>)>& take);

    const Codeblock* d_tabulated = nullptr;
    std::vector<Vector> d_bit_syndromes; // for each bit of a codeword
    std::vector<EventClass> d_classes;
    std::vector<BasisRow> d_basis;
    std::vector<std::uint64_t> d_byte_hashes; // [byte of a syndrome][its value]
    Table d_singles;
    Table d_pairs;
};

} // namespace gr::viterbi
