// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The step that all the soft kernels share: a row of metrics is extended along every branch.

#include "kernels/arithmetic-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::viterbi::HWY_NAMESPACE {

/// Steps whose LLRs are turned into gains at a time.
constexpr std::size_t soft_piece = 64;

/// What each column of some steps gains as a 0 and as a 1.
template <Arithmetic arithmetic>
struct ColumnGains {
    using D = Repartition<float, Wide>;
    static constexpr std::size_t room = soft_piece * SoftPlan::most_columns + MaxLanes(D());

    /// Returns false if an LLR is too large for the arithmetic.
    HWY_INLINE bool load(const float* llrs, std::size_t count)
    {
        using P = Paths<arithmetic, D>;
        const D d;
        auto largest = Zero(d);
        HWY_ALIGN float rest[MaxLanes(d)] = {};
        const std::size_t whole = count - count % Lanes(d);
        std::copy(llrs + whole, llrs + count, rest);
        for (std::size_t i = 0; i < count; i += Lanes(d)) {
            const auto llr = LoadU(d, i < whole ? llrs + i : rest);
            Store(P::gain_of_one(Neg(llr)), d, by_bit[0] + i);
            Store(P::gain_of_one(llr), d, by_bit[1] + i);
            largest = Max(largest, IfThenElseZero(Lt(Abs(llr), Set(d, certain)), Abs(llr)));
        }
        return P::are_logs || AllTrue(d, Le(largest, Set(d, most_probability_llr)));
    }

    HWY_ALIGN float by_bit[2][room];
};

/// One side of a plan, as plain numbers that a store cannot change, and so stay in registers.
/// @tparam fixed_vectors if not 0, the plan has that many vectors, of 8 lanes or more, one input
/// and two outputs
template <Arithmetic arithmetic, class D, std::size_t fixed_vectors = 0>
class PathExtender
{
public:
    using P = Paths<arithmetic, D>;
    static constexpr std::size_t width = MaxLanes(D());

    HWY_INLINE PathExtender(const SoftPlan& plan, const SoftPlan::Side& side, float* gains)
        : d_columns(plan.columns), d_vectors(plan.vectors), d_fan(plan.fan), d_side(side),
          d_shape(side.shape), d_entry(side.entry.data()), d_flipped(side.flipped.data()),
          d_labels(side.labels.data()), d_gains(gains)
    {
    }

    std::size_t columns() const { return fixed_vectors != 0 ? 3 : d_columns; }
    std::size_t vectors() const { return fixed_vectors != 0 ? fixed_vectors : d_vectors; }
    std::size_t fan() const { return fixed_vectors != 0 ? 2 : d_fan; }

    HWY_INLINE Mask<D> flipped(std::size_t column) const
    {
        return MaskFromVec(BitCast(D(), Load(RebindToSigned<D>(), d_flipped + column * width)));
    }

    /// Extends the path in `row` at each branch's other end, and hands the results on in pairs:
    /// take(vector, first, second, the first's number).
    template <class Take>
    HWY_INLINE void extend(const ColumnGains<arithmetic>& gains, std::size_t step, const float* row,
                           Take take) const
    {
        using Shape = SoftPlan::Side::Shape;
        const D d;
        const RebindToSigned<D> indices;
        auto table = Zero(d);
        if constexpr (fixed_vectors != 0)
            table = gains_by_label(gains, step);
        else if (columns() == 3)
            fill_all_gains<3>(gains, step, std::make_index_sequence<8>());
        else if (columns() == 4)
            fill_all_gains<4>(gains, step, std::make_index_sequence<16>());
        else
            fill_gains(gains, step);
        const auto gain = [&](std::size_t branch) HWY_ATTR {
            if constexpr (fixed_vectors != 0)
                return TableLookupLanes(
                    table, IndicesFromVec(d, Load(indices, d_labels + branch * width)));
            else
                return Load(d, d_gains + d_entry[branch] * width);
        };
        const std::size_t half = vectors() / 2;
        const auto take_both = [&](std::size_t vector, Vec<D> first, Vec<D> second) HWY_ATTR {
            take(vector, P::times(first, gain(2 * vector)), P::times(second, gain(2 * vector + 1)),
                 0);
        };
        if (d_shape == Shape::from_pairs) {
            for (std::size_t j = 0; j < half; ++j) {
                const auto low = Load(d, row + 2 * j * width);
                const auto high = Load(d, row + (2 * j + 1) * width);
                const auto even = ConcatEven(d, high, low);
                const auto odd = ConcatOdd(d, high, low);
                take_both(j, even, odd);
                take_both(j + half, even, odd);
            }
        } else if (fixed_vectors != 0 || d_shape == Shape::from_halves) {
            for (std::size_t j = 0; j < half; ++j) {
                const auto low = Load(d, row + j * width);
                const auto high = Load(d, row + (half + j) * width);
                take_both(2 * j, TableLookupLanes(low, d_lower), TableLookupLanes(high, d_lower));
                take_both(2 * j + 1, TableLookupLanes(low, d_upper),
                          TableLookupLanes(high, d_upper));
            }
        } else {
            const auto path = [&, other = d_side.other.data()](std::size_t index) HWY_ATTR {
                return P::times(GatherIndex(d, row, Load(indices, other + index * width)),
                                gain(index));
            };
            for (std::size_t j = 0; j < vectors(); ++j)
                for (std::size_t branch = 0; branch < fan(); branch += 2)
                    take(j, path(j * fan() + branch), path(j * fan() + branch + 1), branch);
        }
    }

