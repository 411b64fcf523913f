// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The BCJR algorithm, with neighbouring states in the lanes of a vector.
//
//   llrs   [step][column]
//   rows   [step][state]: alpha or beta
// A branch's gain is its metric, gamma. Every few rows are normalised by their highest value. That
// keeps logarithms near zero, where floats are finest, and probabilities in range.

#include "kernels/soft-branches-inl.h"
#include "support/builtins.h"

#include <cmath>

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

constexpr std::size_t float_lanes = lanes / 2;

template <Arithmetic arithmetic, class D, std::size_t fixed_vectors>
struct SoftKernels {
    using P = Paths<arithmetic, D>;
    using Side = PathExtender<arithmetic, D, fixed_vectors>;
    using V = Vec<D>;
    static constexpr std::size_t width = MaxLanes(D());

    static HWY_FLATTEN double run(const SoftPlan& plan, const Sweep& shared)
    {
        constexpr std::size_t period = 8;
        const D d;
        const Sweep job = shared;
        const Side side(plan, job.backward ? plan.backward : plan.forward, job.scratch);
        const std::size_t size = side.vectors() * width;
        ColumnGains<arithmetic> gains;
        float* stored = job.rows + (job.backward ? job.steps * size : 0);
        // A row of a fixed size stays in registers, so that a step does not wait for its stores.
        HWY_ALIGN float held[2][std::max<std::size_t>(fixed_vectors, 1) * width];
        copy_fixed_row(stored, held[0]);
        double taken_off = 0;
        for (std::size_t done = 0; done < job.steps; done += soft_piece) {
            const std::size_t count = std::min(soft_piece, job.steps - done);
            const std::size_t first = job.backward ? job.steps - done - count : done;
            if (!gains.load(job.llrs + first * side.columns(), count * side.columns()))
                return NAN;
            for (std::size_t i = 0; i < count; ++i) {
                const float* old =
                    std::exchange(stored, job.backward ? stored - size : stored + size);
                float* next = fixed_vectors != 0 ? held[1] : stored;
                side.extend(gains, job.backward ? count - 1 - i : i,
                            fixed_vectors != 0 ? held[0] : old,
                            [&](std::size_t vector, V one, V other, std::size_t branch) HWY_ATTR {
                                auto both = P::plus(one, other);
                                if (branch > 0)
                                    both = P::plus(both, Load(d, next + vector * width));
                                Store(both, d, next + vector * width);
                            });
                if (i % period == period - 1)
                    normalise(next, size, taken_off);
                copy_fixed_row(next, stored);
                copy_fixed_row(next, held[0]);
            }
        }
        return taken_off;
    }

    static HWY_INLINE void copy_fixed_row(const float* from, float* to)
    {
#pragma GCC unroll 16
        for (std::size_t i = 0; i != fixed_vectors; ++i)
            Store(Load(D(), from + i * width), D(), to + i * width);
    }

    static HWY_INLINE V highest_of(const float* items, std::size_t count)
    {
        auto highest = Load(D(), items);
        for (std::size_t i = width; i < count; i += width)
            highest = Max(highest, Load(D(), items + i));
        return MaxOfLanes(D(), highest);
    }

    static HWY_INLINE void normalise(float* row, std::size_t size, double& taken_off)
    {
        const auto factor = P::normaliser(highest_of(row, size), taken_off);
        for (std::size_t i = 0; i < size; i += width)
            Store(P::times(Load(D(), row + i), factor), D(), row + i);
    }

    /// LLRs that are finished together, a vector of them at a time.
    class LlrQueue
    {
    public:
        HWY_INLINE LlrQueue() {} // NOLINT: a default one would be compiled for another target

