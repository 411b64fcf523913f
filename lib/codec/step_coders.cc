#include <gnuradio/viterbi/codec/step_coders.h>

#include "bits.h"
#include "catastrophic.h"
#include "quantiser.h"
#include "refuse.h"
#include "search/stream_search.h"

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
          d_limit(std::max(value_limit(d_trellis), Quantiser::range(input))),
          d_quantiser(real_input(input), d_limit, Quantiser::Timing::at_once),
          // Integers stay exact here, even if that takes the plain kernel's 32-bit metrics.
          d_search(d_trellis, d_limit > value_limit(d_trellis) ? plain_kernels() : active_kernels()),
          d_values(piece * d_trellis.n + overrun), d_warnings(code_warnings(code))
    {
        std::size_t rows = piece;
        while (rows < depth + piece)
            rows *= 2;
        d_path.resize(rows);
        d_start = start ? starting_in(d_trellis, checked_state(d_trellis, *start), d_limit)
                        : Metrics(d_trellis.states);
        reset();
    }

    void reset()
    {
        d_quantiser.reset();
        d_search.start(d_start, d_path.size());
        d_decisions = d_search.decisions(0);
        d_steps = 0;
    }

    void push(Items items, std::uint8_t* symbols)
    {
        const std::size_t n = d_trellis.n;
        d_quantiser.check(items);
        if (items.count % n != 0)
            refuse(items.count, " values are not whole steps; give a multiple of n=", n);
        std::array<std::uint16_t, piece> best{};
        for (std::size_t first = 0; first < items.count / n; first += piece) {
            const std::size_t steps = std::min(piece, items.count / n - first);
            d_quantiser.push(items.slice(first * n, steps * n), d_values.data());
            d_search.advance(d_values.data(), steps, best.data());
            for (std::size_t i = 0; i < steps; ++i)
                symbols[first + i] = trace(best[i]);
        }
    }

    std::vector<std::string> take_warnings()
    {
        d_quantiser.report(d_warnings);
        return std::exchange(d_warnings, {});
    }

    const std::size_t depth;

private:
    static constexpr std::size_t piece = 128;

    /// Traces back from the next step's best state. Where the path meets the one traced a step
    /// ago, the rest is known.
    std::uint8_t trace(std::size_t state)
    {
        const std::size_t last_row = d_path.size() - 1;
        const std::size_t row_words = d_search.row_bytes() / sizeof(std::uint64_t);
        const std::uint64_t newest = d_steps++;
        for (std::size_t back = 0; back <= std::min<std::uint64_t>(depth, newest); ++back) {
            const std::size_t row = (newest - back) & last_row;
            if (back > 0 && d_path[row].state == state)
                break;
            const Trellis::Branch& branch = d_search.branch_into(state, d_decisions + row * row_words);
            d_path[row] = {static_cast<std::uint16_t>(state), branch.input};
            state = branch.from;
        }
        return newest < depth ? 0 : d_path[(newest - depth) & last_row].input;
    }

    struct PathStep {
        std::uint16_t state; // that the step enters
        std::uint8_t input;
    };

    Trellis d_trellis;
    int d_limit;
    Quantiser d_quantiser;
    StateSearch d_search;
    std::vector<Value> d_values;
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
