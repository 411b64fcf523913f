// SPDX-License-Identifier: GPL-3.0-or-later
#include "input/likelihood.h"

#include "support/bits.h"

#include <cmath>

namespace gr::viterbi {
namespace {

// The noise is taken over about 1,100 samples: a few percent off, and quick enough for fades.
constexpr std::size_t piece = 128;
constexpr std::size_t pieces_each_way = 4;
constexpr double least_noise = 1e-5; // of the signal's power, which caps Es/N0 at 47 dB
constexpr float largest_llr = 60;    // bits; no channel earns more trust in one value

/// The magnitudes of LLRs, in bins, and how many of each the path contradicts.
class Histogram
{
public:
    void add(float agreement)
    {
        const auto bin = static_cast<std::size_t>(2 * std::abs(agreement) * per_bit + 1) / 2;
        ++d_counts[agreement < 0 ? 1 : 0][bin];
    }

    /// The slope of log_likelihood_ratio() against the factor.
    double slope(double factor) const
    {
        return sum([&](double llr) { return llr / (1 + std::exp2(factor * llr)); });
    }
    double log_likelihood_ratio(double factor) const
    {
        return sum([&](double llr) { return 1 - std::log2(1 + std::exp2(-factor * llr)); });
    }

private:
    static constexpr float per_bit = 2;

    template <class Term>
    double sum(Term term) const
    {
        double total = 0;
        for (const std::size_t wrong : {0, 1})
            for (std::size_t bin = 1; bin < d_counts[wrong].size(); ++bin)
                if (const int count = d_counts[wrong][bin])
                    total += count * term((wrong != 0 ? -1.0 : 1.0) * bin / per_bit);
        return total;
    }

    std::array<std::array<int, static_cast<std::size_t>(largest_llr* per_bit) + 1>, 2> d_counts{};
};

} // namespace

Agreement Agreement::of(const Sample* samples, const std::uint8_t* sent, std::size_t count)
{
    Agreement total;
    constexpr std::size_t most = 1024; // whose squares fit in 32 bits
    for (std::size_t first = 0; first < count; first += most) {
        std::int16_t present = 0;
        std::int16_t errors = 0;
        std::int32_t sum = 0;
        std::int32_t squares = 0;
        for (std::size_t i = first; i < std::min(count, first + most); ++i) {
            const auto value = static_cast<Sample>(samples[i] * (2 * sent[i] - 1));
            present += value != 0 ? 1 : 0;
            errors += value < 0 ? 1 : 0;
            sum += value;
            squares += value * value;
        }
        total += {present, errors, sum, squares};
    }
    return total;
}

Agreement& Agreement::operator+=(const Agreement& other)
{
    count += other.count;
    errors += other.errors;
    sum += other.sum;
    squares += other.squares;
    return *this;
}

double Agreement::es_over_n0() const
{
    const double signal = sum > 0 ? 1.0 * sum * sum / count : 0;
    return sum > 0 ? signal / (2 * std::max(squares - signal, least_noise * signal)) : 0;
}

float Agreement::llr_factor() const
{
    return sum > 0 ? static_cast<float>(4 * M_LOG2E * es_over_n0() * count / sum) : 0;
}

SnrEstimate measure_snr(const Sample* samples, const std::uint8_t* sent, std::size_t count,
                        int limit)
{
    constexpr std::size_t snr_piece = 2 * piece;
    constexpr int clipped_share = 32; // one value in this many loses under 0.1 dB of noise
    struct Shares {
        double noise = 0;
        double all = 0;
    };
    std::array<Shares, 2> shares{}; // of each piece's power, without and with clipping
    Agreement total;
    for (std::size_t first = 0; first < count; first += snr_piece) {
        const std::size_t size = std::min(snr_piece, count - first);
        const Agreement part = Agreement::of(samples + first, sent + first, size);
        total += part;
        std::int16_t clipped = 0;
        for (std::size_t i = first; i < first + size; ++i)
            clipped +=
                std::max<Sample>(samples[i], -samples[i]) >= static_cast<Sample>(limit) ? 1 : 0;
        if (part.count < 2)
            continue;
        const double signal = part.sum > 0 ? 1.0 * part.sum * part.sum / part.squares : 0;
        Shares& kind = shares[clipped * clipped_share > part.count ? 1 : 0];
        kind.noise += part.count - signal;
        kind.all += part.count - 1; // the piece's mean has taken one
    }
    const auto [noise, all] = shares[shares[0].all > 0 ? 0 : 1];
    return {total,
            all > noise ? (all - noise) / (2 * std::max(noise, least_noise * (all - noise))) : 0};
}

double weigh_samples(const Sample* samples, const std::uint8_t* sent, std::size_t count,
                     float* llrs)
{
    std::vector<Agreement> pieces;
    for (std::size_t first = 0; first < count; first += piece)
        pieces.push_back(
            Agreement::of(samples + first, sent + first, std::min(piece, count - first)));
    Histogram histogram;
    for (std::size_t i = 0; i < pieces.size(); ++i) {
        Agreement near;
        for (std::size_t j = i - std::min(i, pieces_each_way);
             j < std::min(pieces.size(), i + pieces_each_way + 1); ++j)
            near += pieces[j];
        const float factor = near.llr_factor();
        for (std::size_t j = i * piece; j < std::min(count, (i + 1) * piece); ++j) {
            llrs[j] =
                std::clamp(factor * static_cast<float>(samples[j]), -largest_llr, largest_llr);
            histogram.add(llrs[j] * static_cast<float>(2 * sent[j] - 1));
        }
    }

    // Hard, clipped or impulsive samples are less sure than Gaussian ones of the same variance.
    constexpr double tolerated = 0.85; // empirical
    if (histogram.slope(tolerated) >= 0)
        return histogram.log_likelihood_ratio(1);
    double scale = tolerated / 2;
    for (int halving = 2; halving < 8; ++halving)
        scale += std::ldexp(histogram.slope(scale) > 0 ? tolerated : -tolerated, -halving);
    for (std::size_t i = 0; i < count; ++i)
        llrs[i] *= static_cast<float>(scale);
    return histogram.log_likelihood_ratio(scale);
}

} // namespace gr::viterbi
