#include "search/lane_search.h"

#include "support/bits.h"

namespace gr::viterbi {
namespace {

// Pieces this small stay in the first-level cache between two kernels.
constexpr std::size_t piece_values = 64;
constexpr std::size_t piece_symbols = 128;

} // namespace

bool LaneSearch::suits(const WeightedTrellis& trellis, const Kernels& kernels, std::size_t rows)
{
    constexpr std::size_t most_decision_bytes = std::size_t{32} << 20;
    const std::size_t most_states = trellis.k == 1 ? 512 : 4096;
    return kernels.lanes > 0 && trellis.states <= most_states && trellis.step_samples <= 256 &&
           rows * trellis.states * trellis.k * kernels.lanes / 8 <= most_decision_bytes;
}

std::size_t LaneSearch::step_cost(const WeightedTrellis& trellis)
{
    return 40 + trellis.branches.size();
}

LaneSearch::LaneSearch(const WeightedTrellis& trellis, const Kernels& kernels)
    : d_kernels(kernels), d_plan(Plan::across_time(trellis, kernels.lanes)), d_memory(d_plan),
      d_ring(d_plan.row_words * kernels.lanes),
      d_values((piece_values + trellis.step_samples) * kernels.lanes),
      d_symbols(piece_symbols * kernels.lanes)
{
}

void LaneSearch::start(const Inputs& values, std::size_t rows)
{
    d_inputs = values;
    d_ring.hold(rows);
    d_step = 0;
}

void LaneSearch::clear_metrics()
{
    std::fill_n(d_memory.metrics(), d_plan.vectors * d_plan.lanes, 0);
}

void LaneSearch::set_metrics(std::size_t lane, const Metrics& metrics)
{
    for (std::size_t state = 0; state < metrics.size(); ++state)
        d_memory.metrics()[state * d_plan.lanes + lane] = static_cast<Metric>(metrics[state]);
}

void LaneSearch::get_metrics(std::size_t lane, Metrics& metrics) const
{
    const Metric* column = d_memory.metrics() + lane;
    metrics.resize(d_plan.vectors);
    for (std::size_t state = 0; state < metrics.size(); ++state)
        metrics[state] = column[state * d_plan.lanes] - column[0];
}

void LaneSearch::save_metrics(std::vector<Metric>& saved) const
{
    const std::size_t lanes = d_plan.lanes;
    const Metric* metrics = d_memory.metrics();
    saved.resize(d_plan.vectors * lanes);
    for (std::size_t row = 0; row < saved.size(); row += lanes)
        for (std::size_t lane = 0; lane < lanes; ++lane)
            saved[row + lane] = static_cast<Metric>(metrics[row + lane] - metrics[lane]);
}

void LaneSearch::advance_to(std::size_t end)
{
    const std::size_t n = d_plan.trellis.step_samples;
    const std::size_t piece = std::max<std::size_t>(1, piece_values / n);
    d_ring.forward(d_step, end, [&](std::uint16_t* rows, std::size_t first, std::size_t count) {
        for (std::size_t done = 0; done < count; done += piece) {
            const std::size_t steps = std::min(piece, count - done);
            d_kernels.load_lanes(d_inputs.data(), (first + done) * n, steps * n, d_values.data());
            d_kernels.advance_lanes(d_plan, d_memory.workspace(), d_values.data(), steps,
                                    rows + done * d_plan.row_words * d_plan.lanes);
        }
    });
    d_step = end;
}

LaneSearch::States LaneSearch::best_states() const
{
    States best{};
    d_kernels.best_lanes(d_memory.metrics(), d_plan.vectors, best.data());
    return best;
}

void LaneSearch::trace(States& states, std::size_t first, std::size_t end, const Outputs* symbols)
{
    while (end > first) {
        const std::size_t start = first + (end - first - 1) / piece_symbols * piece_symbols;
        d_ring.backward(start, end, [&](std::uint16_t* rows, std::size_t step, std::size_t count) {
            d_kernels.trace_lanes(d_plan, rows, count, states.data(),
                                  d_symbols.data() + (step - start) * d_plan.lanes);
        });
        if (symbols != nullptr)
            d_kernels.store_lanes(d_symbols.data(), end - start, symbols->data(), start);
        end = start;
    }
}

} // namespace gr::viterbi
