// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/kernels.h"
#include "outer/galois.h"

namespace gr::viterbi {

/// The codes of CCSDS 131.0-B and of DVB, in the conventional basis. A word of fewer than 255 bytes
/// is one of the shortened code.
class ReedSolomon
{
public:
    static constexpr std::size_t longest = 255;
    static constexpr std::size_t most_parity = 32;
    using Syndrome = std::array<std::uint8_t, most_parity>;

    /// `parity` is 16 or 32.
    static ReedSolomon ccsds(std::size_t parity);
    /// It has 16 bytes of parity.
    static ReedSolomon dvb();

    /// Writes the last `parity` of the word's bytes.
    void encode(std::uint8_t* word, std::size_t size) const;
    /// Linear in the word, and zero for a codeword.
    Syndrome syndrome(const std::uint8_t* word, std::size_t size) const;
    /// Finds the codeword with e errors beside the f erased positions, if 2 e + f <= parity.
    /// Returns the bytes changed; or nothing, and then changes none.
    std::optional<int> correct(std::uint8_t* word, std::size_t size,
                               const Bytes& erased = {}) const;

private:
    struct Tables;
    explicit ReedSolomon(const Tables& tables);
    using Polynomial = std::array<std::uint8_t, most_parity + 1>; // lowest term first
    using Values = std::array<std::uint8_t, 256>;

    /// Berlekamp and Massey's algorithm. Returns the degree that the locator should have.
    std::size_t extend_locator(Polynomial& locator, std::size_t erasures,
                               const Syndrome& syndrome) const;
    /// At the inverse of each position's locator, counted from the word's end.
    Values evaluate(const Polynomial& polynomial, std::size_t terms) const;

    const GaloisField& d_field;
    const Kernels& d_kernels = active_kernels();
    std::size_t d_parity;
    const Tables& d_tables;
};

} // namespace gr::viterbi
