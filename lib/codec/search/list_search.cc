// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/list_search.h"

namespace gr::viterbi {

bool ListSearch::fits(std::size_t steps, std::size_t size, bool circular) const
{
    const std::size_t origins = circular ? d_plan.states : 1;
    const std::size_t each = d_plan.row() * sizeof(float) / window + d_plan.fan * sizeof(Detour);
    return std::uint64_t{steps} * (origins * each + size * d_plan.k) <= 256U << 20;
}

void ListSearch::begin(const float* llrs, std::size_t steps, std::size_t size)
{
    d_llrs = llrs;
    d_steps = steps;
    d_size = size;
    d_prune_from = certain / 2;
    d_origins.clear();
    d_held = {none, 0};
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
    const auto origin = static_cast<std::uint32_t>(d_origins.size());
    std::vector<SoftSearch::Row>& checkpoints = d_origins.emplace_back().checkpoints;
    double taken_off = 0;
    for (std::size_t first = 0; first < d_steps; first += window) {
        checkpoints.push_back(last);
        taken_off += d_search.sweep(false, false, d_llrs + first * d_plan.columns,
                                    std::min(window, d_steps - first), last);
    }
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

const float* ListSearch::alpha_at(std::uint32_t origin, std::size_t step)
{
    const std::size_t first = step / window * window;
    if (d_held != std::pair(origin, first))
        d_rows = d_search.alphas(d_llrs + first * d_plan.columns, std::min(window, d_steps - first),
                                 d_origins[origin].checkpoints[first / window]);
    d_held = {origin, first};
    return d_rows + (step - first) * d_plan.row();
}

const SoftPlan::Branch& ListSearch::survivor(const float* alpha, std::size_t step,
                                             std::uint32_t state, Detour* detours) const
{
    const SoftPlan::Branch* branches = &d_plan.into[state * d_plan.fan];
    std::array<float, std::size_t{1} << limits::inputs> paths{};
    for (std::size_t i = 0; i < d_plan.fan; ++i)
        paths[i] = alpha[branches[i].from] +
                   gain_of(branches[i].label, d_llrs + step * d_plan.columns, d_plan.columns);
    const std::size_t best =
        std::max_element(paths.data(), paths.data() + d_plan.fan) - paths.data();
    for (std::size_t i = 0; i + 1 < d_plan.fan; ++i) {
        const std::size_t other = i + (i >= best ? 1 : 0);
        detours[i] = {paths[best] - paths[other], branches[other]};
    }
    return branches[best];
}

void ListSearch::trace_back(const Candidate& candidate)
{
    const auto index = static_cast<std::uint32_t>(d_paths.size());
    const std::size_t others = d_plan.fan - 1;
    Bytes& bits = d_paths.emplace_back(candidate.parent == none ? Bytes(d_steps * d_plan.k)
                                                                : d_paths[candidate.parent]);
    const auto write = [&](std::size_t step, std::uint32_t label) {
        for (std::size_t input = 0; input < d_plan.k; ++input)
            bits[step * d_plan.k + input] = label >> (d_plan.n + input) & 1;
    };
    const auto offer = [&](std::uint32_t step, const Detour* detours) {
        for (const Detour* one = detours; one < detours + others; ++one)
            if (const double loss = candidate.loss + one->loss; loss < d_prune_from)
                push_candidate(
                    {loss, index, step, one->branch.from, one->branch.label, candidate.origin});
    };
    if (candidate.parent != none)
        write(candidate.step, candidate.label);

    Origin& origin = d_origins[candidate.origin];
    const bool is_first = origin.states.empty();
    if (is_first) {
        origin.path = index;
        origin.states.resize(d_steps);
        origin.detours.resize(d_steps * others);
    }
    std::array<Detour, std::size_t{1} << limits::inputs> own{};
    std::uint32_t end = candidate.step;
    for (std::uint32_t state = candidate.state;
         end > 0 && (is_first || state != origin.states[end - 1]); --end) {
        const std::uint32_t step = end - 1;
        Detour* detours = is_first ? &origin.detours[step * others] : own.data();
        const SoftPlan::Branch& best =
            survivor(alpha_at(candidate.origin, step), step, state, detours);
        offer(step, detours);
        write(step, best.label);
        if (is_first)
            origin.states[step] = state;
        state = best.from;
    }
    std::copy_n(d_paths[origin.path].begin(), end * d_plan.k, bits.begin());
    for (std::uint32_t step = end; step-- > 0;)
        offer(step, &origin.detours[step * others]);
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
