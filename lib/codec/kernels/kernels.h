// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/puncturing.h"
#include "kernels/plan.h"
#include "kernels/points.h"
#include "kernels/soft_plan.h"
#include "kernels/tile_plan.h"

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <vector>

namespace gr::viterbi {

constexpr std::size_t gain_group = 16; ///< floats that are judged together
constexpr std::size_t max_lanes = 32;  ///< of 16 bits
constexpr std::size_t max_streams = 2 * max_lanes;
/// Kernels may read and write this many values past the end of their data.
constexpr std::size_t overrun = 2 * max_lanes;

/// 1.5 * 2^23. Floats this large are whole numbers, so adding it rounds to the nearest one, which
/// then stands in the low bits.
constexpr float float_rounder = 12582912;

/// The memory in which add-compare-select works, aligned for any vector.
/// Each step reads `metrics` and writes `spare`; then the two change places.
struct Workspace {
    Metric* metrics;
    Metric* spare;
    Metric* costs;        ///< room for two steps
    std::size_t step = 0; ///< which tells saturating metrics when to be renormalised
};

/// How floats become samples.
struct Gain {
    float factor;
    Sample limit;     ///< scaled values are clipped here
    Sample faint;     ///< a group whose scaled values are all this small has lost its resolution
    bool keeps_signs; ///< only 0 gives 0, so that a coarse sample still counts as right or wrong
};

/// The IEEE 754 bits of a float's magnitude. As integers they sort as the magnitudes do.
inline std::int32_t magnitude_bits(float item)
{
    std::int32_t bits = 0;
    std::memcpy(&bits, &item, sizeof bits);
    return bits & 0x7FFFFFFF;
}
constexpr std::int32_t infinity_bits = 0x7F800000;

/// Sums over some samples, from which a stream's gain follows their level.
struct Magnitudes {
    std::int32_t sum;
    std::int32_t present; ///< those that are not 0
    std::int32_t clipped;
};

/// Sums over some soft bits, which show how regular they are.
struct Correlation {
    std::int32_t energy;
    std::int32_t repeated; ///< each times the one two places later
};

/// A sum of multiples of rows, in GF(256).
struct Combination {
    static constexpr std::size_t unit = 32;

    const std::uint8_t* products; ///< [factor][32]: it times 0 to 15, then times 0 to 15 sixteens
    const std::uint8_t* factors;
    const std::uint8_t* rows;
    std::size_t count; ///< of factors and rows
    std::size_t width; ///< of a row: a multiple of `unit`
    std::uint8_t* sums;
};

/// A quick correlation with a sync word, which all its true places pass, and few others.
struct Screen {
    /// The offsets of the known values: even zeros, even ones, odd zeros, odd ones.
    std::array<std::vector<std::uint32_t>, 4> taps;
    bool signs_apart; ///< the even and the odd values may each be inverted
    Sample share;     ///< of the magnitudes' sum that the correlation must exceed, in Q15
};

/// Some hops of the Viterbi algorithm with one stream in each tile.
struct TileRun {
    const Sample* const* values; ///< each tile's, from step 0 on
    std::size_t first;
    std::size_t end;
    std::int8_t* metrics;
    std::int8_t* labels; ///< gets a row like `metrics` for each hop
    std::uint16_t* best; ///< gets each tile's best state at the end
};

/// A traceback over those hops.
struct TileTrace {
    const std::int8_t* labels;
    std::size_t first;
    std::size_t end;
    std::uint16_t* states;        ///< each tile's, which are moved from `end` to `first`
    std::uint8_t* const* symbols; ///< each tile's, from step 0 on; or null
};

/// The Viterbi algorithm with one stream in each lane. Memory is in whole vectors, and is counted
/// in 16-bit words also where the lanes are bytes.
struct LaneKernels {
    std::size_t streams = 0;
    /// vectors[i][lane] = rows[lane][first + i].
    void (*load)(const Sample* const* rows, std::size_t first, std::size_t count,
                 Sample* vectors) = nullptr;
    /// A step's decisions are Plan::row_words vectors.
    void (*advance)(const Plan& plan, Workspace& work, const Sample* vectors, std::size_t steps,
                    std::uint16_t* decisions) = nullptr;
    void (*best)(const Metric* metrics, std::size_t states, std::uint16_t* best) = nullptr;
    /// Moves `states` back over `steps` steps, and writes a vector of symbols for each.
    void (*trace)(const Plan& plan, const std::uint16_t* decisions, std::size_t steps,
                  std::uint16_t* states, std::uint16_t* symbols) = nullptr;
    /// rows[lane][first + i] = symbols[i][lane], in whole groups of 16 steps.
    void (*store)(const std::uint16_t* symbols, std::size_t steps, std::uint8_t* const* rows,
                  std::size_t first) = nullptr;
};

/// The per-sample work, for one instruction set. All sets give the same results.
struct Kernels {
    const char* name;
    /// 16-bit lanes in a vector. The plain set has 0, and none of the trellis kernels below:
    /// StateSearch then runs advance_plain().
    std::size_t lanes;

