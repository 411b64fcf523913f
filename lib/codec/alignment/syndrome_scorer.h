// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "alignment/parity_checks.h"
#include "alignment/recent_values.h"

namespace gr::viterbi {

/// What is left of a correlation, on a scale up to 1, if a code's own repeated bits give `share`.
inline double correlation_beyond(double correlation, double share)
{
    constexpr double most_share = 0.9; // keeps a repetition code from dividing by zero
    share = std::min(share, most_share);
    return (correlation - share) / (1 - share);
}

/// Scores every alignment of a code on a segment of values, by its soft syndrome. This is the
/// syndrome method of node synchronisation.
///
/// A check's value is the product of its soft bits. A score is the sum of an alignment's checks
/// over the root of the sum of their squares. On noise of any level or kind, with signs that are
/// equally likely and independent, its tails are no heavier than a standard normal's.
class SyndromeScorer
{
public:
    /// Values after a segment that must be readable.
    static constexpr std::size_t look_ahead = 2 * max_lanes;

    SyndromeScorer(const Code& code, Modulation modulation);

    /// Those that the checks can tell apart. The first takes the values as they are.
    const std::vector<Alignment>& alignments() const { return d_alignments; }
    /// An alignment, and then those that pass the same checks and give another message.
    const std::vector<Alignment>& equivalents(std::size_t alignment) const
    {
        return d_equivalents[alignment];
    }
    /// The share of the sent bits that are a copy of the one `lag` before, or its inverse.
    double repeated_share(std::size_t lag) const;
    /// Values in a segment: enough for a score near 1.8 at the lowest useful signal level.
    std::size_t segment() const { return d_segment; }
    /// The index within a period of the sent value that an alignment has at `position`.
    std::size_t sent_index(const Alignment& alignment, Position position) const;

    /// Takes a segment that starts at a multiple of segment(). Returns whether it is
    /// informative, which a very regular one is not: a constant passes the checks of many codes.
    bool load(const Sample* values);
    float score(std::size_t alignment);

private:
    struct Term {
        std::uint32_t bin; // [check shape][place]
        float sign;
        bool operator<(const Term& other) const
        {
            return std::pair(bin, sign) < std::pair(other.bin, other.sign);
        }
    };
    struct Sums {
        bool ready = false;
        std::vector<float> checks;
        std::vector<float> squares;
        std::vector<float> bias; ///< what a constant in the input adds to `checks`
    };
    std::vector<Term> terms_of(const Alignment& alignment);
    void add_up(int q_delay, Sums& sums);

    const Kernels& d_kernels;
    ParityChecks d_checks;
    std::size_t d_places; // after which both the checks and the I,Q pairs repeat
    std::size_t d_lead;   // soft bits before a segment
    std::size_t d_segment;
    float d_full_scale;     // the value that is a sure bit, over the mean magnitude
    float d_regularity = 0; // of the segment: 0 for a signal or noise, 1 for a constant
    std::vector<std::vector<int>> d_shapes;
    std::vector<Alignment> d_alignments;
    std::vector<std::vector<Alignment>> d_equivalents;
    std::vector<std::vector<Term>> d_terms;
    std::vector<Sums> d_sums; // for each Q delay
    Aligned<Sample> d_soft;
    Aligned<Sample> d_arranged;
    Aligned<Sample> d_products;
};

} // namespace gr::viterbi