        /// Takes a column's LLR from the paths through each branch.
        /// @param with_bit the branches whose lane 0 has a 0 there, and those with a 1
        HWY_INLINE void add(Mask<D> flipped, const std::vector<std::size_t>* with_bit,
                            const float* paths, float* target)
        {
            const D d;
            // For the paths with a 0 and for those with a 1, folds join(sum, path, the bit's top).
            const auto fold = [&](V start, V zeros_top, V ones_top, auto join) HWY_ATTR {
                V sums[2] = {start, start};
                for (std::size_t bit = 0; bit < 2; ++bit) {
                    const auto top =
                        IfThenElse(bit == 0 ? flipped : Not(flipped), ones_top, zeros_top);
                    for (const std::size_t index : with_bit[bit])
                        sums[bit] = join(sums[bit], Load(d, paths + index * width), top);
                }
                d_sums[0][d_count] = IfThenElse(flipped, sums[1], sums[0]);
                d_sums[1][d_count] = IfThenElse(flipped, sums[0], sums[1]);
            };
            fold(P::none(), Zero(d), Zero(d), [](V sum, V path, V /*top*/) HWY_ATTR {
                return P::are_logs ? Max(sum, path) : Add(sum, path);
            });
            if constexpr (arithmetic == Arithmetic::log_map) {
                const auto zeros_top = MaxOfLanes(d, d_sums[0][d_count]);
                const auto ones_top = MaxOfLanes(d, d_sums[1][d_count]);
                d_offsets[d_count] = GetLane(Sub(ones_top, zeros_top));
                fold(Zero(d), zeros_top, ones_top, [](V sum, V path, V top) HWY_ATTR {
                    return Add(sum, power_of_two(D(), Sub(path, top)));
                });
            }
            d_targets[d_count] = target;
            if (++d_count == width)
                flush();
        }

        HWY_INLINE void flush()
        {
            const D d;
            const auto zeros = across<width>(d_sums[0]);
            const auto ones = across<width>(d_sums[1]);
            HWY_ALIGN float llrs[width];
            Store(arithmetic == Arithmetic::max_log ? Sub(ones, zeros)
                                                    : log_of_ratio(d, ones, zeros),
                  d, llrs);
            for (std::size_t i = 0; i < d_count; ++i)
                *d_targets[i] = d_offsets[i] + llrs[i];
            d_count = 0;
        }

    private:
        /// For `width` vectors, lane i has the sum of the lanes of vector i.
        template <std::size_t count>
        static HWY_INLINE V across(const V* vectors)
        {
            if constexpr (count == 1) {
                return *vectors;
            } else {
                const auto low = across<count / 2>(vectors);
                const auto high = across<count / 2>(vectors + count / 2);
                const auto even = ConcatEven(D(), high, low);
                const auto odd = ConcatOdd(D(), high, low);
                return arithmetic == Arithmetic::max_log ? Max(even, odd) : Add(even, odd);
            }
        }

        V d_sums[2][width] = {};
        float d_offsets[width] = {};
        float* d_targets[width] = {};
        std::size_t d_count = 0;
    };

    static HWY_FLATTEN void run(const SoftPlan& plan, const Posteriors& shared)
    {
        const Posteriors job = shared;
        const Side side(plan, plan.backward, job.scratch);
        const std::size_t size = plan.row();
        float* paths = job.scratch + plan.gains_room();
        ColumnGains<arithmetic> gains;
        LlrQueue queue;
        for (std::size_t step = 0; step < job.steps; ++step) {
            if (step % soft_piece == 0)
                gains.load(job.llrs + step * side.columns(),
                           std::min(soft_piece, job.steps - step) * side.columns());
            side.join(gains, step % soft_piece, job.betas + (step + 1) * size,
                      job.alphas + step * size, paths);
            for (std::size_t column = job.first_column; column < job.end_column; ++column)
                queue.add(side.flipped(column), &plan.with_bit[2 * column], paths,
                          job.result + step * side.columns() + column);
        }
        queue.flush();
    }

    /// Notes the best branch into each state, and writes the paths through all the branches.
    static HWY_INLINE void decide(const Side& side, const ColumnGains<arithmetic>& gains,
                                  std::size_t step, const float* alpha, const float* beta,
                                  std::uint8_t* decisions, float* paths)
    {
        const D d;
        const RebindToUnsigned<D> numbers;
        auto best = P::none();
        auto chosen = Zero(numbers);
        side.extend(gains, step, alpha,
                    [&](std::size_t vector, V one, V other, std::size_t branch) HWY_ATTR {
                        const auto number = Sub(Set(numbers, static_cast<std::uint32_t>(branch)),
                                                BitCast(numbers, VecFromMask(d, Gt(other, one))));
                        const auto wins = RebindMask(numbers, Gt(Max(one, other), best));
                        chosen = branch == 0 ? number : IfThenElse(wins, number, chosen);
                        best = branch == 0 ? Max(one, other) : Max(Max(one, other), best);
                        StoreU(U8FromU32(chosen), Rebind<std::uint8_t, D>(),
                               decisions + vector * width);
                        float* pair = paths + (vector * side.fan() + branch) * width;
                        Store(P::times(one, Load(d, beta + vector * width)), d, pair);
                        Store(P::times(other, Load(d, beta + vector * width)), d, pair + width);
                    });
    }

