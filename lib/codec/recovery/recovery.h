// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/link_decoder.h>

#include "recovery/inner_decoder.h"
#include "recovery/ordered_statistics.h"

namespace gr::viterbi {

/// Goes back to the soft values of a frame that Viterbi and the outer check have lost. It pins the
/// known bits in a BCJR pass, and tries generalised minimum distance (GMD) decoding, which erases
/// the least reliable bytes, and then OrderedStatistics.
///
/// It accepts a codeword only if -log2 P(codeword | values, pins) is 30 bits short of its checks.
/// At most 2^(checks - 30) words are that likely, and a wrong one meets the checks once in
/// 2^checks, so a try gives a false codeword about once in 1e9, however it was found.
class Recovery
{
public:
    explicit Recovery(InnerDecoder& inner) : d_inner(inner) {}

    /// Finds the `open` codewords of a block whose others are right. Each one found is pinned,
    /// which helps the rest; so there are at most as many rounds as codewords.
    bool solve(const Codeblock& codeblock, Bytes& block, std::vector<std::size_t> open,
               Effort effort);
    /// Tries the likeliest paths against the CRC.
    bool try_list(const Codeblock& codeblock, Bytes& block, Effort effort);

private:
    double log_probability(const float* llrs);
    /// Of the path, given the values and the pins, in bits.
    double entropy();
    /// If the word is likely enough, pins it and copies it to `block`.
    bool accept(const Codeblock& codeblock, const Bytes& candidate, std::size_t word, Bytes& block);
    /// Writes the likeliest value of each bit, and how sure each byte is.
    void decide_bits(const Codeblock& codeblock);
    bool try_erasures(const Codeblock& codeblock, std::size_t word, Bytes& block);

    InnerDecoder& d_inner;
    double d_total = 0; // log_probability() with the pins as they stand
    std::vector<float> d_posteriors;
    Bytes d_likeliest;
    std::vector<float> d_reliabilities;
    ErrorEvents d_events;
    OrderedStatistics d_solver;
};

} // namespace gr::viterbi
