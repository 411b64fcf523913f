#include "code/tcm_branches.h"
#include "input/point_costs.h"
#include "input/point_level.h"
#include "search/stream_search.h"
#include "support/refuse.h"

#include <utility>

namespace gr::viterbi {

class TcmDecoder::Impl
{
public:
    Impl(const Tcm& tcm, const TcmOptions& options)
        : d_width(tcm.bits_per_symbol()), d_trellis(tcm.code(), Costs::table),
          d_branches(tcm_branches(tcm, d_trellis)), d_stated_level(options.level),
          d_level(tcm.constellation()), d_costs(tcm, d_trellis),
          d_search(d_trellis,
                   checked_depth(tcm.code(), options.depth.value_or(tcm.default_depth())), 1,
                   [this](const Decided& path) { write(path); })
    {
        if (options.level && !(*options.level >= 1e-37 && *options.level <= 1e37))
            refuse("level=", *options.level, " is no level; give the signal's root mean square, ",
                   "or leave it out");
        if (options.start_state)
            d_start_state = checked_state(d_trellis.states, *options.start_state);
        reset();
    }

    Bytes push(const std::complex<float>* samples, std::size_t count)
    {
        d_bits.reserve((d_taken - d_search.decided_steps() + d_partial.size() + count) * d_width);
        for (std::size_t some = 0; count > 0; samples += some, count -= some) {
            some = std::min(count, PointLevel::group - d_partial.size());
            if (some == PointLevel::group) {
                take(samples, some);
                continue;
            }
            d_partial.insert(d_partial.end(), samples, samples + some);
            if (d_partial.size() == PointLevel::group)
                take_partial();
        }
        d_search.drain();
        return std::exchange(d_bits, {});
    }

    Bytes flush()
    {
        take_partial();
        d_search.finish(d_taken);
        reset();
        return std::exchange(d_bits, {});
    }

    void reset()
    {
        d_partial.clear();
        d_kept.clear();
        d_taken = 0;
        d_level.reset();
        d_search.start(d_start_state);
    }

private:
    void take(const std::complex<float>* samples, std::size_t count)
    {
        std::array<Sample, 2 * PointLevel::group + overrun> scaled{};
        const double level = d_stated_level ? *d_stated_level : d_level.follow(samples, count);
        d_costs.scale(samples, count, level, scaled.data());
        d_costs.write_costs(scaled.data(), count, d_search.space(count * d_trellis.step_samples));
        if (d_width > d_trellis.k)
            d_kept.insert(d_kept.end(), scaled.data(), scaled.data() + 2 * count);
        d_taken += count;
        d_search.commit(count * d_trellis.step_samples);
    }

    void take_partial()
    {
        take(d_partial.data(), d_partial.size());
        d_partial.clear();
    }

    /// Notes each step's subset and message bits. One walk would wait on each look-up, so it takes
    /// several: a state follows from the last few symbols alone.
    void walk(const Decided& path, TcmBranch* taken)
    {
        constexpr std::size_t walks = 4;
        const int k = d_trellis.k;
        const std::size_t memory = d_trellis.memory;
        const std::size_t each = path.steps / walks >= memory ? path.steps / walks : 0;
        const auto follow = [&, branches = d_branches.data(),
                             symbols = path.symbols](std::size_t& state, std::size_t step) {
            const TcmBranch branch = branches[state << k | symbols[step]];
            taken[step] = branch;
            state = branch.to;
        };
        std::array<std::size_t, walks> states;
        states.fill(path.origin.value_or(d_state));
        for (std::size_t i = 1; each > 0 && i < walks; ++i)
            for (std::size_t step = i * each - memory; step < i * each; ++step)
                follow(states[i], step);
        for (std::size_t step = 0; step < each; ++step)
#pragma GCC unroll 4
            for (std::size_t i = 0; i < walks; ++i)
                follow(states[i], i * each + step);
        d_state = states.back();
        for (std::size_t step = walks * each; step < path.steps; ++step)
            follow(d_state, step);
    }

    void write(const Decided& path)
    {
        const std::size_t steps = path.steps;
        TcmBranch* taken = with_room(d_taken_branches, steps);
        std::uint8_t* symbols = with_room(d_symbols, steps);
        walk(path, taken);
        for (std::size_t step = 0; step < steps; ++step)
            symbols[step] = taken[step].message;
        if (d_width > d_trellis.k) {
            for (std::size_t step = 0; step < steps; ++step)
                symbols[step] |= d_costs.nearest(&d_kept[2 * step], taken[step].subset)
                                 << d_trellis.k;
            d_kept.erase(d_kept.begin(), d_kept.begin() + static_cast<std::ptrdiff_t>(2 * steps));
        }
        d_bits.resize(d_bits.size() + steps * d_width);
        symbols_to_bits(d_width, symbols, steps, d_bits.data() + d_bits.size() - steps * d_width);
    }

    int d_width;
    WeightedTrellis d_trellis;
    std::vector<TcmBranch> d_branches;
    std::optional<double> d_stated_level;
    std::optional<std::size_t> d_start_state;
    PointLevel d_level;
    PointCosts d_costs;
    StreamSearch d_search;
    Points d_partial; // less than a group
    std::uint64_t d_taken = 0;
    std::vector<Sample> d_kept; // the undecided steps' samples, for their uncoded bits
    std::size_t d_state = 0;    // after the decided steps
    std::vector<TcmBranch> d_taken_branches;
    Bytes d_symbols;
    Bytes d_bits;
};

TcmDecoder::TcmDecoder(const Tcm& tcm, const TcmOptions& options)
    : d_impl(std::make_unique<Impl>(tcm, options))
{
}
TcmDecoder::~TcmDecoder() = default;

Bytes TcmDecoder::push(const std::complex<float>* samples, std::size_t count)
{
    return d_impl->push(samples, count);
}

Bytes TcmDecoder::flush() { return d_impl->flush(); }
void TcmDecoder::reset() { d_impl->reset(); }

} // namespace gr::viterbi
