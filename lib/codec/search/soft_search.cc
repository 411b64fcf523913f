// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/soft_search.h"

#include "support/refuse.h"

namespace gr::viterbi {

const Code& small_enough_for_soft(const Code& code)
{
    if (code.state_bits() > limits::soft_state_bits)
        refuse("code ", in_quotes(code.str()), " has 2^", code.state_bits(), " states, past the ",
               "limit of 16384 (2^14) for soft output and lists; use decode, or for a longer code ",
               "decode_sequential");
    return code;
}

namespace {

// Empirical. A longer window spends less time on its look-ahead, and takes more memory.
constexpr int look_ahead_depths = 2;
std::size_t bcjr_window(std::size_t states) { return states <= 256 ? 1024 : 256; }

} // namespace

SoftSearch::SoftSearch(const Code& code, bool differential)
    : d_kernels(active_kernels()),
      d_plan(code, differential, std::max<std::size_t>(1, d_kernels.lanes / 2)),
      d_look_ahead(look_ahead_depths * code.default_depth()), d_window(bcjr_window(d_plan.states)),
      d_scratch(d_plan.scratch())
{
}

SoftSearch::Row SoftSearch::only(std::size_t state) const
{
    Row row(d_plan.row(), impossible);
    for (std::size_t i = state; i < row.size(); i += d_plan.states)
        row[i] = 0;
    return row;
}

double SoftSearch::sweep(bool backward, bool exact, const float* llrs, std::size_t steps, Row& row)
{
    constexpr std::size_t cached_steps = 64;
    float* rows = with_room(d_betas, (cached_steps + 1) * row.size());
    double taken_off = 0;
    for (std::size_t done = 0; done < steps; done += cached_steps) {
        const std::size_t count = std::min(cached_steps, steps - done);
        const std::size_t first = backward ? steps - done - count : done;
        std::copy(row.begin(), row.end(), rows + (backward ? count : 0) * row.size());
        taken_off += d_kernels.sweep(d_plan, {backward, exact, llrs + first * d_plan.columns, count,
                                              rows, d_scratch.data()});
        std::copy_n(rows + (backward ? 0 : count) * row.size(), row.size(), row.begin());
    }
    return taken_off;
}

double SoftSearch::total(bool exact, const float* llrs, std::size_t steps, Row start,
                         const Row& end)
{
    const double taken_off = sweep(false, exact, llrs, steps, start);
    float sum = start[0] + end[0];
    for (std::size_t state = 1; state < d_plan.states; ++state)
        sum = max_star(exact, sum, start[state] + end[state]);
    return taken_off + sum;
}

const float* SoftSearch::alphas(bool exact, const float* llrs, std::size_t steps, const Row& start)
{
    float* rows = with_room(d_alphas, (steps + 1) * start.size());
    std::copy(start.begin(), start.end(), rows);
    d_kernels.sweep(d_plan, {false, exact, llrs, steps, rows, d_scratch.data()});
    return rows;
}

void SoftSearch::run(bool exact, const float* llrs, std::size_t wanted, std::size_t steps,
                     Row& alpha, const Row& end, const Visit& visit)
{
    const std::size_t size = d_plan.row();
    for (std::size_t first = 0; first < wanted; first += d_window) {
        const std::size_t count = std::min(d_window, wanted - first);
        const std::size_t ahead = std::min(d_look_ahead, steps - first - count);
        const float* own = llrs + first * d_plan.columns;
        Row beta = first + count + ahead == steps ? end : anywhere();
        sweep(true, exact, own + count * d_plan.columns, ahead, beta);
        float* betas = with_room(d_betas, (count + 1) * size);
        std::copy(beta.begin(), beta.end(), betas + count * size);
        d_kernels.sweep(d_plan, {true, exact, own, count, betas, d_scratch.data()});
        const float* rows = alphas(exact, own, count, alpha);
        std::copy_n(rows + count * size, size, alpha.begin());
        visit(first, count, rows, betas);
    }
}

SoftSearch::Visit SoftSearch::writing(bool exact, const float* llrs, std::size_t first_column,
                                      std::size_t end_column, float* result)
{
    return [=](std::size_t first, std::size_t steps, const float* alphas, const float* betas) {
        const std::size_t offset = first * d_plan.columns;
        d_kernels.posteriors(d_plan, {exact, llrs + offset, steps, alphas, betas, first_column,
                                      end_column, result + offset, d_scratch.data()});
    };
}

} // namespace gr::viterbi
