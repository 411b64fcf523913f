// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/code.h>

namespace gr::viterbi {

/// A code's generators as tables, which encode a group of eight steps at a time.
///
/// The bits that enter the registers are packed MSB first, k bytes to a group. A group's 8n coded
/// bits are the XOR of one table entry for each byte that its steps can see.
class Convolver
{
public:
    explicit Convolver(const Code& code);

    /// Bytes before a group that it depends on.
    std::size_t history() const { return d_history; }
    /// `entering` is preceded by history() bytes. Writes 8n bits for each group, one a byte.
    void convolve(const std::uint8_t* entering, std::size_t groups, std::uint8_t* coded) const;
    /// Encodes steps whose entering bits are one a byte, and preceded by those of memory() steps.
    /// The result lasts until the next call.
    std::uint8_t* convolve_bits(const std::uint8_t* entering, std::size_t steps);

private:
    template <std::size_t fixed_n>
    void convolve_words(const std::uint8_t* entering, std::size_t groups,
                        std::uint8_t* coded) const;

    std::size_t d_k;
    std::size_t d_n;
    std::size_t d_memory;
    std::size_t d_history;
    std::vector<std::uint64_t> d_tables; // [byte seen][its value][n words]
    Bytes d_packed;
    Bytes d_coded;
};

} // namespace gr::viterbi
