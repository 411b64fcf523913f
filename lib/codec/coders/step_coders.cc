// SPDX-License-Identifier: GPL-3.0-or-later
// The coders with a fixed delay. The decoder is Viterbi's, with a best-state traceback at each
// step.

#include <gnuradio/viterbi/codec/step_coders.h>

#include "code/catastrophic.h"
#include "input/front_end.h"
#include "search/stream_search.h"
#include "support/bits.h"
#include "support/refuse.h"

#include <utility>

namespace gr::viterbi {
namespace {

const Code& unpunctured(const Code& code, const char* alternative)
{
    if (!code.puncture().empty())
        refuse("the punctured code ", in_quotes(code.str()), " has no fixed count of values in a ",
               "step; use ", alternative, ", which takes any rate");
    return code;
}

} // namespace

StepEncoder::StepEncoder(const Code& code) : d_k(code.k()), d_encoder(unpunctured(code, "encoder"))
{
}

void StepEncoder::push(const std::uint8_t* symbols, std::size_t steps, std::uint8_t* coded)
{
    symbols_to_bits(d_k, symbols, steps, with_room(d_bits, steps * d_k));
    d_encoder.push(d_bits.data(), steps * d_k, coded);
}

class StepDecoder::Impl
{
public:
    Impl(const Code& code, Input input, std::optional<int> wanted_depth, std::optional<int> start)
        : depth(checked_depth(code, wanted_depth)), d_trellis(unpunctured(code, "decoder")),
          d_limit(std::max(d_trellis.sample_limit(), Quantiser::range(input))),
          d_front(code, input, SampleRange::wide(d_limit), Quantiser::Timing::at_once),
          // Integers stay exact here, even if that takes the plain kernel's 32-bit metrics.
          d_search(d_trellis,
                   d_limit > d_trellis.sample_limit() ? plain_kernels() : active_kernels()),
          d_values(piece * d_trellis.n + overrun), d_warnings(code_warnings(code))
    {
        std::size_t rows = piece;
        while (rows < depth + piece)
            rows *= 2;
        d_path.resize(rows);
        d_start = start ? starting_in(d_trellis, checked_state(d_trellis.states, *start),
                                      d_limit * d_trellis.n)
                        : Metrics(d_trellis.states);
        reset();
    }

    void reset()
    {
        d_front.start();
        d_search.start(d_start, d_path.size());
        d_decisions = d_search.decisions(0);
        d_steps = 0;
    }

    void push(Items items, std::uint8_t* symbols)
    {
        const std::size_t n = d_trellis.n;
        d_front.check(items);
        if (items.count % n != 0)
            refuse(items.count, " values are not whole steps; give a multiple of n=", n);
        std::array<std::uint16_t, piece> best{};
        for (std::size_t first = 0, steps = 0; first < items.count / n; first += steps) {
            // Pieces end where the gain's groups do, since only whole groups are scaled in SIMD.
            steps = std::min<std::size_t>(piece - d_steps % piece, items.count / n - first);
            d_front.push(items.slice(first * n, steps * n), d_values.data());
            d_search.advance(d_values.data(), steps, best.data());
            if (d_trellis.k == 1 && d_trellis.states <= 64)
                trace<true>(best.data(), steps, symbols + first);
            else
                trace<false>(best.data(), steps, symbols + first);
        }
    }

    std::vector<std::string> take_warnings()
    {
        d_front.report(d_warnings);
        return std::exchange(d_warnings, {});
    }

    const std::size_t depth;

private:
    static constexpr std::size_t piece = 128;

    /// Traces back from each new step's best state. Where a path meets the one traced a step
    /// before, the rest is known.
    template <bool one_word>
    void trace(const std::uint16_t* best, std::size_t steps, std::uint8_t* symbols)
    {
        // Copies, which the compiler need not read again after each byte is written.
        const std::size_t last_row = d_path.size() - 1;
        const std::size_t row_words = d_search.row_bytes() / sizeof(std::uint64_t);
        const std::size_t delay = depth;
        const std::uint64_t* decisions = d_decisions;
        const Trellis::Branch* branches = d_trellis.branches.data();
        PathStep* path = d_path.data();
        const std::uint64_t first = std::exchange(d_steps, d_steps + steps);

        for (std::uint64_t newest = first; newest < first + steps; ++newest) {
            const std::uint64_t oldest = newest - std::min<std::uint64_t>(delay, newest);
            std::size_t state = best[newest - first];
            for (std::uint64_t step = newest;; --step) {
                const std::size_t row = step & last_row;
                const Trellis::Branch branch =
                    one_word ? branches[2 * state + (decisions[row] >> state & 1)]
                             : d_search.branch_into(state, decisions + row * row_words);
                path[row] = {static_cast<std::uint16_t>(state), branch.input};
                state = branch.from;
                if (step == oldest || path[(step - 1) & last_row].state == state)
                    break;
            }
            symbols[newest - first] = newest < delay ? 0 : path[oldest & last_row].input;
        }
    }

    struct PathStep {
        std::uint16_t state; // that the step enters
        std::uint8_t input;
    };

    WeightedTrellis d_trellis;
    int d_limit;
    FrontEnd d_front;
    StateSearch d_search;
    std::vector<Sample> d_values;
    std::vector<std::string> d_warnings;
    std::vector<PathStep> d_path; // a ring with the same rows as the decisions
    Metrics d_start;
    const std::uint64_t* d_decisions = nullptr;
    std::uint64_t d_steps = 0;
};

StepDecoder::StepDecoder(const Code& code, Input input, std::optional<int> depth,
                         std::optional<int> start_state)
    : d_impl(std::make_unique<Impl>(code, input, depth, start_state))
{
}
StepDecoder::~StepDecoder() = default;

void StepDecoder::push(Items values, std::uint8_t* symbols) { d_impl->push(values, symbols); }
void StepDecoder::reset() { d_impl->reset(); }
int StepDecoder::depth() const { return static_cast<int>(d_impl->depth); }
std::vector<std::string> StepDecoder::take_warnings() { return d_impl->take_warnings(); }

} // namespace gr::viterbi
