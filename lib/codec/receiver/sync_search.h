// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/layout.h"

namespace gr::viterbi {

struct Sighting {
    Place place;
    float score;
};

/// Finds markers in soft values. A score is their correlation with the marker over the root of
/// their energy: about normal in noise of any level, and at most the root of the known values.
class MarkerSearch
{
public:
    /// Places for one find() that stay in the cache.
    static constexpr Position stretch = 4096;
    /// An alignment may put a stream's first value this early.
    static constexpr Position earliest_start = -2 * most_q_delay;

    MarkerSearch(const Layout& layout, const RecentValues& values);

    /// Noise passes this about once in two frames' lengths, under all alignments together.
    float threshold() const { return d_threshold; }
    /// Enough at a place where a marker is due.
    float vouching() const { return d_threshold - 0.5F; }
    /// Noise passes this about once in 1e9 values, or as seldom as the marker's length allows.
    float certainty() const { return d_certainty; }
    /// The values from a place's start that its score takes, under any alignment.
    Position span() const { return static_cast<Position>(d_span) + 2 * d_most_q_delay; }
    /// The largest sample for which the screen's sums fit in 16 bits.
    int sample_limit() const { return static_cast<int>(32767 / d_most_known); }

    float score(const Place& place) const;
    /// The values whose signs contradict an uncoded marker.
    int errors(const Place& place) const;
    /// With the signs that suit it best. The place's own win a tie.
    Sighting with_best_signs(const Place& place) const;
    /// All that reach the threshold, by their start, and then best first.
    std::vector<Sighting> find(Position first, Position end);

private:
    struct Sums {
        std::array<std::int32_t, 2> matches; // of I and of Q
        float root_energy;
    };
    Sums sums_of(const Place& place, const MarkerPattern& pattern) const;
    static float score_of(const Sums& sums, const Alignment& alignment);

    const Layout& d_layout;
    const RecentValues& d_values;
    const Kernels& d_kernels = active_kernels();
    std::vector<int> d_q_delays;
    std::vector<std::pair<std::size_t, Screen>> d_screens; // with their forms
    Position d_most_q_delay = 0;
    std::size_t d_most_known = 0;
    std::size_t d_span = 0;
    float d_threshold = 0;
    float d_certainty = 0;
    std::vector<Sample> d_arranged;
    std::vector<std::uint32_t> d_passed;
};

} // namespace gr::viterbi
