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

/// The metrics of two states: on the way in 2j and 2j + 1, and on the way out j and j + states / 2.
struct Pair {
    Vec<Wide> first;
    Vec<Wide> second;
};

/// Collects the decisions of up to 16 neighbouring butterflies.
template <bool symmetric>
class Butterflies
{
public:
    HWY_INLINE Butterflies(const Plan& plan, const Value* costs, std::size_t first)
        : d_costs(costs), d_low_at(plan.cost_at.data() + 2 * first),
          d_high_at(d_low_at + plan.vectors), d_first(first), d_half(plan.vectors / 2)
    {
    }

    HWY_INLINE Pair pass(std::size_t j, Vec<Wide> even, Vec<Wide> odd)
    {
        const auto straight = cost(d_low_at[2 * j]);
        const auto crossing = cost(d_low_at[2 * j + 1]);
        const auto low_even = Add(even, straight);
        const auto low_odd = Add(odd, crossing);
        const auto high_even = Add(even, symmetric ? crossing : cost(d_high_at[2 * j]));
        const auto high_odd = Add(odd, symmetric ? straight : cost(d_high_at[2 * j + 1]));
        d_low.add(j, Gt(low_even, low_odd));
        d_high.add(j, Gt(high_even, high_odd));
        return {Min(low_even, low_odd), Min(high_even, high_odd)};
    }

    /// After 16 of them, or 8 if that is all there are.
    template <std::size_t count>
    HWY_INLINE void store(std::uint16_t* decisions) const
    {
        if constexpr (count == 8) {
            Store(Or(d_low.bits(8), ShiftLeft<8>(d_high.bits(8))), WideBits(), decisions);
        } else {
            Store(d_low.bits(16), WideBits(), decisions + d_first / 16 * lanes);
            Store(d_high.bits(16), WideBits(), decisions + (d_half + d_first) / 16 * lanes);
        }
    }

private:
    HWY_INLINE Vec<Wide> cost(std::uint32_t offset) const { return Load(Wide(), d_costs + offset); }

    const Value* d_costs;
    const std::uint32_t* d_low_at;
    const std::uint32_t* d_high_at;
    std::size_t d_first;
    std::size_t d_half;
    DecisionWord d_low;
    DecisionWord d_high;
};

template <std::size_t group, bool symmetric>
HWY_INLINE void step_butterflies(const Plan& plan, const Workspace& work, std::uint16_t* decisions)
{
    const Wide d;
    const std::size_t half = plan.vectors / 2;
    for (std::size_t first = 0; first < half; first += group) {
        const Value* old = work.metrics + 2 * first * lanes;
        Value* low = work.spare + first * lanes;
        Value* high = low + half * lanes;
        Butterflies<symmetric> butterflies(plan, work.costs, first);
#pragma GCC unroll 16
        for (std::size_t j = 0; j < group; ++j) {
            const Pair next = butterflies.pass(j, Load(d, old + 2 * j * lanes),
                                               Load(d, old + (2 * j + 1) * lanes));
            Store(next.first, d, low + j * lanes);
            Store(next.second, d, high + j * lanes);
        }
        butterflies.template store<group>(decisions);
    }
}

/// Two steps at once, which halves the loads and stores of metrics: states 4j to 4j + 3 lead only
/// to j and those a quarter, a half and three quarters of the states further on.
HWY_INLINE void two_steps_of_butterflies(const Plan& plan, const Workspace& work,
                                         const Value* later_costs, std::uint16_t* decisions,
                                         std::uint16_t* later_decisions)
{
    const Wide d;
    const std::size_t quarter = plan.vectors / 4;
    for (std::size_t first = 0; first < quarter; first += 16) {
        const Value* old = work.metrics + 4 * first * lanes;
        Value* next = work.spare + first * lanes;
        Butterflies<true> lower(plan, later_costs, first);
        Butterflies<true> upper(plan, later_costs, first + quarter);
#pragma GCC unroll 2
        for (std::size_t eighth = 0; eighth < 16; eighth += 8) {
            Butterflies<true> earlier(plan, work.costs, 2 * (first + eighth));
#pragma GCC unroll 8
            for (std::size_t i = 0; i < 8; ++i, old += 4 * lanes, next += lanes) {
                const Pair even = earlier.pass(2 * i, Load(d, old), Load(d, old + lanes));
                const Pair odd =
                    earlier.pass(2 * i + 1, Load(d, old + 2 * lanes), Load(d, old + 3 * lanes));
                const Pair low = lower.pass(eighth + i, even.first, odd.first);
                const Pair high = upper.pass(eighth + i, even.second, odd.second);
                Store(low.first, d, next);
                Store(high.first, d, next + quarter * lanes);
                Store(low.second, d, next + 2 * quarter * lanes);
                Store(high.second, d, next + 3 * quarter * lanes);
            }
            earlier.store<16>(decisions);
        }
        lower.store<16>(later_decisions);
        upper.store<16>(later_decisions);
    }
}

