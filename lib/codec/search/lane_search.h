// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/survivors.h"

#include <array>

namespace gr::viterbi {

/// The Viterbi algorithm on as many streams as a vector has lanes (inter-frame SIMD).
/// Steps count from start().
class LaneSearch
{
public:
    using States = std::array<std::uint16_t, max_streams>;
    /// Each lane's values, readable for `overrun` more.
    using Inputs = std::array<const Sample*, max_streams>;
    /// Each lane's symbols, writable in whole groups of 16.
    using Outputs = std::array<std::uint8_t*, max_streams>;

    /// Whether the kernels have lanes, and this trellis' metrics and decisions stay small in them.
    static bool suits(const WeightedTrellis& trellis, const Kernels& kernels, std::size_t rows);
    /// Rough CPU cycles for a step of all lanes; see StateSearch::step_cost().
    static std::size_t step_cost(const WeightedTrellis& trellis);

    LaneSearch(const WeightedTrellis& trellis, const Kernels& kernels);

    /// Saved metrics are rows, which each hold this many of every lane's.
    static constexpr std::size_t width = 1;
    std::size_t streams() const { return d_kernels.streams; }
    std::size_t index_of(std::size_t state, std::size_t lane) const
    {
        return state * streams() + lane;
    }

    /// Starts at step 0, with the metrics as they are.
    void start(const Inputs& values, std::size_t rows);
    void clear_metrics();
    void set_metrics(std::size_t lane, const Metrics& metrics);
    void get_metrics(std::size_t lane, Metrics& metrics) const;
    /// All lanes' metrics, by index_of(). Those with equal futures are equal.
    void save_metrics(std::vector<Metric>& saved) const;

    void advance_to(std::size_t end);
    States best_states();
    /// As StateSearch::trace(), in place. To write symbols, `first` must be a multiple of 16.
    void trace(States& states, std::size_t first, std::size_t end, const Outputs* symbols);

private:
    States unpacked_states() const;

    const LaneKernels& d_kernels;
    Plan d_plan;
    WorkMemory d_memory;
    DecisionRing<std::uint16_t> d_ring;
    Aligned<Sample> d_values;
    Aligned<std::uint16_t> d_symbols;
    Aligned<std::uint16_t> d_states; // a vector
    Inputs d_inputs{};
    std::size_t d_step = 0;
};

} // namespace gr::viterbi