    /// Turns paths into numbers in proportion to their probabilities, and returns their sum.
    static HWY_INLINE V weigh(float* paths, std::size_t count)
    {
        const D d;
        const auto top = P::are_logs ? highest_of(paths, count) : Zero(d);
        auto total = Zero(d);
        for (std::size_t i = 0; i < count; i += width) {
            if constexpr (P::are_logs)
                Store(power_of_two(d, Sub(Load(d, paths + i), top)), d, paths + i);
            total = Add(total, Load(d, paths + i));
        }
        return SumOfLanes(d, total);
    }

    static HWY_FLATTEN std::size_t run(const SoftPlan& plan, const Survey& shared)
    {
        const D d;
        const RebindToSigned<D> numbers;
        const Survey job = shared;
        const Side side(plan, plan.forward, job.scratch);
        const std::size_t size = side.vectors() * width;
        const std::size_t fan = side.fan();
        const std::size_t states = plan.states;
        const float copies = static_cast<float>(size) / static_cast<float>(states);
        float* paths = job.scratch + plan.gains_room();
        ColumnGains<arithmetic> gains;
        LosingBranch* found = job.found;
        for (std::size_t step = 0; step < job.steps; ++step) {
            if (step % soft_piece == 0)
                gains.load(job.llrs + step * side.columns(),
                           std::min(soft_piece, job.steps - step) * side.columns());
            std::uint8_t* decisions = job.decisions + step * size;
            decide(side, gains, step % soft_piece, job.alphas + step * size,
                   job.betas + (step + 1) * size, decisions, paths);
            const float total = GetLane(weigh(paths, size * fan)) / copies;
            const auto least = Set(d, job.least_probability * total);
            // Whole words of flags leave few loops whose ends the CPU cannot foresee.
            for (std::size_t first = 0; first < size * fan; first += 64) {
                std::uint64_t flags = 0;
                for (std::size_t i = first; i < std::min(first + 64, size * fan); i += width) {
                    const std::uint8_t* own = decisions + i / width / fan * width;
                    const auto chosen = PromoteTo(numbers, LoadU(Rebind<std::uint8_t, D>(), own));
                    const auto won =
                        Eq(chosen, Set(numbers, static_cast<std::int32_t>(i / width % fan)));
                    std::uint8_t bits[8] = {};
                    StoreMaskBits(d, AndNot(RebindMask(d, won), Gt(Load(d, paths + i), least)),
                                  bits);
                    flags |= std::uint64_t{bits[0] + 256U * bits[1]} << (i - first);
                }
                for (; flags != 0; flags &= flags - 1) {
                    const std::size_t i = first + trailing_zeros(flags);
                    const std::size_t state = i / width / fan * width + i % width;
                    *found = {paths[i] / total, static_cast<std::uint32_t>(job.first_step + step),
                              static_cast<std::uint32_t>(state * fan + i / width % fan)};
                    found += state < states ? 1 : 0;
                }
            }
        }
        return found - job.found;
    }
};

template <Arithmetic arithmetic, class Job>
auto run_in_width(const SoftPlan& plan, const Job& job)
{
    using Widest = CappedTag<float, float_lanes>;
    // K=7 at rate 1/2 has the most links.
    if constexpr (arithmetic != Arithmetic::log_map && float_lanes >= 8)
        if (plan.states == 64 && plan.columns == 3)
            return SoftKernels<arithmetic, Widest, 64 / float_lanes>::run(plan, job);
    if (plan.width == float_lanes)
        return SoftKernels<arithmetic, Widest, 0>::run(plan, job);
    if (plan.width == 4)
        return SoftKernels<arithmetic, CappedTag<float, 4>, 0>::run(plan, job);
    return SoftKernels<arithmetic, CappedTag<float, 8>, 0>::run(plan, job);
}

/// Does a Sweep, Posteriors or a Survey.
template <class Job>
auto run_soft(const SoftPlan& plan, const Job& job)
{
    if (job.arithmetic == Arithmetic::probabilities)
        return run_in_width<Arithmetic::probabilities>(plan, job);
    if constexpr (!std::is_same_v<Job, Survey>)
        if (job.arithmetic == Arithmetic::max_log)
            return run_in_width<Arithmetic::max_log>(plan, job);
    return run_in_width<Arithmetic::log_map>(plan, job);
}

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
