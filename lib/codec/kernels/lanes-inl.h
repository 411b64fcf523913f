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

/// One step of butterflies, `group` at a time: 16, or 8 if that is all there are.
template <std::size_t group, bool symmetric>
HWY_INLINE void step_butterflies(const Plan& plan, const Workspace& work, std::uint16_t* decisions)
{
    const Wide d;
    const std::size_t half = plan.vectors / 2;
    const Value* costs = work.costs;
    const Value* old = work.metrics;
    Value* low = work.spare;
    Value* high = work.spare + half * lanes;
    const std::uint32_t* low_at = plan.cost_at.data();
    const std::uint32_t* high_at = low_at + 2 * half;

    for (std::size_t first = 0; first < half; first += group) {
        DecisionWord low_word;
        DecisionWord high_word;
#pragma GCC unroll 16
        for (std::size_t j = 0; j < group; ++j) {
            const auto even = Load(d, old + 2 * j * lanes);
            const auto odd = Load(d, old + (2 * j + 1) * lanes);
            const auto straight = Load(d, costs + low_at[2 * j]);
            const auto crossing = Load(d, costs + low_at[2 * j + 1]);
            const auto low_even = Add(even, straight);
            const auto low_odd = Add(odd, crossing);
            const auto high_even = Add(even, symmetric ? crossing : Load(d, costs + high_at[2 * j]));
            const auto high_odd =
                Add(odd, symmetric ? straight : Load(d, costs + high_at[2 * j + 1]));
            Store(Min(low_even, low_odd), d, low + j * lanes);
            Store(Min(high_even, high_odd), d, high + j * lanes);
            low_word.add(j, Gt(low_even, low_odd));
            high_word.add(j, Gt(high_even, high_odd));
        }
        if constexpr (group == 8) {
            Store(Or(low_word.bits(8), ShiftLeft<8>(high_word.bits(8))), WideBits(), decisions);
        } else {
            Store(low_word.bits(16), WideBits(), decisions + first / 16 * lanes);
            Store(high_word.bits(16), WideBits(), decisions + (half + first) / 16 * lanes);
        }
        old += 2 * group * lanes;
        low += group * lanes;
        high += group * lanes;
        low_at += 2 * group;
        high_at += 2 * group;
    }
}

/// The best of 2^k branches, by a knock-out in which the lower one wins a tie.
/// Its index goes to `bits`, lowest bit first.
template <int k>
HWY_INLINE Vec<Wide> best_branch(const Value* metrics, const Value* costs, const std::uint16_t* from,
                                 const std::uint32_t* cost_at, Mask<Wide>* bits)
{
    const Wide d;
    if constexpr (k == 0) {
        return Add(Load(d, metrics + *from * lanes), Load(d, costs + *cost_at));
    } else {
        constexpr std::size_t half = 1U << (k - 1);
        Mask<Wide> upper_bits[k];
        const auto lower = best_branch<k - 1>(metrics, costs, from, cost_at, bits);
        const auto upper =
            best_branch<k - 1>(metrics, costs, from + half, cost_at + half, upper_bits);
        const auto upper_wins = Gt(lower, upper);
        for (int bit = 0; bit < k - 1; ++bit)
            bits[bit] = Or(And(upper_wins, upper_bits[bit]), AndNot(upper_wins, bits[bit]));
        bits[k - 1] = upper_wins;
        return Min(lower, upper);
    }
}

/// One step of any trellis with k inputs.
template <int k>
HWY_INLINE void step_any(const Plan& plan, const Workspace& work, std::uint16_t* decisions)
{
    const std::size_t group = std::min<std::size_t>(16, plan.vectors);
    const std::size_t words = plan.plane_words;
    const Value* metrics = work.metrics;
    const Value* costs = work.costs;
    Value* next = work.spare;
    const std::uint16_t* from = plan.from.data();
    const std::uint32_t* cost_at = plan.cost_at.data();

    for (std::size_t word = 0; word < words; ++word) {
        DecisionWord planes[k];
#pragma GCC unroll 16
        for (std::size_t j = 0; j < 16; ++j) {
            if (j == group)
                break;
            Mask<Wide> bits[k];
            const auto metric =
                best_branch<k>(metrics, costs, from + (j << k), cost_at + (j << k), bits);
            Store(metric, Wide(), next + j * lanes);
            for (int plane = 0; plane < k; ++plane)
                planes[plane].add(j, bits[plane]);
        }
        for (int plane = 0; plane < k; ++plane)
            Store(planes[plane].bits(group), WideBits(), decisions + (plane * words + word) * lanes);
        next += group * lanes;
        from += group << k;
        cost_at += group << k;
    }
}

template <void (*step)(const Plan&, const Workspace&, std::uint16_t*)>
void run_lanes(const Plan& plan, Workspace& shared, const Value* values, std::size_t steps,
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

void advance_lanes(const Plan& plan, Workspace& work, const Value* values, std::size_t steps,
                   std::uint16_t* decisions)
{
    constexpr std::array by_inputs = {run_lanes<step_any<1>>, run_lanes<step_any<2>>,
                                      run_lanes<step_any<3>>, run_lanes<step_any<4>>};
    auto* run = by_inputs[plan.trellis.k - 1];
    if (plan.butterflies && plan.vectors == 16)
        run = plan.symmetric ? run_lanes<step_butterflies<8, true>>
                             : run_lanes<step_butterflies<8, false>>;
    else if (plan.butterflies)
        run = plan.symmetric ? run_lanes<step_butterflies<16, true>>
                             : run_lanes<step_butterflies<16, false>>;
    run(plan, work, values, steps, decisions);
}
