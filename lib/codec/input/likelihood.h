// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What a decoded path says of the channel, and how well it explains the samples.

#include "kernels/kernels.h"

namespace gr::viterbi {

inline double total_magnitude(const Sample* samples, std::size_t count)
{
    std::int64_t sum = 0;
    for (std::size_t i = 0; i < count; ++i)
        sum += samples[i] < 0 ? -samples[i] : samples[i];
    return static_cast<double>(sum);
}

/// Sums over the samples that are no erasures, each negated where the path sent a 0.
struct Agreement {
    static Agreement of(const Sample* samples, const std::uint8_t* sent, std::size_t count);
    Agreement& operator+=(const Agreement& other);

    /// The signal's power over twice the noise's.
    double es_over_n0() const;
    /// What turns a sample into an LLR to base 2, in Gaussian noise.
    float llr_factor() const;

    std::int64_t count = 0;
    std::int64_t errors = 0;
    std::int64_t sum = 0;
    std::int64_t squares = 0;
};

struct SnrEstimate {
    Agreement agreement;
    double es_over_n0;
};

/// Measures Es/N0 piece by piece, because the gain moves while a burst comes in. Pieces that reach
/// the samples' `limit` have lost some of their noise, and count only if there are no others.
SnrEstimate measure_snr(const Sample* samples, const std::uint8_t* sent, std::size_t count,
                        int limit);

/// Turns samples into LLRs to base 2, with the level and the noise that the path shows near each.
///
/// Returns the log, to base 2, of how much likelier the samples' signs are under the path than
/// under coin tosses. Less the bits that chose the path, that is Fano's metric. Signs that are coin
/// tosses make it exceed b about once in 2^b tries.
double weigh_samples(const Sample* samples, const std::uint8_t* sent, std::size_t count,
                     float* llrs);

} // namespace gr::viterbi
