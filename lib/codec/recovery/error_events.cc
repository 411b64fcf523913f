// SPDX-License-Identifier: GPL-3.0-or-later
#include "recovery/error_events.h"

#include "support/bits.h"

#include <numeric>

namespace gr::viterbi {
namespace {

// Both are empirical: they trade time against the gain that benchmarks/gains.py measures.
constexpr std::size_t events_per_codeword = 4000;
constexpr float least_probability = 1e-4F;
constexpr std::size_t most_tabulated_columns = 6;

/// 2^x for x <= 0, to within 6%: a float's bits rise as its logarithm does.
float rough_power(float x)
{
    const auto bits = static_cast<std::int32_t>((std::max(x, -100.0F) + 127) * (1 << 23));
    float power = 0;
    std::memcpy(&power, &bits, sizeof power);
    return power;
}

} // namespace

// It takes no branch that depends on the values, which would be mispredicted half the time.
template <std::size_t fixed_fan>
void ErrorEvents::survey_step(const SoftPlan& plan, std::size_t step, const float* llrs,
                              const float* alpha, const float* beta)
{
    const std::size_t fan = fixed_fan != 0 ? fixed_fan : plan.fan;
    const std::size_t states = plan.states;
    const SoftPlan::Branch* into = plan.into.data();
    float* paths = d_paths.data();
    std::array<float, std::size_t{1} << most_tabulated_columns> gains;
    const bool is_tabulated = plan.columns <= most_tabulated_columns;
    for (std::uint32_t label = 0; is_tabulated && label >> plan.columns == 0; ++label)
        gains[label] = gain_of(label, llrs, plan.columns);
    for (std::size_t i = 0; i < states * fan; ++i)
        paths[i] =
            alpha[into[i].from] +
            (is_tabulated ? gains[into[i].label] : gain_of(into[i].label, llrs, plan.columns));

    std::uint8_t* decisions = &d_decisions[step * states];
    float top = impossible;
    for (std::size_t state = 0; state < states; ++state) {
        float* own = paths + state * fan;
        std::size_t best = 0;
        for (std::size_t j = 1; j < fan; ++j)
            best = own[j] > own[best] ? j : best;
        decisions[state] = best;
        for (std::size_t j = 0; j < fan; ++j)
            own[j] += beta[state];
        top = std::max(top, own[best]);
    }
    for (std::size_t i = 0; i < states * fan; ++i)
        paths[i] = rough_power(paths[i] - top);
    const float scale = 1 / std::reduce(paths, paths + states * fan);

    Event* next = with_room(d_events, d_count + states * fan) + d_count;
    for (std::size_t state = 0; state < states; ++state)
        for (std::size_t other = 1; other < fan; ++other) {
            const std::size_t branch = state * fan + (decisions[state] ^ other);
            *next = {paths[branch] * scale, static_cast<std::uint32_t>(step),
                     static_cast<std::uint32_t>(branch)};
            next += next->probability > d_least_probability ? 1 : 0;
        }
    d_count = next - d_events.data();
}

void ErrorEvents::keep_likeliest(std::size_t count)
{
    if (d_count <= count)
        return;
    Event* events = d_events.data();
    std::nth_element(events, events + count, events + d_count,
                     [](const Event& a, const Event& b) { return a.probability > b.probability; });
    d_least_probability = events[count].probability;
    d_count = count;
}

template <std::size_t fixed_k>
void ErrorEvents::trace_events(const SoftPlan& plan, std::size_t longest, std::size_t first_bit)
{
    const std::size_t k = fixed_k != 0 ? fixed_k : plan.k;
    const std::size_t bits = 8 * d_best.size();
    std::uint32_t count = 0;
    for (Event& event : d_events) {
        std::uint32_t* flips = with_room(d_flips, count + longest * k + 1);
        event.first_flip = count;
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
        event.end_flip = count;
    }
}

void ErrorEvents::gather(InnerDecoder& inner, std::size_t bytes, std::size_t open_codewords)
{
    SoftSearch& soft = inner.soft();
    const SoftPlan& plan = soft.plan();
    const std::size_t steps = inner.steps();
    const float* llrs = inner.llrs();
    const std::size_t kept = events_per_codeword * open_codewords;
    with_room(d_decisions, steps * plan.states);
    with_room(d_paths, plan.into.size());
    d_count = 0;
    d_least_probability = least_probability;
    const auto survey = plan.k == 1 ? &ErrorEvents::survey_step<2> : &ErrorEvents::survey_step<0>;
    // Past a stream's ends all paths tie, and their events would crowd the others out.
    const std::size_t first_step = inner.index_of(0) / plan.k;
    const std::size_t last_step = inner.index_of(8 * bytes) / plan.k + trailing_zeros(plan.states);
    const auto is_idle = [&](std::size_t step) {
        const float* own = llrs + step * plan.columns;
        return step < first_step ||
               (step > last_step && std::all_of(own, own + plan.n, [](float x) { return x == 0; }));
    };
    const SoftSearch::Row end = inner.end();
    SoftSearch::Row alpha = inner.start();
    soft.run(true, llrs, steps, steps, alpha, end,
             [&](std::size_t first, std::size_t count, const float* alphas, const float* betas) {
                 for (std::size_t i = 0; i < count; ++i) {
                     const std::size_t before = d_count;
                     (this->*survey)(plan, first + i, llrs + (first + i) * plan.columns,
                                     alphas + i * plan.row(), betas + (i + 1) * plan.row());
                     d_count = is_idle(first + i) ? before : d_count;
                     if (d_count > 3 * kept)
                         keep_likeliest(kept);
                 }
             });
    keep_likeliest(kept);
    d_events.resize(d_count);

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