/// A knock-out among the 2^k branches into each of 16 states. The lower branch wins a tie.
template <int k>
class KnockOut
{
public:
    HWY_INLINE KnockOut() : d_upper_won(), d_lower(), d_upper() {}

    /// `left` has the metrics of the states that the branches leave.
    HWY_INLINE Vec<Wide> play(std::size_t state, const Vec<Wide>* left, const Value* costs,
                              const std::uint32_t* cost_at)
    {
        constexpr std::size_t half = 1U << (k - 1);
        const auto lower = d_lower.play(state, left, costs, cost_at);
        const auto upper = d_upper.play(state, left + half, costs, cost_at + half);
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
    static HWY_INLINE Vec<Wide> play(std::size_t /*state*/, const Vec<Wide>* left,
                                     const Value* costs, const std::uint32_t* cost_at)
    {
        return Add(*left, Load(Wide(), costs + *cost_at));
    }
};

/// One step of any trellis with k inputs. States that differ only in their newest bit come from the
/// same states, so with `parts` = 2 both halves of the states are served by one load.
template <int k, std::size_t parts>
HWY_INLINE void step_any(const Plan& plan, const Workspace& work, std::uint16_t* decisions)
{
    const std::size_t group = parts > 1 ? 16 : std::min<std::size_t>(16, plan.vectors);
    const std::size_t part_states = plan.vectors / parts;
    for (std::size_t first = 0; first < part_states; first += group) {
        const std::uint16_t* from = plan.from.data() + (first << k);
        const std::uint32_t* cost_at = plan.cost_at.data() + (first << k);
        Value* next = work.spare + first * lanes;
        KnockOut<k> contests[parts];
#pragma GCC unroll 16
        for (std::size_t j = 0; j < 16; ++j) {
            if (j == group)
                break;
            Vec<Wide> left[1U << k];
            for (Vec<Wide>& metric : left)
                metric = Load(Wide(), work.metrics + *from++ * lanes);
            for (std::size_t part = 0; part < parts; ++part) {
                const std::size_t state = part * part_states + j;
                Store(contests[part].play(j, left, work.costs, cost_at + (state << k)), Wide(),
                      next + state * lanes);
            }
        }
        for (std::size_t part = 0; part < parts; ++part)
            for (int bit = 0; bit < k; ++bit) {
                const std::size_t word = bit * plan.plane_words + (part * part_states + first) / 16;
                Store(contests[part].plane(bit, group), WideBits(), decisions + word * lanes);
            }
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

void run_two_at_a_time(const Plan& plan, Workspace& shared, const Value* values, std::size_t steps,
                       std::uint16_t* decisions)
{
    const Wide d;
    const std::size_t step_values = plan.trellis.n * lanes;
    const std::size_t row = plan.row_words * lanes;
    Workspace work = shared;
    Value* later_costs = work.costs + plan.cost_values();
    for (; steps > 1; steps -= 2, values += 2 * step_values, decisions += 2 * row) {
        fill_costs(d, plan, Zero(d), values, work.costs);
        fill_costs(d, plan, Neg(Load(d, work.metrics)), values + step_values, later_costs);
        two_steps_of_butterflies(plan, work, later_costs, decisions, decisions + row);
        std::swap(work.metrics, work.spare);
    }
    shared = work;
    run_lanes<step_butterflies<16, true>>(plan, shared, values, steps, decisions);
}

void advance_lanes(const Plan& plan, Workspace& work, const Value* values, std::size_t steps,
                   std::uint16_t* decisions)
{
    constexpr std::array by_inputs = {run_lanes<step_any<1, 1>>, run_lanes<step_any<2, 1>>,
                                      run_lanes<step_any<3, 1>>, run_lanes<step_any<4, 1>>};
    auto* run = by_inputs[plan.trellis.k - 1];
    if (plan.trellis.k == 2 && plan.vectors >= 32)
        run = run_lanes<step_any<2, 2>>;
    else if (plan.butterflies && plan.vectors == 16)
        run = plan.symmetric ? run_lanes<step_butterflies<8, true>>
                             : run_lanes<step_butterflies<8, false>>;
    else if (plan.symmetric && plan.vectors >= 64)
        run = run_two_at_a_time;
    else if (plan.butterflies)
        run = plan.symmetric ? run_lanes<step_butterflies<16, true>>
                             : run_lanes<step_butterflies<16, false>>;
    run(plan, work, values, steps, decisions);
}
