// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The front end of the soft searches.

#include "code/puncturing.h"
#include "kernels/soft_plan.h"

#include <cmath>

namespace gr::viterbi {

/// The factor that turns BPSK values into natural LLRs, or 0 if none is finite. It estimates the
/// SNR blindly, from the first two moments of the magnitudes.
double blind_llr_factor(const float* values, std::size_t count);

/// To base 2, and finite.
inline float as_search_llr(float llr)
{
    return std::isnan(llr) ? 0 : std::clamp(llr * static_cast<float>(M_LOG2E), -certain, certain);
}

inline float as_natural_llr(float llr)
{
    return std::abs(llr) > certain / 1024 ? llr * INFINITY : llr * static_cast<float>(M_LN2);
}

/// Calls visit(value, place) for `count` sent values from number `first` on, with their places
/// among the columns of the steps from `first_step` on.
template <class Visit>
void for_sent_values(const Puncturing& puncturing, const SoftPlan& plan, std::uint64_t first,
                     std::size_t count, std::uint64_t first_step, Visit visit)
{
    const std::uint64_t position = puncturing.position_of(first);
    Pattern pattern = puncturing.pattern_at(position);
    std::size_t row = (position / plan.n - first_step) * plan.columns;
    std::size_t output = position % plan.n;
    for (std::size_t value = 0; value < count;) {
        if ((pattern.next_eight[pattern.place] & 1) != 0)
            visit(value++, row + output);
        pattern.place = pattern.place + 1 == pattern.length ? 0 : pattern.place + 1;
        if (++output == plan.n) {
            output = 0;
            row += plan.columns;
        }
    }
}

} // namespace gr::viterbi
