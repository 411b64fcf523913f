// SPDX-License-Identifier: GPL-3.0-or-later
#include "recovery/error_events.h"

#include "support/bits.h"

namespace gr::viterbi {
namespace {

// Both are empirical: they trade time against the gain that benchmarks/gains.py measures.
constexpr std::size_t events_per_codeword = 4000;
constexpr float least_probability = 1e-4F;

} // namespace

SoftSearch::Row ErrorEvents::survey(InnerDecoder& inner, std::size_t bytes, std::size_t count)
{
    SoftSearch& soft = inner.soft();
    const SoftPlan& plan = soft.plan();
    const std::size_t steps = inner.steps();
    const float* llrs = inner.llrs();
    with_room(d_decisions, steps * plan.row());
    d_count = 0;
    d_least_probability = least_probability;
    // Past a stream's ends all paths tie, and their events would crowd the others out.
    const std::size_t first_step = inner.index_of(0) / plan.k;
    const std::size_t last_step = inner.index_of(8 * bytes) / plan.k + trailing_zeros(plan.states);
    const auto is_idle = [&](const LosingBranch& loser) {
        const float* own = llrs + loser.step * plan.columns;
        return loser.step < first_step ||
               (loser.step > last_step &&
                std::all_of(own, own + plan.n, [](float x) { return x == 0; }));
    };
    const auto visit = [&](std::size_t first, Recursions rows) {
        constexpr std::size_t piece = 64;
        for (const std::size_t end = first + rows.steps; first < end; first += piece) {
            rows.steps = std::min(piece, end - first);
            LosingBranch* found =
                with_room(d_losers, d_count + piece * plan.row() * plan.fan) + d_count;
            const std::size_t added = soft.kernels().survey(
                plan, {rows, first, d_least_probability, &d_decisions[first * plan.row()], found});
            d_count = std::remove_if(found, found + added, is_idle) - d_losers.data();
            if (d_count > 3 * count)
                keep_likeliest(count);
            rows.llrs += rows.steps * plan.columns;
            rows.alphas += rows.steps * plan.row();
            rows.betas += rows.steps * plan.row();
        }
        return true; // what underflows is too unlikely to count
    };
    SoftSearch::Row alpha = inner.start();
    soft.run(true, llrs, steps, steps, alpha, inner.end(), visit);
    keep_likeliest(count);
    return alpha;
}

void ErrorEvents::keep_likeliest(std::size_t count)
{
    if (d_count <= count)
        return;
    LosingBranch* losers = d_losers.data();
    std::nth_element(losers, losers + count, losers + d_count,
                     [](const auto& a, const auto& b) { return a.probability > b.probability; });
    d_least_probability = losers[count].probability;
    d_count = count;
}

template <std::size_t fixed_k>
void ErrorEvents::trace_events(const SoftPlan& plan, std::size_t longest, std::size_t first_bit)
{
    const std::size_t k = fixed_k != 0 ? fixed_k : plan.k;
    const std::size_t bits = 8 * d_best.size();
    std::uint32_t count = 0;
    d_events.clear();
    for (std::size_t i = 0; i < d_count; ++i) {
        const LosingBranch event = d_losers[i];
        std::uint32_t* flips = with_room(d_flips, count + longest * k + 1);
        const std::uint32_t first_flip = count;
        SoftPlan::Branch lost = plan.into[event.branch];
        SoftPlan::Branch kept = survivor(plan, event.step, event.branch >> k);
        for (std::size_t step = event.step;; --step) {
            for (std::size_t input = 0; input < k; ++input) {
                const std::size_t bit = step * k + input - first_bit;
                flips[count] = bit;
                count += (lost.label ^ kept.label) >> (plan.n + input) & (bit < bits ? 1 : 0);
            }
            if (step == 0 || lost.from == kept.from || event.step - step + 1 == longest)
                break;
            lost = survivor(plan, step - 1, lost.from);
            kept = survivor(plan, step - 1, kept.from);
        }
        d_events.push_back({event.probability, first_flip, count});
    }
}

void ErrorEvents::gather(InnerDecoder& inner, std::size_t bytes, std::size_t open_codewords)
{
    SoftSearch& soft = inner.soft();
    const SoftPlan& plan = soft.plan();
    const std::size_t steps = inner.steps();
    const SoftSearch::Row end = inner.end();
    SoftSearch::Row alpha = survey(inner, bytes, events_per_codeword * open_codewords);
    std::transform(alpha.begin(), alpha.end(), end.begin(), alpha.begin(), std::plus<>());
    std::size_t state = std::max_element(alpha.begin(), alpha.end()) - alpha.begin();
    Bytes path(steps * plan.k);
    for (std::size_t step = steps; step-- > 0; state = survivor(plan, step, state).from)
        for (std::size_t input = 0; input < plan.k; ++input)
            path[step * plan.k + input] = survivor(plan, step, state).label >> (plan.n + input) & 1;
    d_best.resize(bytes);
    pack_bits(&path[inner.index_of(0)], 8 * bytes, d_best.data());

    // Among erasures, paths may never merge. An event that is cut short is merely of no use.
    if (plan.k == 1)
        trace_events<1>(plan, soft.look_ahead(), inner.index_of(0));
    else
        trace_events<0>(plan, soft.look_ahead(), inner.index_of(0));
}

} // namespace gr::viterbi
