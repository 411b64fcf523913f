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
    // A float's bits rise as its logarithm does, so these bins are about 1% wide.
    std::array<std::size_t, 1024> counts{};
    const auto bin_of = [&](const LosingBranch& loser) {
        const std::int32_t bin = (magnitude_bits(1) - magnitude_bits(loser.probability)) >> 17;
        return std::clamp<std::ptrdiff_t>(bin, 0, counts.size() - 1);
    };
    for (std::size_t i = 0; i < d_count; ++i)
        ++counts[bin_of(d_losers[i])];
    std::ptrdiff_t last_bin = 0;
    std::size_t room = count; // in that bin
    for (; counts[last_bin] < room; ++last_bin)
        room -= counts[last_bin];

    // They keep their order, so that neighbouring events are traced through the same rows.
    std::size_t kept = 0;
    for (std::size_t i = 0; i < d_count; ++i) {
        const std::ptrdiff_t bin = bin_of(d_losers[kept] = d_losers[i]);
        if (bin == last_bin && room > 0) {
            d_least_probability = d_losers[kept++].probability;
            --room;
        }
        kept += bin < last_bin ? 1 : 0;
    }
    d_count = kept;
}

template <std::size_t fixed_k>
ErrorEvents::Stretch ErrorEvents::follow(const SoftPlan& plan, std::size_t branch,
                                         std::size_t first, std::size_t last) const
{
    const std::size_t k = fixed_k != 0 ? fixed_k : plan.k;
    std::uint32_t bits = 0;
    for (std::size_t step = last;; --step) {
        const SoftPlan::Branch& taken = plan.into[branch];
        bits |= reversed_bits(taken.label >> plan.n, static_cast<int>(k)) << (last - step) * k;
        // With one input the state left is the low bits of the branch, which spares a table's
        // delay.
        const std::uint32_t from = fixed_k == 1 ? branch & (plan.states - 1) : taken.from;
        if (step == first)
            return {bits, from};
        branch = (from << k) + d_decisions[(step - 1) * plan.row() + from];
    }
}

// Events run along the same few survivors, so those are followed eight steps at a time, just once.
template <std::size_t fixed_k>
void ErrorEvents::trace_events(const SoftPlan& plan, std::size_t longest, std::size_t first_bit)
{
    constexpr std::uint32_t unknown = ~0U;
    const std::size_t k = fixed_k != 0 ? fixed_k : plan.k;
    const std::size_t first_step = first_bit / k;
    const std::size_t bytes = d_best.size();
    const std::size_t hops = d_count > 0 ? (d_losers[d_count - 1].step - first_step) / 8 : 0;
    d_hops.assign(hops * plan.states, {0, unknown});
    const auto over = [&](std::size_t hop, std::size_t state) {
        Stretch& known = d_hops[hop * plan.states + state];
        const std::size_t last = first_step + 8 * hop + 7;
        if (known.start == unknown)
            known = follow<fixed_k>(plan, best_into(plan, last, state), last - 7, last);
        return known;
    };
    d_events.resize(d_count);
    std::uint32_t used = 0;
    for (std::size_t i = 0; i < d_count; ++i) {
        const LosingBranch loser = d_losers[i];
        std::size_t hop = (loser.step - first_step) / 8;
        const std::size_t start = first_step + 8 * hop;
        const std::size_t end_byte = (hop + 1) * k;
        const std::size_t last_hop = hop - std::min(hop, longest / 8);
        Stretch lost = follow<fixed_k>(plan, loser.branch, start, loser.step);
        Stretch kept = follow<fixed_k>(plan, best_into(plan, loser.step, loser.branch >> k), start,
                                       loser.step);

        std::uint8_t* flips = with_room(d_flips, used + longest * k) + used;
        std::size_t count = 0;
        std::uint64_t pending = 0;
        for (std::uint64_t bits = (lost.bits ^ kept.bits) << (start + 7 - loser.step) * k;;) {
            pending |= bits << first_bit % k;
            for (std::size_t byte = 0; byte < k; ++byte, pending >>= 8)
                flips[count++] = static_cast<std::uint8_t>(pending);
            if (hop-- == last_hop || lost.start == kept.start)
                break;
            lost = over(hop, lost.start);
            kept = over(hop, kept.start);
            bits = lost.bits ^ kept.bits;
        }
        flips[count] = static_cast<std::uint8_t>(pending);
        count = std::min(count + (pending != 0 ? 1 : 0), end_byte);
        const std::size_t outside = std::max(end_byte, bytes) - bytes;
        d_events[i] = {static_cast<std::uint32_t>(end_byte - outside - 1),
                       static_cast<std::uint32_t>(used + outside),
                       static_cast<std::uint32_t>(used + count)};
        used += count;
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
    for (std::size_t step = steps; step-- > 0;) {
        const SoftPlan::Branch& taken = plan.into[best_into(plan, step, state)];
        for (std::size_t input = 0; input < plan.k; ++input)
            path[step * plan.k + input] = taken.label >> (plan.n + input) & 1;
        state = taken.from;
    }
    d_best.resize(bytes);
    pack_bits(&path[inner.index_of(0)], 8 * bytes, d_best.data());

    // Among erasures, paths may never merge. An event that is cut short is merely of no use.
    if (plan.k == 1)
        trace_events<1>(plan, soft.look_ahead(), inner.index_of(0));
    else
        trace_events<0>(plan, soft.look_ahead(), inner.index_of(0));
}

} // namespace gr::viterbi
