// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "alignment/syndrome_scorer.h"
#include "coders/error_meter.h"
#include "search/frame_search.h"

namespace gr::viterbi {

/// Verifies an alignment by Viterbi decoding some values, and taking the Fano metric of the best
/// path. Parity checks are quicker, but a tone or a related code passes many of them, and a weak
/// signal hardly any.
class LockVerifier
{
public:
    /// The most values that one verification decodes.
    static constexpr Position longest = 1 << 14;

    LockVerifier(const Code& code, const WeightedTrellis& trellis, const SyndromeScorer& scorer);

    /// Fano's metric of the best path, in bits. It falls with each value of noise, and rises with
    /// each of a signal whose rate the channel can bear. Values with a short period add nothing,
    /// and those with a longer one count for one period.
    double fano_metric(const RecentValues& values, Position first, Position end,
                       const Alignment& alignment);

private:
    /// Erases the pieces of d_sent that follow from their own last few values. Returns the Fano
    /// metric's bias for the rest: their message bits, and the bits that a mere pattern explains.
    double discount_patterns(std::size_t count);
    /// The lag at which d_sent repeats, or `count`.
    std::size_t period_of(std::size_t count) const;
    /// The correlation of the signs in these pieces with those `lag` later.
    double correlation(const std::size_t* first_words, std::size_t pieces, std::size_t lag) const;
    /// A correlation, less what the code itself causes by sending a bit twice at this lag.
    double excess_correlation(double correlation, std::size_t lag) const;
    /// Whether one of the code's outputs is nearly random while another is received well, as when
    /// the signal's code shares only some generators with this one.
    bool has_random_output(const Sample* samples, const std::uint8_t* sent,
                           std::size_t count) const;
    void depuncture(std::size_t sent_index, std::size_t count, std::size_t steps, Sample* samples);

    const WeightedTrellis& d_trellis;
    const SyndromeScorer& d_scorer;
    const Kernels& d_kernels = active_kernels();
    double d_rate;
    Puncturing d_puncturing;
    FrameSearch d_search;
    Reencoder d_reencoder;
    Aligned<Sample> d_sent;
    Aligned<Sample> d_samples;
    Bytes d_symbols;
    std::vector<std::uint64_t> d_signs;
    std::vector<std::size_t> d_informative; // the first words of the pieces that are not erased
    std::vector<float> d_llrs;
};

} // namespace gr::viterbi