    /// Writes every path through the step, as [vector][branch], with the metric in `far` of the
    /// state that is not in `row`.
    HWY_INLINE void join(const ColumnGains<arithmetic>& gains, std::size_t step, const float* row,
                         const float* far, float* paths) const
    {
        extend(gains, step, row,
               [&](std::size_t vector, Vec<D> first, Vec<D> second, std::size_t branch) HWY_ATTR {
                   const auto rest = Load(D(), far + vector * width);
                   float* pair = paths + (vector * fan() + branch) * width;
                   Store(P::times(rest, first), D(), pair);
                   Store(P::times(rest, second), D(), pair + width);
               });
    }

private:
    using Indices = decltype(IndicesFromVec(D(), Zero(RebindToSigned<D>())));

    /// Lane i has the gain of label i.
    HWY_INLINE Vec<D> gains_by_label(const ColumnGains<arithmetic>& gains, std::size_t step) const
    {
        const RebindToSigned<D> labels;
        const auto of = [&](std::size_t column) HWY_ATTR {
            return IfThenElse(RebindMask(D(), TestBit(Iota(labels, 0), Set(labels, 1 << column))),
                              Set(D(), gains.by_bit[1][3 * step + column]),
                              Set(D(), gains.by_bit[0][3 * step + column]));
        };
        return P::times(P::times(of(0), of(1)), of(2));
    }

    /// What a column gains if lane 0 has a 0 there, and if a 1.
    HWY_INLINE void gains_of(const ColumnGains<arithmetic>& gains, std::size_t step,
                             std::size_t column, Vec<D>* by_bit) const
    {
        const auto zero = Set(D(), gains.by_bit[0][step * columns() + column]);
        const auto one = Set(D(), gains.by_bit[1][step * columns() + column]);
        by_bit[0] = IfThenElse(flipped(column), one, zero);
        by_bit[1] = IfThenElse(flipped(column), zero, one);
    }

    template <std::size_t count, std::size_t... patterns>
    HWY_INLINE void fill_all_gains(const ColumnGains<arithmetic>& gains, std::size_t step,
                                   std::index_sequence<patterns...> /*all*/) const
    {
        Vec<D> by_bit[count][2];
        for (std::size_t column = 0; column < count; ++column)
            gains_of(gains, step, column, by_bit[column]);
        (Store(product_of<count>(by_bit, patterns), D(), d_gains + patterns * width), ...);
    }

    template <std::size_t fixed_count>
    HWY_INLINE Vec<D> product_of(const Vec<D> (*by_bit)[2], std::size_t pattern) const
    {
        auto product = by_bit[0][pattern & 1];
        for (std::size_t column = 1; column < (fixed_count != 0 ? fixed_count : d_columns);
             ++column)
            product = P::times(product, by_bit[column][pattern >> column & 1]);
        return product;
    }

    HWY_INLINE void fill_gains(const ColumnGains<arithmetic>& gains, std::size_t step) const
    {
        Vec<D> by_bit[SoftPlan::most_columns][2];
        for (std::size_t column = 0; column < d_columns; ++column)
            gains_of(gains, step, column, by_bit[column]);
        for (std::size_t i = 0; i < d_side.patterns.size(); ++i)
            Store(product_of<0>(by_bit, d_side.patterns[i]), D(), d_gains + i * width);
    }

    const std::size_t d_columns;
    const std::size_t d_vectors;
    const std::size_t d_fan;
    const SoftPlan::Side& d_side;
    const SoftPlan::Side::Shape d_shape;
    const std::size_t* const d_entry;
    const std::int32_t* const d_flipped;
    const std::int32_t* const d_labels;
    float* const d_gains;
    // Each of the lower lanes twice, and each of the upper.
    const Indices d_lower = IndicesFromVec(D(), ShiftRight<1>(Iota(RebindToSigned<D>(), 0)));
    const Indices d_upper = IndicesFromVec(D(), ShiftRight<1>(Iota(RebindToSigned<D>(), width)));
};

} // namespace gr::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
