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
        d_bits.reserve((d_scaled.size() + d_partial.size() + count) * d_width + 8);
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
        d_search.finish(d_search.decided_steps() + d_scaled.size());
        reset();
        return std::exchange(d_bits, {});
    }

    void reset()
    {
        d_partial.clear();
        d_scaled.clear();
        d_level.reset();
        d_search.start(d_start_state);
    }

private:
    void take(const std::complex<float>* samples, std::size_t count)
    {
        d_scaled.resize(d_scaled.size() + count);
        Scaled* scaled = d_scaled.data() + d_scaled.size() - count;
        const double level = d_stated_level ? *d_stated_level : d_level.follow(samples, count);
        d_costs.scale(samples, count, level, scaled);
        d_costs.write_costs(scaled, count, d_search.space(count * d_trellis.step_samples));
        d_search.commit(count * d_trellis.step_samples);
    }

    void take_partial()
    {
        take(d_partial.data(), d_partial.size());
        d_partial.clear();
    }

    void write(const Decided& path)
    {
        const int k = d_trellis.k;
        const int width = d_width;
        const std::size_t first = d_bits.size();
        d_bits.resize(first + path.steps * width + 8);
        std::uint8_t* bits = d_bits.data() + first;
        const TcmBranch* branches = d_branches.data();
        std::size_t state = path.origin.value_or(d_state);
        for (std::size_t step = 0; step < path.steps; ++step, bits += width) {
            const TcmBranch branch = branches[state << k | path.symbols[step]];
            state = branch.to;
            const unsigned uncoded = width > k ? d_costs.nearest(d_scaled[step], branch.subset) : 0;
            const auto symbol =
                static_cast<std::uint8_t>((uncoded << k | branch.message) << (8 - width));
            const std::uint64_t spread = symbol * bit_gatherer >> 7 & lowest_bits;
            std::memcpy(bits, &spread, 8);
        }
        d_state = state;
        d_bits.resize(d_bits.size() - 8);
        d_scaled.erase(d_scaled.begin(),
                       d_scaled.begin() + static_cast<std::ptrdiff_t>(path.steps));
    }

    int d_width;
    WeightedTrellis d_trellis;
    std::vector<TcmBranch> d_branches;
    std::optional<double> d_stated_level;
    std::optional<std::size_t> d_start_state;
    PointLevel d_level;
    PointCosts d_costs;
    StreamSearch d_search;
    Points d_partial;             // less than a group
    std::vector<Scaled> d_scaled; // of the steps that are not decided
    std::size_t d_state = 0;      // after those that are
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
