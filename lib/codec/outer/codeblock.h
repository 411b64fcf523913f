// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/link.h>

#include "outer/reed_solomon.h"

namespace gr::viterbi {

/// What follows a sync word: the payload, then the parity of its interleaved codewords, randomised.
/// A `block` is always as it was sent.
class Codeblock
{
public:
    Codeblock(const LinkFormat& format, std::size_t payload_size);
    /// One whose payload is randomised after `clear_bytes`, and only then gets its parity.
    static Codeblock randomised_first(LinkFormat format, std::size_t clear_bytes);

    std::size_t payload_size() const { return d_payload_size; }
    std::size_t size() const { return d_randomiser.size(); }
    std::size_t parity() const { return d_parity; }
    /// Byte i belongs to codeword i modulo this.
    std::size_t codewords() const { return d_codewords; }
    std::size_t word_size() const { return size() / d_codewords; }
    const std::optional<Crc>& crc() const { return d_crc; }

    /// Refuses a payload whose CRC is wrong, and adds one that is missing.
    Bytes encode(Bytes payload) const;
    /// Its first `count` bytes.
    Bytes derandomised(const Bytes& block, std::size_t count) const;
    Bytes payload_of(const Bytes& block) const { return derandomised(block, d_payload_size); }
    /// True also if there is none.
    bool passes_crc(const Bytes& block) const;
    /// Whether Reed-Solomon can correct it, and it then passes the CRC.
    bool passes(Bytes block) const;

    /// As ReedSolomon::correct(), for one codeword.
    std::optional<int> correct(Bytes& block, std::size_t word, const Bytes& erased = {}) const;
    ReedSolomon::Syndrome syndrome(const Bytes& block, std::size_t word) const;
    /// What a flip of one bit of a codeword, counted from its first, adds to the syndrome.
    ReedSolomon::Syndrome syndrome_of_bit(std::size_t bit) const;

    /// Whether a block that is read whole bytes early or late, or inverted, can pass every check.
    /// Reed-Solomon is cyclic, and the 255-bit sequence and a constant are both codewords.
    bool passes_when_shifted() const { return d_passes_when_shifted; }
    /// Whether a block of codewords still is one when it is read a bit late, as constants and the
    /// randomiser's shifts are. Idle signals give such patterns at any position and under many
    /// links, and so do padded frames once their headers are "corrected" away.
    bool is_pattern(const Bytes& block) const;
    /// Whether every codeword is a constant under the randomiser.
    bool is_constant(const Bytes& block) const;
    /// Whether a constant went on the air in place of a randomised block, as in a bare carrier.
    bool is_unmodulated(const Bytes& block) const;

private:
    using Word = std::array<std::uint8_t, ReedSolomon::longest>;
    Word extract(const Bytes& block, std::size_t word) const;
    void insert(const Word& bytes, std::size_t word, Bytes& block) const;

    std::size_t d_payload_size;
    std::size_t d_parity;
    std::size_t d_codewords;
    bool d_is_randomised;
    bool d_passes_when_shifted;
    Bytes d_randomiser;   // lies over the codewords
    Bytes d_payload_mask; // lies over the payload; the same, unless it is randomised first
    std::optional<Crc> d_crc;
    std::optional<ReedSolomon> d_reed_solomon;
    std::array<std::uint8_t, 256> d_to_sent{};
    std::array<std::uint8_t, 256> d_from_sent{};
};

} // namespace gr::viterbi
