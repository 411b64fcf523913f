// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/sequential.h>

#include "code/frame_shape.h"
#include "input/quantiser.h"
#include "search/stack_search.h"
#include "support/refuse.h"

#include <algorithm>
#include <cmath>

namespace gr::viterbi {

namespace {

// Noise reaches a Fano metric of 12 bits in at most one frame in 2^12.
constexpr float accepted_fano_metric = 12;
// A value's mean LLR is 4 Es/N0, or 4 Eb/N0 times the rate. 7 stands for Eb/N0 = 2.4 dB, about
// where the cutoff rate falls to 1/2.
constexpr double median_llr_over_rate = 7;
constexpr float clipped_over_median = 3; // empirical: it keeps an impulse from ruling a path out

} // namespace

class SequentialDecoder::Impl
{
public:
    Impl(const Code& code, const FrameOptions& options, std::size_t max_nodes)
        : d_code(code), d_options(options), d_shapes(code, options.termination),
          d_search(code, max_nodes)
    {
        if (code.k() != 1)
            refuse("sequential decoding takes codes with one input, and ", in_quotes(code.str()),
                   " has ", code.k(), "; use decode");
        if (options.termination == Termination::tail_biting || options.start_state != 0 ||
            options.end_state)
            refuse("sequential decoding starts in state 0, and takes no other states; use ",
                   "termination \"zero_tail\" or \"truncated\"");
        if (max_nodes < 1 || max_nodes > limits::nodes)
            refuse("max_nodes=", max_nodes, " is out of range; use 1 to the limit of ",
                   limits::nodes);
        if (options.length)
            d_shapes.of_message(*options.length);
    }

    std::optional<Bytes> decode_llrs(const float* llrs, std::size_t count)
    {
        const FrameShape shape = d_shapes.of_values(count, d_options.length);
        std::vector<float> mother(shape.steps * d_code.n());
        for (std::size_t i = 0; i < count; ++i)
            mother[d_shapes.puncturing().position_of(i)] = llrs[i];
        const std::optional<StackSearch::Found> found = d_search.run(mother, shape.message_steps);
        // No path can show more than the frame's redundancy.
        const float redundancy = static_cast<float>(count) - static_cast<float>(shape.message_bits);
        if (!found || found->fano_metric < std::clamp(redundancy / 2, 0.0F, accepted_fano_metric))
            return {};
        return found->message;
    }

    /// One frame is too short to show its noise, so the LLRs are those of the weakest signal that
    /// sequential decoding can follow at this rate.
    std::optional<Bytes> decode(Items frame)
    {
        Quantiser::check(real_input(d_options.input), frame);
        std::vector<float> values(frame.count);
        Quantiser::as_floats(d_options.input, frame, values.data());
        std::vector<float> sizes;
        for (const float value : values)
            if (std::abs(value) > 0)
                sizes.push_back(std::min(std::abs(value), std::numeric_limits<float>::max()));
        const auto middle = sizes.begin() + static_cast<std::ptrdiff_t>(sizes.size() / 2);
        std::nth_element(sizes.begin(), middle, sizes.end());
        const auto usual = static_cast<float>(median_llr_over_rate * d_code.rate());
        for (float& value : values)
            value = sizes.empty() ? 0
                                  : usual * std::clamp(value / *middle, -clipped_over_median,
                                                       clipped_over_median);
        return decode_llrs(values.data(), values.size());
    }

private:
    Code d_code;
    FrameOptions d_options;
    FrameShapes d_shapes;
    StackSearch d_search;
};

SequentialDecoder::SequentialDecoder(const Code& code, const FrameOptions& options,
                                     std::size_t max_nodes)
    : d_impl(std::make_unique<Impl>(code, options, max_nodes))
{
}
SequentialDecoder::~SequentialDecoder() = default;

std::optional<Bytes> SequentialDecoder::decode_llrs(const float* llrs, std::size_t count)
{
    return d_impl->decode_llrs(llrs, count);
}

std::optional<Bytes> SequentialDecoder::decode(Items frame) { return d_impl->decode(frame); }

} // namespace gr::viterbi
