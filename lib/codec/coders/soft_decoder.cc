// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/soft.h>

#include "input/llrs.h"
#include "input/quantiser.h"
#include "search/soft_search.h"
#include "search/stream_search.h"

#include <utility>

namespace gr::viterbi {
namespace {

// At Eb/N0 = 2 dB, so many values give the LLRs' scale to within 7%.
constexpr std::size_t estimated_values = 2048;

/// An infinity stays certain.
float as_estimated_llr(float value, double factor)
{
    return static_cast<float>(value * (factor > 0 ? factor : 1));
}

} // namespace

Llrs to_llrs(Items values, Input input)
{
    constexpr std::size_t piece = estimated_values / 4;
    Quantiser::check(real_input(input), values);
    std::vector<float> floats(values.count);
    Quantiser::as_floats(input, values, floats.data());
    Llrs llrs(values.count);
    const std::size_t span = std::min(estimated_values, values.count);
    for (std::size_t first = 0; first < values.count; first += piece) {
        const std::size_t from =
            std::min(std::max(first + piece / 2, span / 2) - span / 2, values.count - span);
        const double factor = blind_llr_factor(&floats[from], span);
        for (std::size_t i = first; i < std::min(first + piece, values.count); ++i)
            llrs[i] = std::isnan(floats[i]) ? 0 : as_estimated_llr(floats[i], factor);
    }
    return llrs;
}

class SoftDecoder::Impl
{
public:
    Impl(const Code& code, const SoftOptions& options)
        : d_options(options), d_puncturing(code), d_search(small_enough_for_soft(code)),
          d_plan(d_search.plan())
    {
        if (options.start_state)
            checked_state(d_plan.states, *options.start_state);
        reset();
    }

    Llrs push(const float* values, std::size_t count)
    {
        Llrs message;
        for (std::size_t first = 0, taken = 0; first < count; first += taken) {
            taken = std::min(count - first, estimated_values - d_waiting.size());
            d_waiting.insert(d_waiting.end(), values + first, values + first + taken);
            if (!d_options.estimate || d_waiting.size() == estimated_values)
                take_waiting();
            while (d_puncturing.step_of(d_sent) - d_first_step >=
                   d_search.window() + d_search.look_ahead())
                decide(d_search.window(), d_search.window() + d_search.look_ahead(), message);
        }
        return message;
    }

    Llrs flush()
    {
        take_waiting();
        Llrs message;
        const std::uint64_t end = d_sent == 0 ? 0
                                              : std::min(d_puncturing.step_of(d_sent),
                                                         d_puncturing.step_of(d_sent - 1) + 1);
        if (end > d_first_step)
            decide(end - d_first_step, end - d_first_step, message);
        reset();
        return message;
    }

    void reset()
    {
        d_alpha =
            d_options.start_state ? d_search.only(*d_options.start_state) : d_search.anywhere();
        d_waiting.clear();
        d_llrs.clear();
        d_sent = d_first_step = 0;
    }

    std::uint64_t output_index(std::uint64_t input_index) const
    {
        return d_puncturing.step_of(input_index) * d_plan.k;
    }

private:
    void take_waiting()
    {
        // A stream's last few values are too few for an estimate of their own.
        if (d_options.estimate && (d_sent == 0 || 2 * d_waiting.size() > estimated_values))
            d_factor = blind_llr_factor(d_waiting.data(), d_waiting.size());
        d_llrs.resize((d_puncturing.step_of(d_sent + d_waiting.size()) + 1 - d_first_step) *
                      d_plan.columns);
        for_sent_values(d_puncturing, d_plan, d_sent, d_waiting.size(), d_first_step,
                        [&](std::size_t value, std::size_t place) {
                            d_llrs[place] =
                                as_search_llr(as_estimated_llr(d_waiting[value], d_factor));
                        });
        d_sent += d_waiting.size();
        d_waiting.clear();
    }

    void decide(std::size_t wanted, std::size_t steps, Llrs& message)
    {
        const std::size_t columns = d_plan.columns;
        float* result = with_room(d_result, wanted * columns);
        d_search.run(d_options.exact, d_llrs.data(), wanted, steps, d_alpha, d_search.anywhere(),
                     d_search.writing(d_plan.n, d_plan.n + d_plan.k, result));
        for (std::size_t step = 0; step < wanted; ++step)
            for (std::size_t input = 0; input < d_plan.k; ++input)
                message.push_back(as_natural_llr(result[step * columns + d_plan.n + input]));
        d_llrs.erase(d_llrs.begin(),
                     d_llrs.begin() + static_cast<std::ptrdiff_t>(wanted * columns));
        d_first_step += wanted;
    }

    SoftOptions d_options;
    Puncturing d_puncturing;
    SoftSearch d_search;
    const SoftPlan& d_plan;
    SoftSearch::Row d_alpha;
    double d_factor = 1;
    std::vector<float> d_waiting;
    std::vector<float> d_llrs; // of the steps from d_first_step on
    std::vector<float> d_result;
    std::uint64_t d_sent = 0;
    std::uint64_t d_first_step = 0;
};

SoftDecoder::SoftDecoder(const Code& code, const SoftOptions& options)
    : d_impl(std::make_unique<Impl>(code, options))
{
}
SoftDecoder::~SoftDecoder() = default;

Llrs SoftDecoder::push(const float* llrs, std::size_t count) { return d_impl->push(llrs, count); }
Llrs SoftDecoder::flush() { return d_impl->flush(); }
void SoftDecoder::reset() { d_impl->reset(); }

std::uint64_t SoftDecoder::output_index(std::uint64_t input_index) const
{
    return d_impl->output_index(input_index);
}

} // namespace gr::viterbi
