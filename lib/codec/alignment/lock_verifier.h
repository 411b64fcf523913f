// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "alignment/syndrome_scorer.h"
#include "coders/error_meter.h"
#include "search/frame_search.h"

namespace gr::viterbi {

/// Decodes a stretch of values, to see whether the code truly explains them. Parity checks are
/// quick, but a tone or a kindred code passes many of them, and a weak signal hardly any.
class Witness
{
public:
    /// The most values for one look.
    static constexpr Position longest = 1 << 14;

    Witness(const Code& code, const WeightedTrellis& trellis, const Scorer& scorer);

    /// Fano's metric of the best path, in bits. It falls with each value of noise, and rises with
    /// each of a signal whose rate the channel can bear. What is regular counts for nothing, and
    /// what repeats counts once.
    double evidence(const RecentValues& values, Position first, Position end,
                    const Alignment& alignment);

private:
    /// Erases the pieces of d_sent that follow from their own last few values. Returns the bits
    /// that the rest must earn: their message's, and those that a mere pattern would explain.
    double discount_patterns(std::size_t count);
    /// The lag at which d_sent repeats, or `count`.
    std::size_t period_of(std::size_t count) const;
    /// Of the signs in these pieces with those `lag` later.
    double correlation(const std::size_t* first_words, std::size_t pieces, std::size_t lag) const;
    /// Less what the code's own copies of bits give at this lag.
    double beyond_the_codes(double correlation, std::size_t lag) const;
    /// Whether one place in the code's period is hardly better than a coin while another is good.
    bool has_deaf_output(const Sample* samples, const std::uint8_t* sent, std::size_t count) const;
    void depuncture(std::size_t sent_index, std::size_t count, std::size_t steps, Sample* samples);

    const WeightedTrellis& d_trellis;
    const Scorer& d_scorer;
    const Kernels& d_kernels = active_kernels();
    double d_rate;
    Puncturing d_puncturing;
    FrameSearch d_search;
    Reencoder d_reencoder;
    Aligned<Sample> d_sent;
    Aligned<Sample> d_samples;
    Bytes d_symbols;
    std::vector<std::uint64_t> d_signs;
    std::vector<std::size_t> d_telling; // the first words of the pieces that are not erased
    std::vector<float> d_llrs;
};

} // namespace gr::viterbi
