// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/paired_search.h"

#include "support/bits.h"

namespace gr::viterbi {

PairedSearch::PairedSearch(const Code& code)
    : d_trellis(code, Costs::sums, Precision::saturating),
      d_search(d_trellis, active_kernels(), code.default_depth())
{
}

void PairedSearch::run(const Sample* values, std::size_t steps, std::uint8_t* symbols)
{
    const std::size_t count = steps * d_trellis.n;
    const std::size_t margin = rounded_up(d_search.margin() * d_trellis.n, max_lanes);
    Sample* own = with_room(d_values, count + 2 * margin + overrun) + margin;
    std::fill_n(own + count, margin, 0);
    std::fill_n(symbols, steps, 0);
    for (const std::size_t coder : {0, 1}) {
        for (std::size_t i = 0; i < count; ++i)
            own[i] = values[2 * i + coder];
        Pass pass{own, with_room(d_bits, rounded_up(steps, 16)), {}};
        d_search.run_any(pass, steps);
        const std::uint8_t* bits = pass.symbols;
        for (std::size_t step = 0; step < steps; ++step)
            symbols[step] = 2 * symbols[step] + bits[step];
    }
}

} // namespace gr::viterbi
