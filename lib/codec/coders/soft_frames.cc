// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/soft.h>

#include "code/frame_shape.h"
#include "input/llrs.h"
#include "input/quantiser.h"
#include "search/list_search.h"
#include "support/refuse.h"

namespace gr::viterbi {
namespace {

// Bounds the time for an exact tail-biting frame, as start states times states times steps.
constexpr std::size_t most_exact_circular_work = 1 << 26;
// An infinite value counts as this many times a frame's largest finite one.
constexpr double infinity_in_a_list = 1e3;

/// A frame as the soft searches take it.
struct SoftFrame {
    SoftFrame(const Code& code, Termination termination)
        : termination(termination), search(small_enough_for_soft(code)), plan(search.plan()),
          shapes(code, termination), pins_tail(code.state_bits() != code.k() * code.memory())
    {
    }

    void load(const float* values, std::size_t count, std::optional<std::size_t> length = {})
    {
        shape = shapes.of_values(count, length);
        llrs.assign(shape.steps * plan.columns, 0);
        for_each_sent([&](std::size_t value, std::size_t place) {
            llrs[place] = as_search_llr(values[value]);
        });
        // Padding is zeros. So is what enters the registers in a tail, which state 0 alone does not
        // force if some are shorter.
        for (std::size_t bit = shape.message_bits; bit < shape.message_steps * plan.k; ++bit)
            llrs[place_of(bit)] = -certain;
        const std::size_t column = plan.has_entering_columns() ? plan.k : 0;
        for (std::size_t bit = shape.message_steps * plan.k;
             pins_tail && bit < shape.steps * plan.k; ++bit)
            llrs[place_of(bit) + column] = -certain;
    }
    template <class Visit>
    void for_each_sent(Visit visit) const
    {
        for_sent_values(shapes.puncturing(), plan, 0, shape.values, 0, visit);
    }
    std::size_t place_of(std::size_t bit) const
    {
        return plan.k == 1 ? bit * plan.columns + plan.n
                           : bit / plan.k * plan.columns + plan.n + bit % plan.k;
    }
    SoftSearch::Row end() const
    {
        return termination == Termination::zero_tail ? search.only(0) : search.anywhere();
    }

    Termination termination;
    SoftSearch search;
    const SoftPlan& plan;
    FrameShapes shapes;
    bool pins_tail;
    FrameShape shape{};
    std::vector<float> llrs;
};

} // namespace

class SoftFrameDecoder::Impl
{
public:
    Impl(const Code& code, Termination termination, bool exact)
        : frame(code, termination), d_exact(exact)
    {
    }

    void decode(const float* llrs, std::size_t count, const float* prior, float* message,
                float* coded)
    {
        frame.load(llrs, count);
        const FrameShape& shape = frame.shape;
        for (std::size_t bit = 0; prior != nullptr && bit < shape.message_bits; ++bit)
            frame.llrs[frame.place_of(bit)] = as_search_llr(prior[bit]);
        d_first_column = coded != nullptr ? 0 : frame.plan.n;
        d_result.assign(frame.llrs.size(), 0);
        const std::size_t states = frame.plan.states;
        if (frame.termination != Termination::tail_biting)
            run(frame.search.only(0), frame.end());
        else if (shape.steps <= frame.search.look_ahead() &&
                 states * states * shape.steps <= most_exact_circular_work)
            run_from_each_state();
        else
            run(wrapped(false), wrapped(true));

        for (std::size_t bit = 0; bit < shape.message_bits; ++bit)
            message[bit] = as_natural_llr(d_result[frame.place_of(bit)]);
        if (coded != nullptr)
            frame.for_each_sent([&](std::size_t value, std::size_t place) {
                coded[value] = as_natural_llr(d_result[place]);
            });
    }

    SoftFrame frame;

private:
    void run(SoftSearch::Row start, const SoftSearch::Row& end)
    {
        const float* llrs = frame.llrs.data();
        frame.search.run(
            d_exact, llrs, frame.shape.steps, frame.shape.steps, start, end,
            frame.search.writing(d_first_column, frame.plan.n + frame.plan.k, d_result.data()));
    }

    /// Alpha or beta at the ends of a long tail-biting frame, by wrapping round from the other end.
    SoftSearch::Row wrapped(bool backward)
    {
        SoftSearch::Row row = frame.search.anywhere();
        const std::size_t steps = std::min(frame.shape.steps, frame.search.look_ahead());
        const std::size_t first = backward ? 0 : frame.shape.steps - steps;
        for (std::size_t done = 0; done < frame.search.look_ahead(); done += steps)
            frame.search.sweep(backward, d_exact, &frame.llrs[first * frame.plan.columns], steps,
                               row);
        return row;
    }

