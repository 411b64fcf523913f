// Add-compare-select with a different stream in each lane, which needs no shuffles.
//
//   values     [step][output][lane]
//   metrics    [state][lane]
//   decisions  [step][plane][state / 16][lane], bit state % 16
//
// Each step's costs have state 0's metric taken off, which keeps the metrics in range for free.

/// Collects one decision for each of 16 states, the first lowest.
class DecisionWord
{
public:
    HWY_INLINE DecisionWord() : d_bits(Zero(WideBits())) {}

    HWY_INLINE void add(std::size_t bit, Mask<Wide> is_one)
    {
        const WideBits d;
        const auto mask = RebindMask(d, is_one);
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
        d_bits = IfThenElse(mask, Add(d_bits, Set(d, 1U << bit)), d_bits); // one masked add
#else
        (void)bit;
        d_bits = AverageRound(d_bits, VecFromMask(d, mask)); // shifts the bit in from the top
#endif
    }

    /// The word, after `count` calls of add().
    HWY_INLINE Vec<WideBits> bits(std::size_t count) const
    {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
        (void)count;
        return d_bits;
#else
        return ShiftRightSame(d_bits, static_cast<int>(16 - count));
#endif
    }

private:
    Vec<WideBits> d_bits;
};

#include "kernels/lane-branches-inl.h"
#include "kernels/lane-butterflies-inl.h"

template <void (*step)(const Plan&, const Workspace&, std::uint16_t*)>
void run_lanes(const Plan& plan, Workspace& shared, const Sample* values, std::size_t steps,
               std::uint16_t* decisions)
{
    const Wide d;
    const std::size_t step_values = plan.trellis.n * lanes;
    const std::size_t row = plan.row_words * lanes;
    Workspace work = shared;
    for (; steps > 0; --steps, values += step_values, decisions += row) {
        fill_costs(d, plan, Neg(Load(d, work.metrics)), values, work.costs);
        step(plan, work, decisions);
        std::swap(work.metrics, work.spare);
    }
    shared = work;
}

template <std::size_t states>
void run_two_at_a_time(const Plan& plan, Workspace& shared, const Sample* values, std::size_t steps,
                       std::uint16_t* decisions)
{
    const Wide d;
    const std::size_t step_values = plan.trellis.n * lanes;
    const std::size_t row = plan.row_words * lanes;
    Workspace work = shared;
    Sample* later_costs = work.costs + plan.cost_values();
    for (; steps > 1; steps -= 2, values += 2 * step_values, decisions += 2 * row) {
        fill_costs(d, plan, Zero(d), values, work.costs);
        fill_costs(d, plan, Neg(Load(d, work.metrics)), values + step_values, later_costs);
        two_steps_of_butterflies<states>(plan.cost_at.data(), work.metrics, work.spare, work.costs,
                                         later_costs, decisions);
        std::swap(work.metrics, work.spare);
    }
    shared = work;
    run_lanes<step_butterflies<16, true>>(plan, shared, values, steps, decisions);
}

void advance_lanes(const Plan& plan, Workspace& work, const Sample* values, std::size_t steps,
                   std::uint16_t* decisions)
{
    constexpr std::array by_inputs = {run_lanes<step_any<1, 1>>, run_lanes<step_any<2, 1>>,
                                      run_lanes<step_any<3, 1>>, run_lanes<step_any<4, 1>>};
    auto* run = by_inputs[plan.trellis.k - 1];
    if (plan.trellis.k == 2 && plan.vectors >= 64 && plan.trellis.state_bits > plan.trellis.memory)
        run = run_lanes<step_any<2, 4>>;
    else if (plan.butterflies && plan.vectors == 16)
        run = plan.symmetric ? run_lanes<step_butterflies<8, true>>
                             : run_lanes<step_butterflies<8, false>>;
    else if (plan.symmetric && plan.vectors == 64) // K=7 and K=9 are most of the world's codes
        run = run_two_at_a_time<64>;
    else if (plan.symmetric && plan.vectors == 256)
        run = run_two_at_a_time<256>;
    else if (plan.butterflies)
        run = plan.symmetric ? run_lanes<step_butterflies<16, true>>
                             : run_lanes<step_butterflies<16, false>>;
    run(plan, work, values, steps, decisions);
}
