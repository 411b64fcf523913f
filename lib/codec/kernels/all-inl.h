// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The table of one instruction set's kernels.

#include "kernels/lanes-inl.h"
#include "kernels/link-inl.h"
#include "kernels/parity-inl.h"
#include "kernels/points-inl.h"
#include "kernels/soft-inl.h"
#include "kernels/states-inl.h"
#include "kernels/tiles-inl.h"
#include "kernels/traceback-inl.h"
#include "kernels/transpose-inl.h"
#include "kernels/values-inl.h"

namespace gr::viterbi::HWY_NAMESPACE {

template <class D>
constexpr LaneKernels lane_kernels()
{
    return {MaxLanes(D()), load_lanes<D>,  advance_lanes<D>,
            best_lanes<D>, trace_lanes<D>, store_lanes<D>};
}

constexpr Kernels all_kernels(const char* name)
{
    Kernels set{name, lanes};
    set.scale_floats = scale_items<float>;
    set.scale_bytes = scale_items<std::int8_t>;
    set.largest_magnitude = largest_magnitude;
    set.count_magnitudes = count_magnitudes;
    set.measure = measure;
    set.depuncture = depuncture;
    set.point_costs = point_costs;
    set.magnitude = magnitude;
    set.soften = soften;
    set.multiply_taps = multiply_taps;
    set.fold = fold;
    set.advance_states = advance_states;
    set.advance_tiles = advance_tiles;
    set.trace_tiles = trace_tiles;
    set.exact_lanes = lane_kernels<Wide>();
    set.saturating_lanes = lane_kernels<Narrow>();
    set.sweep = run_soft<Sweep>;
    set.posteriors = run_soft<Posteriors>;
    set.survey = run_soft<Survey>;
    set.combine_rows = combine_rows;
    set.screen_marker = screen_marker;
    return set;
}

} // namespace gr::viterbi::HWY_NAMESPACE
