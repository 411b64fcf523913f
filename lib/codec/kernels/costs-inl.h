// One step's table of branch costs; see Plan. Sums may wrap on the way: a path's metric plus a
// finished cost is in range, as value_limit() shows.

/// `gains` holds a vector for each output: what setting that output takes off a cost.
template <class D>
HWY_INLINE void fill_costs(D d, const Plan& plan, Vec<D> zeros_cost, const Value* gains,
                           Value* costs)
{
    Value* entry = costs;
    Store(zeros_cost, d, entry);
    for (const Plan::Sum& sum : plan.sums) {
        entry += Lanes(d);
        Store(Sub(Load(d, costs + sum.earlier), Load(d, gains + sum.output * Lanes(d))), d, entry);
    }
}
