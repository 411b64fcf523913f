#pragma once

// The table of one instruction set's kernels.

#include "kernels/lanes-inl.h"
#include "kernels/link-inl.h"
#include "kernels/parity-inl.h"
#include "kernels/soft-inl.h"
#include "kernels/states-inl.h"
#include "kernels/traceback-inl.h"
#include "kernels/transpose-inl.h"
#include "kernels/values-inl.h"

namespace gr::viterbi::HWY_NAMESPACE {

constexpr Kernels all_kernels(const char* name)
{
    Kernels set{name, lanes};
    set.scale_floats = scale_floats;
    set.depuncture = depuncture;
    set.magnitude = magnitude;
    set.soften = soften;
    set.multiply_taps = multiply_taps;
    set.fold = fold;
    set.advance_states = advance_states;
    set.load_lanes = load_lanes;
    set.advance_lanes = advance_lanes;
    set.best_lanes = best_lanes;
    set.trace_lanes = trace_lanes;
    set.store_lanes = store_lanes;
    set.sweep = sweep;
    set.posteriors = posteriors;
    set.combine_rows = combine_rows;
    set.screen_marker = screen_marker;
    return set;
}

} // namespace gr::viterbi::HWY_NAMESPACE
