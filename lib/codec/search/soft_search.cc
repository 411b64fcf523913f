// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/soft_search.h"

#include "support/refuse.h"

#include <cfenv>
#include <cmath>
#include <numeric>

namespace gr::viterbi {

const Code& small_enough_for_soft(const Code& code)
{
    if (code.state_bits() > limits::soft_state_bits)
        refuse("code ", in_quotes(code.str()), " has 2^", code.state_bits(), " states, beyond the ",
               "limit of 16384 (2^14) for soft output and lists; use decode, or for a longer code ",
               "decode_sequential");
    return code;
}

namespace {

// Empirical. A longer window spends less time on its look-ahead, and takes more memory.
constexpr int look_ahead_depths = 2;
std::size_t bcjr_window(std::size_t states) { return states <= 256 ? 1024 : 256; }

constexpr int out_of_range = FE_UNDERFLOW | FE_OVERFLOW;

/// Whether the kernels' results hold, given what a sweep returned.
bool is_sound(Arithmetic arithmetic, double taken_off = 0)
{
    return arithmetic != Arithmetic::probabilities ||
           (!std::isnan(taken_off) && std::fetestexcept(out_of_range) == 0);
}

/// Copies a row of logarithms into the arithmetic's terms, and returns what that took off it.
double enter(Arithmetic arithmetic, const SoftSearch::Row& logs, float* row)
{
    if (arithmetic != Arithmetic::probabilities) {
        std::copy(logs.begin(), logs.end(), row);
        return 0;
    }
    const float highest = *std::max_element(logs.begin(), logs.end());
    for (const float log : logs)
        *row++ = log - highest < -certain / 2 ? 0 : std::exp2(log - highest + probability_exponent);
    return static_cast<double>(highest) - probability_exponent;
}

/// The way back.
double leave(Arithmetic arithmetic, const float* row, SoftSearch::Row& logs)
{
    if (arithmetic != Arithmetic::probabilities) {
        std::copy_n(row, logs.size(), logs.begin());
        return 0;
    }
    for (float& log : logs) {
        const float probability = *row++;
        log = probability > 0 ? std::log2(probability) - probability_exponent : -certain;
    }
    return probability_exponent;
}

/// Whether a path joins two rows. Pins that contradict each other leave no probability at all.
bool are_joined(Arithmetic arithmetic, const float* one, const float* other, std::size_t size)
{
    return arithmetic != Arithmetic::probabilities ||
           std::inner_product(one, one + size, other, false, std::logical_or<>(),
                              [](float a, float b) { return a > 0 && b > 0; });
}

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

template <class Attempt>
void SoftSearch::try_arithmetics(bool exact, Attempt attempt) const
{
    if (exact && d_kernels.lanes > 0) {
        if (std::fetestexcept(out_of_range) != 0)
            std::feclearexcept(out_of_range);
        if (attempt(Arithmetic::probabilities))
            return;
    }
    attempt(exact ? Arithmetic::log_map : Arithmetic::max_log);
}

double SoftSearch::move(bool backward, Arithmetic arithmetic, const float* llrs, std::size_t steps,
                        float* row)
{
    constexpr std::size_t cached_steps = 64;
    const std::size_t size = d_plan.row();
    float* rows = with_room(d_moving, (cached_steps + 1) * size);
    double taken_off = 0;
    for (std::size_t done = 0; done < steps && !std::isnan(taken_off); done += cached_steps) {
        const std::size_t count = std::min(cached_steps, steps - done);
        const std::size_t first = backward ? steps - done - count : done;
        std::copy_n(row, size, rows + (backward ? count : 0) * size);
        taken_off += d_kernels.sweep(d_plan, {backward, arithmetic, llrs + first * d_plan.columns,
                                              count, rows, d_scratch.data()});
        std::copy_n(rows + (backward ? 0 : count) * size, size, row);
    }
    return taken_off;
}

double SoftSearch::sweep(bool backward, bool exact, const float* llrs, std::size_t steps, Row& row)
{
    double taken_off = 0;
    float* own = with_room(d_betas, row.size());
    for (std::size_t done = 0; done < steps; done += d_window) {
        const std::size_t count = std::min(d_window, steps - done);
        const float* first = llrs + (backward ? steps - done - count : done) * d_plan.columns;
        try_arithmetics(exact, [&](Arithmetic arithmetic) {
            double taken = enter(arithmetic, row, own);
            taken += move(backward, arithmetic, first, count, own);
            if (!is_sound(arithmetic, taken) || !are_joined(arithmetic, own, own, row.size()))
                return false;
            taken_off += taken + leave(arithmetic, own, row);
            return true;
        });
    }
    return taken_off;
}

double SoftSearch::total(bool exact, const float* llrs, std::size_t steps, Row start,
                         const Row& end)
{
    const double taken_off = sweep(false, exact, llrs, steps, start);
    return taken_off + joined(exact, start, end);
}

float SoftSearch::joined(bool exact, const Row& alpha, const Row& beta) const
{
    float sum = alpha[0] + beta[0];
    for (std::size_t state = 1; state < d_plan.states; ++state)
        sum = max_star(exact, sum, alpha[state] + beta[state]);
    return sum;
}

const float* SoftSearch::alphas(const float* llrs, std::size_t steps, const Row& start)
{
    float* rows = with_room(d_alphas, (steps + 1) * start.size());
    std::copy(start.begin(), start.end(), rows);
    d_kernels.sweep(d_plan, {false, Arithmetic::max_log, llrs, steps, rows, d_scratch.data()});
    return rows;
}

double SoftSearch::run(bool exact, const float* llrs, std::size_t wanted, std::size_t steps,
                       Row& alpha, const Row& end, const Visit& visit)
{
    const std::size_t size = d_plan.row();
    const Row unknown = anywhere();
    double taken_off = 0;
    for (std::size_t first = 0; first < wanted; first += d_window) {
        const std::size_t count = std::min(d_window, wanted - first);
        const std::size_t ahead = std::min(d_look_ahead, steps - first - count);
        const float* own = llrs + first * d_plan.columns;
        float* alphas = with_room(d_alphas, (count + 1) * size);
        float* betas = with_room(d_betas, (count + 1) * size);
        const std::size_t last = count * size;
        try_arithmetics(exact, [&](Arithmetic arithmetic) {
            const auto sweep_into = [&](bool backward, float* rows) {
                return d_kernels.sweep(d_plan,
                                       {backward, arithmetic, own, count, rows, d_scratch.data()});
            };
            enter(arithmetic, first + count + ahead == steps ? end : unknown, betas + last);
            if (!is_sound(arithmetic, move(true, arithmetic, own + count * d_plan.columns, ahead,
                                           betas + last)) ||
                !is_sound(arithmetic, sweep_into(true, betas)))
                return false;
            double taken = enter(arithmetic, alpha, alphas);
            taken += sweep_into(false, alphas);
            if (!is_sound(arithmetic, taken) || !are_joined(arithmetic, alphas, betas, size) ||
                !visit(first, {arithmetic, own, count, alphas, betas, d_scratch.data()}))
                return false;
            taken_off += taken + leave(arithmetic, alphas + last, alpha);
            return true;
        });
    }
    return taken_off;
}

SoftSearch::Visit SoftSearch::writing(std::size_t first_column, std::size_t end_column,
                                      float* result)
{
    return [=](std::size_t first, const Recursions& rows) {
        d_kernels.posteriors(d_plan,
                             {rows, first_column, end_column, result + first * d_plan.columns});
        return is_sound(rows.arithmetic);
    };
}

} // namespace gr::viterbi
