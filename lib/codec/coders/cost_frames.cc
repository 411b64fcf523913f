// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/costs.h>
#include <gnuradio/viterbi/codec/frames.h>

#include "coders/frame_runner.h"
#include "support/bits.h"
#include "support/refuse.h"

#include <cmath>

namespace gr::viterbi {
namespace {

const Code& unpunctured(const Code& code)
{
    if (!code.puncture().empty())
        refuse("costs must cover all the outputs of a step; give the code without its puncturing, "
               "and ",
               "equal costs to patterns that differ only in a dropped bit");
    return code;
}

/// Viterbi decoding with the user's own branch metrics.
///
/// The kernels hold costs in 11 bits, and users' may span any range. So the costs are clipped at a
/// ceiling, which falls for as long as the best path stays far below it.
class CostSearch
{
public:
    CostSearch(const Code& code, const double* costs, std::size_t steps, Termination termination)
        : d_code(unpunctured(code)), d_trellis(code, Costs::table), d_options{termination, {}, {}},
          d_shape(FrameShapes(code, termination).of_values(steps * code.n(), {})),
          d_encoder(code, termination), d_costs(costs), d_lowest(steps)
    {
        for (std::size_t step = 0; step < steps; ++step) {
            const double* row = costs + step * d_trellis.step_samples;
            const double* end = row + d_trellis.step_samples;
            d_lowest[step] = *std::min_element(row, end);
            if (std::any_of(row, end, [](double cost) { return std::isnan(cost); }) ||
                std::isinf(d_lowest[step]))
                refuse("step ", step, " has a cost of NaN or -inf, or no finite one; give equal ",
                       "costs for an erasure, and +inf to forbid a pattern");
        }
    }

    Bytes best_message()
    {
        double ceiling = 0;
        for (std::size_t step = 0; step < d_shape.steps; ++step)
            for (std::size_t pattern = 0; pattern < d_trellis.step_samples; ++pattern)
                if (const double cost = cost_of(step, pattern); std::isfinite(cost))
                    ceiling = std::max(ceiling, cost);
        Path best = search(ceiling);
        if (std::isinf(best.highest))
            refuse("every path has an infinite cost; check the code and the termination, or ",
                   "forbid fewer patterns");
        // Each round at least halves the ceiling, and leaves room for a path with dearer branches.
        constexpr int headroom = 4;
        while (best.highest > 0 && best.highest < ceiling / (2 * headroom)) {
            ceiling = headroom * best.highest;
            if (Path finer = search(ceiling); finer.total <= best.total)
                best = std::move(finer);
        }
        return best.message;
    }

private:
    struct Path {
        Bytes message;
        double total = 0;
        double highest = 0; ///< of its steps' costs
    };

    double cost_of(std::size_t step, std::size_t pattern) const
    {
        return d_costs[step * d_trellis.step_samples + pattern] - d_lowest[step];
    }

    /// Clipping only makes paths cheaper, so a best path with no clipped branch is the true one.
    Path search(double ceiling)
    {
        const Path path = run(ceiling, active_kernels(), d_trellis.cost_limit());
        return path.highest <= ceiling ? path : run(ceiling, plain_kernels(), forbidden);
    }

    Path run(double ceiling, const Kernels& kernels, int past_ceiling)
    {
        const auto load = [&](std::size_t /*frame*/, Sample* samples) {
            for (std::size_t step = 0; step < d_shape.steps; ++step)
                for (unsigned outputs = 0; outputs < d_trellis.step_samples; ++outputs) {
                    const double cost = cost_of(step, reversed_bits(outputs, d_trellis.n));
                    const double share = cost > 0 && cost <= ceiling ? cost / ceiling : 0;
                    *samples++ = static_cast<Sample>(
                        cost > ceiling ? past_ceiling : std::rint(share * d_trellis.cost_limit()));
                }
            return true;
        };
        Path path{Bytes(d_shape.message_bits)};
        FrameRunner(d_code, d_trellis, d_options, kernels)
            .decode(1, d_shape, load, path.message.data());
        const Bytes sent = d_encoder.encode(path.message);
        for (std::size_t step = 0; step < d_shape.steps; ++step) {
            std::size_t pattern = 0;
            for (int output = 0; output < d_trellis.n; ++output)
                pattern = 2 * pattern + sent[step * d_trellis.n + output];
            path.total += cost_of(step, pattern);
            path.highest = std::max(path.highest, cost_of(step, pattern));
        }
        return path;
    }

    const Code& d_code;
    WeightedTrellis d_trellis;
    FrameOptions d_options;
    FrameShape d_shape;
    FrameEncoder d_encoder;
    const double* d_costs;
    std::vector<double> d_lowest; // of each step
};

} // namespace

Bytes decode_costs(const Code& code, const double* costs, std::size_t steps,
                   Termination termination)
{
    return CostSearch(code, costs, steps, termination).best_message();
}

} // namespace gr::viterbi
