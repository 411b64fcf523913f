// SPDX-License-Identifier: GPL-3.0-or-later
// Viterbi decoding of trellis-coded modulation. A branch's metric is the distance to the nearest
// point of its subset, and that point gives the uncoded bits.

#include "code/tcm_branches.h"
#include "coders/symbol_history.h"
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
            refuse("level=", *options.level,
                   " is not a valid level; give the signal's root mean square, ",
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

    /// One field of each step's branch. The code is linear, so it is the sum of what each of the
    /// last few symbols' bits adds, and no step waits for another's state.
    void read_branches(std::uint8_t TcmBranch::*field, const std::uint8_t* shifted,
                       std::size_t steps, std::uint8_t* fields) const
    {
        const std::uint8_t at_rest = d_branches[0].*field;
        std::fill_n(fields, steps, at_rest);
        for (int input = 0; input < d_trellis.k; ++input) {
            const auto bit = static_cast<std::uint8_t>(1U << input);
            TcmBranch branch = d_branches[bit];
            for (int age = 0; age <= d_trellis.memory; ++age) {
                const std::uint8_t added = branch.*field ^ at_rest;
                const std::uint8_t* earlier = shifted - age;
                for (std::size_t step = 0; added != 0 && step < steps; ++step)
                    fields[step] ^= (earlier[step] & bit) != 0 ? added : 0;
                branch = d_branches[std::size_t{branch.to} << d_trellis.k];
            }
        }
    }

    void write(const Decided& path)
    {
        const std::size_t steps = path.steps;
        const std::uint8_t* shifted = d_history.extend(path);
        std::uint8_t* symbols = with_room(d_symbols, steps);
        read_branches(&TcmBranch::message, shifted, steps, symbols);
        if (d_width > d_trellis.k) {
            std::uint8_t* subsets = with_room(d_subsets, steps);
            read_branches(&TcmBranch::subset, shifted, steps, subsets);
            for (std::size_t step = 0; step < steps; ++step)
                symbols[step] |= d_costs.nearest(&d_kept[2 * step], subsets[step]) << d_trellis.k;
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
    SymbolHistory d_history{d_trellis};
    Bytes d_subsets;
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
