// SPDX-License-Identifier: GPL-3.0-or-later
#include "input/front_end.h"

namespace gr::viterbi {

FrontEnd::FrontEnd(const Code& code, Input input, SampleRange range, Quantiser::Timing timing)
    : d_n(code.n()), d_puncturing(code), d_quantiser(real_input(input), range, timing),
      d_kernels(active_kernels())
{
}

Sample* FrontEnd::stage(std::size_t count, Sample* samples)
{
    const bool in_place = !d_puncturing.drops_any() && d_written == d_sent;
    return in_place ? samples : with_room(d_staged, count + overrun);
}

bool FrontEnd::load_frame(Items items, std::size_t steps, Sample* samples,
                          std::optional<SampleRange> narrow)
{
    Sample* sent = stage(items.count, samples);
    if (!narrow)
        d_quantiser.scale_frame(items, sent);
    else if (!d_quantiser.scale_narrow_frame(items, *narrow, sent))
        return false;
    if (sent != samples)
        d_kernels.depuncture(sent, d_puncturing.pattern_at(0), steps * d_n, samples);
    return true;
}

void FrontEnd::start(std::size_t first_value)
{
    d_quantiser.reset();
    d_sent = first_value;
    d_first_step = first_value == 0 ? 0 : d_puncturing.step_of(first_value);
    d_written = d_first_step * d_n;
}

std::size_t FrontEnd::room_for(std::size_t count) const
{
    return d_puncturing.position_of(d_sent + d_quantiser.held() + count) - d_written;
}

std::size_t FrontEnd::push(Items items, Sample* samples)
{
    Sample* sent = stage(d_quantiser.held() + items.count, samples);
    return push_scaled(sent, d_quantiser.push(items, sent), samples);
}

std::size_t FrontEnd::flush(Sample* samples)
{
    Sample* sent = stage(d_quantiser.held(), samples);
    return push_scaled(sent, d_quantiser.flush(sent), samples);
}

std::size_t FrontEnd::push_scaled(const Sample* sent, std::size_t count, Sample* samples)
{
    const std::uint64_t position = d_puncturing.position_of(d_sent);
    const std::size_t skipped = position - d_written; // at a stream's start
    d_sent += count;
    d_written = d_puncturing.position_of(d_sent);
    std::fill_n(samples, skipped, 0);
    if (d_puncturing.drops_any())
        d_kernels.depuncture(sent, d_puncturing.pattern_at(position), d_written - position,
                             samples + skipped);
    else if (sent != samples)
        std::copy_n(sent, count, samples + skipped);
    return skipped + (d_written - position);
}

std::uint64_t FrontEnd::step_of_next(std::size_t ahead) const
{
    return d_puncturing.step_of(d_sent + d_quantiser.held() + ahead) - d_first_step;
}

std::uint64_t FrontEnd::sent_steps() const
{
    return d_sent == 0 ? 0 : d_puncturing.step_of(d_sent - 1) + 1 - d_first_step;
}

} // namespace gr::viterbi