    /// Scales, rounds and clips groups of floats. It stops before one that has a NaN, a value of
    /// twice the limit, or only faint values, and returns the groups done.
    std::size_t (*scale_floats)(const float* items, std::size_t groups, Gain gain,
                                Sample* values) = nullptr;
    std::size_t (*scale_bytes)(const std::int8_t* items, std::size_t groups, Gain gain,
                               Sample* values) = nullptr;
    /// The highest magnitude_bits() of the finite items.
    std::int32_t (*largest_magnitude)(const float* items, std::size_t count) = nullptr;
    /// The items whose magnitude_bits() are from `least`, which is above 0, to just under `end`.
    std::int32_t (*count_magnitudes)(const float* items, std::size_t count, std::int32_t least,
                                     std::int32_t end) = nullptr;
    /// `count` is a multiple of max_lanes, up to 256.
    Magnitudes (*measure)(const Sample* values, std::size_t count, Sample limit) = nullptr;
    /// Writes `count` values of the mother stream, with zeros where none was sent.
    void (*depuncture)(const Sample* sent, Pattern pattern, std::size_t count,
                       Sample* values) = nullptr;

    /// As point_costs_plainly().
    void (*point_costs)(const PointTable& table, const Sample* samples, std::size_t count,
                        Sample* costs) = nullptr;

    /// The sum of the magnitudes.
    std::int32_t (*magnitude)(const Sample* values, std::size_t count) = nullptr;
    /// Turns values into soft bits in Q15: u (2 - |u|), where u is value / `full`, clipped to 1.
    Correlation (*soften)(const Sample* values, std::size_t count, Sample full,
                          Sample* soft) = nullptr;
    /// products[i] is the Q15 product of soft[i + tap] over the taps.
    void (*multiply_taps)(const Sample* soft, const int* taps, std::size_t tap_count,
                          std::size_t count, Sample* products) = nullptr;
    /// Sums products[i], and their squares, by i modulo `period`. Zeros must follow them.
    void (*fold)(const Sample* products, std::size_t count, std::size_t period, float* sums,
                 float* squares) = nullptr;

    /// States across the vector. A step's decisions are Plan::row_words words. `best`, if given,
    /// gets each step's best state, unless metrics saturate.
    void (*advance_states)(const Plan& plan, Workspace& work, const Sample* values,
                           std::size_t steps, std::uint64_t* decisions,
                           std::uint16_t* best) = nullptr;

    std::size_t tiles() const { return lanes / 8; }
    void (*advance_tiles)(const TilePlan& plan, const TileRun& job) = nullptr;
    void (*trace_tiles)(const TilePlan& plan, const TileTrace& job) = nullptr;

    LaneKernels exact_lanes{};
    LaneKernels saturating_lanes{};
    const LaneKernels& lanes_for(const WeightedTrellis& trellis) const
    {
        return trellis.saturates ? saturating_lanes : exact_lanes;
    }

    /// The BCJR algorithm's forward or backward recursion. Returns what it took off the rows to
    /// normalise them, or NaN if it gives up on probabilities. Instruction sets may differ by
    /// rounding here, and the plain one takes only logarithms.
    double (*sweep)(const SoftPlan& plan, const Sweep& job) = nullptr;
    void (*posteriors)(const SoftPlan& plan, const Posteriors& job) = nullptr;
    /// Returns how many branches it found.
    std::size_t (*survey)(const SoftPlan& plan, const Survey& job) = nullptr;

    void (*combine_rows)(const Combination& job) = nullptr;
    /// Writes those of the first `count` places that pass, and returns how many.
    std::size_t (*screen_marker)(const Screen& screen, const Sample* values, std::size_t count,
                                 std::uint32_t* places) = nullptr;
};

/// The set that simd_target() names.
const Kernels& active_kernels();
const Kernels& plain_kernels();
/// The sets that this CPU can run, widest first.
std::vector<const Kernels*> vector_kernels();

/// The Jacobian logarithm log2(2^a + 2^b) if `exact`, and else the larger.
float max_star(bool exact, float a, float b);
double sweep_plainly(const SoftPlan& plan, const Sweep& sweep);
void posteriors_plainly(const SoftPlan& plan, const Posteriors& job);
std::size_t survey_plainly(const SoftPlan& plan, const Survey& job);

/// The reference add-compare-select: as Kernels::advance_states, with 32-bit metrics.
void advance_plain(const Plan& plan, std::vector<std::int32_t>& metrics, std::size_t first_step,
                   const Sample* values, std::size_t steps, std::uint64_t* decisions,
                   std::uint16_t* best);

} // namespace gr::viterbi
