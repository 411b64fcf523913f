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
            const auto high_even =
                Add(even, symmetric ? crossing : Load(d, costs + high_at[2 * j]));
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

/// A knock-out among the 2^k branches into each of 16 states. The lower branch wins a tie.
template <int k>
class KnockOut
{
public:
    HWY_INLINE KnockOut() : d_upper_won(), d_lower(), d_upper() {}

    HWY_INLINE Vec<Wide> play(std::size_t state, const Workspace& work, const std::uint16_t* from,
                              const std::uint32_t* cost_at)
    {
        constexpr std::size_t half = 1U << (k - 1);
        const auto lower = d_lower.play(state, work, from, cost_at);
        const auto upper = d_upper.play(state, work, from + half, cost_at + half);
        d_upper_won.add(state, Gt(lower, upper));
        return Min(lower, upper);
    }

    /// One bit of each winner's index, after `count` states.
    HWY_INLINE Vec<WideBits> plane(int bit, std::size_t count) const
    {
        const auto upper_won = d_upper_won.bits(count);
        if constexpr (k > 1)
            if (bit < k - 1)
                return Or(And(upper_won, d_upper.plane(bit, count)),
                          AndNot(upper_won, d_lower.plane(bit, count)));
        return upper_won;
    }

private:
    DecisionWord d_upper_won;
    KnockOut<k - 1> d_lower;
    KnockOut<k - 1> d_upper;
};

template <>
class KnockOut<0>
{
public:
    static HWY_INLINE Vec<Wide> play(std::size_t /*state*/, const Workspace& work,
                                     const std::uint16_t* from, const std::uint32_t* cost_at)
    {
        return Add(Load(Wide(), work.metrics + *from * lanes), Load(Wide(), work.costs + *cost_at));
    }
};

/// One step of any trellis with k inputs.
template <int k>
HWY_INLINE void step_any(const Plan& plan, const Workspace& work, std::uint16_t* decisions)
{
    const std::size_t group = std::min<std::size_t>(16, plan.vectors);
    const std::size_t words = plan.plane_words;
    Value* next = work.spare;
    const std::uint16_t* from = plan.from.data();
    const std::uint32_t* cost_at = plan.cost_at.data();

    for (std::size_t word = 0; word < words; ++word) {
        KnockOut<k> contest;
#pragma GCC unroll 16
        for (std::size_t j = 0; j < 16; ++j) {
            if (j == group)
                break;
            Store(contest.play(j, work, from + (j << k), cost_at + (j << k)), Wide(),
                  next + j * lanes);
        }
        for (int bit = 0; bit < k; ++bit)
            Store(contest.plane(bit, group), WideBits(), decisions + (bit * words + word) * lanes);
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
