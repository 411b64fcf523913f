// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/layout.h"

namespace gr::viterbi {

struct Detection {
    FrameLocation location;
    float score;
};

/// Finds sync words in soft values. A score is their correlation with the sync word over the root
/// of their energy: about normal in noise of any level, and at most the root of the known values.
class SyncSearch
{
public:
    /// Locations for one find() that stay in the cache.
    static constexpr Position batch = 4096;
    /// An alignment may put a stream's first value this early.
    static constexpr Position earliest_start = -2 * most_q_delay;

    SyncSearch(const Layout& layout, const RecentValues& values);

    /// Noise passes this about once in two frames' lengths, under all alignments together.
    float threshold() const { return d_threshold; }
    /// Enough at a location where a sync word is due.
    float due_threshold() const { return d_threshold - due_margin; }
    /// Noise passes this about once in 1e9 values, or as seldom as the sync word's length allows.
    float sure_threshold() const { return d_sure_threshold; }
    /// The values from a location's start that its score takes, under any alignment.
    Position span() const { return static_cast<Position>(d_span) + 2 * d_most_q_delay; }
    /// The largest sample for which the screen's sums fit in 16 bits.
    int sample_limit() const { return static_cast<int>(32767 / d_most_known); }

    float score(const FrameLocation& location) const;
    /// The values whose signs contradict an uncoded sync word.
    int errors(const FrameLocation& location) const;
    /// With the signs that suit it best. The location's own win a tie.
    Detection with_best_signs(const FrameLocation& location) const;
    /// All that reach the threshold, by their start, and then best first.
    std::vector<Detection> find(Position first, Position end);

private:
    static constexpr float due_margin = 0.5; // standard deviations of noise; empirical

    struct Sums {
        std::array<std::int32_t, 2> matches; // of I and of Q
        float root_energy;
    };
    Sums sums_of(const FrameLocation& location, const KnownValues& pattern) const;
    static float score_of(const Sums& sums, const Alignment& alignment);

    const Layout& d_layout;
    const RecentValues& d_values;
    const Kernels& d_kernels = active_kernels();
    std::vector<int> d_q_delays;
    std::vector<std::pair<std::size_t, Screen>> d_screens; // with their variants
    Position d_most_q_delay = 0;
    std::size_t d_most_known = 0;
    std::size_t d_span = 0;
    float d_threshold = 0;
    float d_sure_threshold = 0;
    std::vector<Sample> d_arranged;
    std::vector<std::uint32_t> d_passed;
};

} // namespace gr::viterbi
