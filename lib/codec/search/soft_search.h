// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/kernels.h"

#include <functional>

namespace gr::viterbi {

/// Refuses a code past the limit for soft output and lists.
const Code& small_enough_for_soft(const Code& code);

/// The BCJR (forward-backward) algorithm over sliding windows: MAP if `exact`, and else
/// max-log-MAP. An exact window is tried on probabilities first, and is done again on logarithms if
/// a float underflows. LLRs are to base 2, with SoftPlan::columns of them for each step.
class SoftSearch
{
public:
    /// The log probability of each state, but for a constant.
    using Row = Aligned<float>;
    /// Gets the window that starts at step `first`. It may return false if its probabilities
    /// underflowed, and then gets the window again as logarithms.
    using Visit = std::function<bool(std::size_t first, const Recursions& rows)>;

    explicit SoftSearch(const Code& code, bool differential = false);

    const SoftPlan& plan() const { return d_plan; }
    /// Steps that are held at once, and steps after them from which their betas are guessed.
    std::size_t window() const { return d_window; }
    std::size_t look_ahead() const { return d_look_ahead; }

    Row anywhere() const { return Row(d_plan.row()); }
    Row only(std::size_t state) const;

    /// Moves `row` over some steps, and returns what was taken off it.
    double sweep(bool backward, bool exact, const float* llrs, std::size_t steps, Row& row);
    /// The log probability of all paths from `start` to `end`, or of the best.
    double total(bool exact, const float* llrs, std::size_t steps, Row start, const Row& end);
    /// The log probability of all paths that join two rows, or of the best.
    float joined(bool exact, const Row& alpha, const Row& beta) const;
    /// The max-log forward rows of all the steps, which last until the next call.
    const float* alphas(const float* llrs, std::size_t steps, const Row& start);

    /// Visits the first `wanted` steps, a window at a time, and moves `alpha` past them. `end` is
    /// the beta after all `steps`. Returns what was taken off `alpha`.
    double run(bool exact, const float* llrs, std::size_t wanted, std::size_t steps, Row& alpha,
               const Row& end, const Visit& visit);
    /// A visit that writes the LLRs of some columns to `result`, which is laid out as `llrs`.
    Visit writing(std::size_t first_column, std::size_t end_column, float* result);
    const Kernels& kernels() const { return d_kernels; }

private:
    /// Calls attempt() with the fastest arithmetic, and with log-MAP if that returns false.
    template <class Attempt>
    void try_arithmetics(bool exact, Attempt attempt) const;
    /// As sweep(), on a row that is in this arithmetic already.
    double move(bool backward, Arithmetic arithmetic, const float* llrs, std::size_t steps,
                float* row);

    const Kernels& d_kernels;
    SoftPlan d_plan;
    std::size_t d_look_ahead;
    std::size_t d_window;
    Aligned<float> d_alphas;
    Aligned<float> d_betas;
    Aligned<float> d_moving;
    Aligned<float> d_scratch;
};

} // namespace gr::viterbi
