// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/list_search.h"

namespace gr::viterbi {

bool ListSearch::fits(std::size_t steps, std::size_t size, bool circular) const
{
    const std::size_t origins = 1 + (circular ? d_plan.states : 1);
    return steps * (origins * d_plan.row() * sizeof(float) + size * d_plan.k) <= 256U << 20;
}

void ListSearch::begin(const float* llrs, std::size_t steps, std::size_t size)
{
    d_llrs = llrs;
    d_steps = steps;
    d_size = size;
    d_prune_from = certain / 2;
    d_origins.clear();
    d_heap.clear();
    d_paths.clear();
}

void ListSearch::run(const float* llrs, std::size_t steps, const SoftSearch::Row& start,
                     const SoftSearch::Row& end, std::size_t size, const Take& take)
{
    begin(llrs, steps, size);
    add_origin(start, end);
    pop_paths(take);
}

void ListSearch::run_circular(const float* llrs, std::size_t steps, std::size_t size,
                              const Take& take)
{
    begin(llrs, steps, size);
    // A free start bounds each state's paths, so most states never need rows of their own.
    SoftSearch::Row bounds = d_search.anywhere();
    const double taken_off = d_search.sweep(false, false, llrs, steps, bounds);
    for (std::uint32_t state = 0; state < d_plan.states; ++state)
        push_candidate({-taken_off - bounds[state], none, 0, state, 0, none});
    pop_paths(take);
}

void ListSearch::add_origin(const SoftSearch::Row& start, const SoftSearch::Row& end)
{
    SoftSearch::Row last = start;
    const double taken_off = d_search.sweep(false, false, d_llrs, d_steps, last);
    const float* rows = d_search.alphas(d_llrs, d_steps, start);
    const auto origin = static_cast<std::uint32_t>(d_origins.size());
    d_origins.emplace_back(rows, rows + d_steps * d_plan.row());
    for (std::uint32_t state = 0; state < d_plan.states; ++state)
        push_candidate({-taken_off - last[state] - end[state], none,
                        static_cast<std::uint32_t>(d_steps), state, 0, origin});
}

void ListSearch::push_candidate(const Candidate& candidate)
{
    if (candidate.loss >= d_prune_from)
        return;
    d_heap.push_back(candidate);
    std::push_heap(d_heap.begin(), d_heap.end(), std::greater<>());
    // Bounds take places in the heap too, and give no path.
    const std::size_t kept = d_size + d_plan.states;
    if (d_heap.size() < 4 * kept)
        return;
    const auto last = d_heap.begin() + static_cast<std::ptrdiff_t>(kept);
    std::nth_element(d_heap.begin(), last, d_heap.end(),
                     [](const Candidate& a, const Candidate& b) { return b > a; });
    d_prune_from = last->loss;
    d_heap.erase(last, d_heap.end());
    std::make_heap(d_heap.begin(), d_heap.end(), std::greater<>());
}

void ListSearch::trace_back(const Candidate& candidate)
{
    const auto index = static_cast<std::uint32_t>(d_paths.size());
    d_paths.push_back(candidate.parent == none ? Bytes(d_steps * d_plan.k)
                                               : d_paths[candidate.parent]);
    const auto write = [&](std::size_t step, std::uint32_t label) {
        for (std::size_t input = 0; input < d_plan.k; ++input)
            d_paths.back()[step * d_plan.k + input] = label >> (d_plan.n + input) & 1;
    };
    if (candidate.parent != none)
        write(candidate.step, candidate.label);

    std::array<float, std::size_t{1} << limits::inputs> paths{};
    for (std::uint32_t step = candidate.step, state = candidate.state; step-- > 0;) {
        const float* alpha = d_origins[candidate.origin].data() + step * d_plan.row();
        const SoftPlan::Branch* branches = &d_plan.into[state * d_plan.fan];
        for (std::size_t i = 0; i < d_plan.fan; ++i)
            paths[i] = alpha[branches[i].from] +
                       gain_of(branches[i].label, d_llrs + step * d_plan.columns, d_plan.columns);
        const std::size_t best =
            std::max_element(paths.data(), paths.data() + d_plan.fan) - paths.data();
        for (std::size_t i = 0; i < d_plan.fan; ++i)
            if (i != best)
                push_candidate({candidate.loss + (paths[best] - paths[i]), index, step,
                                branches[i].from, branches[i].label, candidate.origin});
        write(step, branches[best].label);
        state = branches[best].from;
    }
}

void ListSearch::pop_paths(const Take& take)
{
    while (d_paths.size() < d_size && !d_heap.empty()) {
        std::pop_heap(d_heap.begin(), d_heap.end(), std::greater<>());
        const Candidate best = d_heap.back();
        d_heap.pop_back();
        if (best.origin == none) {
            add_origin(d_search.only(best.state), d_search.only(best.state));
            continue;
        }
        trace_back(best);
        if (take(d_paths.back(), best.loss))
            return;
    }
}

} // namespace gr::viterbi
