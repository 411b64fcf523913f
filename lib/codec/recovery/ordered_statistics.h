// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "recovery/error_events.h"
#include "recovery/subset_search.h"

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

    static Vector as_vector(const ReedSolomon::Syndrome& syndrome);
    /// Makes a class of each event that changes the codeword.
    void list_classes(const Codeblock& codeblock, const ErrorEvents& events, std::size_t word);
    /// Calls visit() with each bit of that codeword that an event changes.
    template <class Visit>
    void for_bits(std::uint32_t event, Visit visit) const;
    Vector syndrome_of(std::uint32_t event) const;
    /// Adds up the probabilities of classes with one hash, drops those with none, and sorts the
    /// likeliest.
    void merge_classes(std::size_t sorted);
    /// Takes the basis out of `row`.
    void reduce(BasisRow& row) const;
    void choose_basis(std::size_t rank);
    void make_hashes();
    void hash_classes();
    std::uint64_t hash_of(const Vector& syndrome) const;

    const Codeblock* d_tabulated = nullptr;
    const ErrorEvents* d_events = nullptr;
    std::uint32_t d_word = 0;
    std::vector<Vector> d_bit_syndromes; // for each bit of a codeword
    std::vector<EventClass> d_classes;
    std::vector<BasisRow> d_basis;
    Vector d_pivots;
    std::array<std::uint8_t, 256> d_row_with_pivot{};
    std::vector<std::uint64_t> d_byte_hashes; // [byte of a syndrome][its value]
    HashTable d_table;
    SubsetSearch d_subsets;
};

} // namespace gr::viterbi
