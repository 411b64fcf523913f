// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/points.h"

namespace gr::viterbi {

void point_costs_plainly(const PointTable& table, const Sample* samples, std::size_t count,
                         Sample* costs)
{
    const std::size_t columns = table.subset_rows * PointTable::width;
    std::array<int, limits::points> nearest;
    for (; count > 0; --count, samples += 2, costs += table.subsets) {
        std::fill_n(nearest.begin(), columns, std::numeric_limits<int>::max());
        for (std::size_t index = 0; index < table.rows.size(); ++index) {
            const PointTable::Row& row = table.rows[index];
            int* own = &nearest[index % table.subset_rows * PointTable::width];
            for (std::size_t i = 0; i < PointTable::width; ++i)
                own[i] = std::min(own[i], (samples[0] * row.real[i] >> 16) +
                                              (samples[1] * row.imaginary[i] >> 16) + row.bias[i]);
        }
        const int lowest = *std::min_element(nearest.data(), nearest.data() + columns);
        const int limit = samples[0] == PointTable::erased ? 0 : table.limit;
        for (std::size_t i = 0; i < table.subsets; ++i)
            costs[i] = static_cast<Sample>(std::min((nearest[i] - lowest) >> table.shift, limit));
    }
}

} // namespace gr::viterbi
