// SPDX-License-Identifier: GPL-3.0-or-later
// The scalar twins of soft-inl.h. Their plan has one state in a vector.

#include "kernels/kernels.h"

#include <cmath>

namespace gr::viterbi {
namespace {

float path_through(const SoftPlan& plan, const SoftPlan::Side& side, std::size_t branch,
                   const float* llrs, const float* row)
{
    return row[side.other[branch]] + gain_of(side.patterns[side.entry[branch]], llrs, plan.columns);
}

} // namespace

float max_star(bool exact, float a, float b)
{
    return std::max(a, b) + (exact ? std::log2(1 + std::exp2(-std::abs(a - b))) : 0);
}

double sweep_plainly(const SoftPlan& plan, const Sweep& sweep)
{
    const SoftPlan::Side& side = sweep.backward ? plan.backward : plan.forward;
    double taken_off = 0;
    for (std::size_t done = 0; done < sweep.steps; ++done) {
        const std::size_t step = sweep.backward ? sweep.steps - 1 - done : done;
        const float* llrs = sweep.llrs + step * plan.columns;
        const float* old = sweep.rows + (sweep.backward ? step + 1 : step) * plan.states;
        float* next = sweep.rows + (sweep.backward ? step : step + 1) * plan.states;
        for (std::size_t branch = 0; branch < plan.states * plan.fan; ++branch) {
            const float path = path_through(plan, side, branch, llrs, old);
            float& sum = next[branch / plan.fan];
            sum = branch % plan.fan == 0
                      ? path
                      : max_star(sweep.arithmetic != Arithmetic::max_log, sum, path);
        }
        const float highest = *std::max_element(next, next + plan.states);
        for (std::size_t state = 0; state < plan.states; ++state)
            next[state] -= highest;
        taken_off += highest;
    }
    return taken_off;
}

void posteriors_plainly(const SoftPlan& plan, const Posteriors& job)
{
    const SoftPlan::Side& side = plan.backward;
    for (std::size_t step = 0; step < job.steps; ++step)
        for (std::size_t column = job.first_column; column < job.end_column; ++column) {
            std::array<float, 2> sums{impossible, impossible};
            for (std::size_t branch = 0; branch < plan.states * plan.fan; ++branch) {
                const float path = job.alphas[step * plan.states + branch / plan.fan] +
                                   path_through(plan, side, branch, job.llrs + step * plan.columns,
                                                job.betas + (step + 1) * plan.states);
                float& sum = sums[side.patterns[side.entry[branch]] >> column & 1];
                sum = max_star(job.arithmetic != Arithmetic::max_log, sum, path);
            }
            job.result[step * plan.columns + column] = sums[1] - sums[0];
        }
}

std::size_t survey_plainly(const SoftPlan& plan, const Survey& job)
{
    const std::size_t count = plan.states * plan.fan;
    float* paths = job.scratch;
    LosingBranch* found = job.found;
    for (std::size_t step = 0; step < job.steps; ++step) {
        std::uint8_t* decisions = job.decisions + step * plan.states;
        for (std::size_t branch = 0; branch < count; ++branch)
            paths[branch] = path_through(plan, plan.forward, branch, job.llrs + step * plan.columns,
                                         job.alphas + step * plan.states);
        float total = impossible;
        for (std::size_t state = 0; state < plan.states; ++state) {
            float* own = paths + state * plan.fan;
            decisions[state] = std::max_element(own, own + plan.fan) - own;
            for (std::size_t i = 0; i < plan.fan; ++i)
                total =
                    max_star(true, total, own[i] += job.betas[(step + 1) * plan.states + state]);
        }
        for (std::uint32_t branch = 0; branch < count; ++branch)
            if (const float share = std::exp2(paths[branch] - total);
                share > job.least_probability && branch % plan.fan != decisions[branch / plan.fan])
                *found++ = {share, static_cast<std::uint32_t>(job.first_step + step), branch};
    }
    return found - job.found;
}

} // namespace gr::viterbi