    /// In a short tail-biting frame the start still matters at the end, so each start state's paths
    /// are summed apart.
    void run_from_each_state()
    {
        std::vector<double> totals;
        for (std::size_t state = 0; state < frame.plan.states; ++state)
            totals.push_back(frame.search.total(d_exact, frame.llrs.data(), frame.shape.steps,
                                                frame.search.only(state),
                                                frame.search.only(state)));
        const double best = *std::max_element(totals.begin(), totals.end());
        std::vector<std::array<float, 2>> sums(d_result.size(), {impossible, impossible});
        for (std::size_t state = 0; state < frame.plan.states; ++state) {
            run(frame.search.only(state), frame.search.only(state));
            const auto weight = static_cast<float>(totals[state] - best);
            for (std::size_t row = 0; row < sums.size(); row += frame.plan.columns)
                for (std::size_t i = row + d_first_column; i < row + frame.plan.n + frame.plan.k;
                     ++i) {
                    sums[i][0] =
                        max_star(d_exact, sums[i][0], weight - max_star(d_exact, 0, d_result[i]));
                    sums[i][1] =
                        max_star(d_exact, sums[i][1], weight - max_star(d_exact, 0, -d_result[i]));
                }
        }
        for (std::size_t i = 0; i < sums.size(); ++i)
            d_result[i] = sums[i][1] - sums[i][0];
    }

    bool d_exact;
    std::size_t d_first_column = 0;
    std::vector<float> d_result;
};

SoftFrameDecoder::SoftFrameDecoder(const Code& code, Termination termination, bool exact)
    : d_impl(std::make_unique<Impl>(code, termination, exact))
{
}
SoftFrameDecoder::~SoftFrameDecoder() = default;

std::size_t SoftFrameDecoder::message_size(std::size_t count) const
{
    return d_impl->frame.shapes.of_values(count, {}).message_bits;
}

void SoftFrameDecoder::decode(const float* llrs, std::size_t count, const float* prior,
                              float* message, float* coded)
{
    d_impl->decode(llrs, count, prior, message, coded);
}

class ListDecoder::Impl
{
public:
    Impl(const Code& code, int size, const FrameOptions& options)
        : d_frame(code, options.termination), d_list(d_frame.search), d_size(size),
          d_input(real_input(options.input)), d_length(options.length),
          d_start_state(options.start_state), d_end_state(options.end_state)
    {
        past_bits(code, d_start_state);
        past_bits(code, d_end_state.value_or(0), "end_state");
        if (size < 1 || size > limits::list_size)
            refuse("a list of ", size, " paths is out of range; use 1 to the limit of ",
                   limits::list_size);
    }

    void decode(Items items, const Take& take)
    {
        Quantiser::check(d_input, items);
        const FrameShape shape = d_frame.shapes.of_values(items.count, d_length);
        const bool circular = d_frame.termination == Termination::tail_biting;
        if (!d_list.fits(shape.steps, d_size, circular))
            refuse("a list of ", d_size, " paths of ", shape.steps,
                   " steps of this code exceeds the ",
                   "limit of 256 MB; use shorter frames or a shorter list");
        const double unit = load(items);
        const auto take_message = [&](const Bytes& bits, double loss) {
            return take(Bytes(bits.data(), bits.data() + shape.message_bits), loss * unit);
        };
        if (circular)
            d_list.run_circular(d_frame.llrs.data(), shape.steps, d_size, take_message);
        else
            d_list.run(d_frame.llrs.data(), shape.steps, d_frame.search.only(d_start_state),
                       d_end_state ? d_frame.search.only(*d_end_state) : d_frame.end(), d_size,
                       take_message);
    }

private:
    /// Brings the values to a scale far below `certain`. Returns what a loss of 1 then stands for.
    double load(Items items)
    {
        std::vector<float> values(items.count);
        Quantiser::as_floats(d_input, items, values.data());
        double largest = 0;
        for (const float value : values)
            largest = std::max<double>(largest, std::isfinite(value) ? std::abs(value) : 0);
        const double unit = largest > 0 ? largest : 1;
        for (float& value : values)
            value = static_cast<float>(
                std::clamp(value / unit, -infinity_in_a_list, infinity_in_a_list));
        d_frame.load(values.data(), values.size(), d_length);
        const float hard_unit = d_input.kind == InputKind::hard ? Quantiser::range(d_input) : 1;
        return unit * M_LN2 / hard_unit;
    }

    SoftFrame d_frame;
    ListSearch d_list;
    std::size_t d_size;
    Input d_input;
    std::optional<std::size_t> d_length;
    int d_start_state;
    std::optional<int> d_end_state;
};

ListDecoder::ListDecoder(const Code& code, int size, const FrameOptions& options)
    : d_impl(std::make_unique<Impl>(code, size, options))
{
}
ListDecoder::~ListDecoder() = default;

void ListDecoder::decode(Items frame, const Take& take) { d_impl->decode(frame, take); }

} // namespace gr::viterbi
