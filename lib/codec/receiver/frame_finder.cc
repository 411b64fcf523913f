// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame_finder.h"

#include "receiver/dvb_frame_finder.h"
#include "receiver/frame_synchroniser.h"

#include <cmath>

namespace gr::viterbi {

std::unique_ptr<FrameFinder> FrameFinder::of(const Layout& layout, Effort effort,
                                             std::size_t threads)
{
    if (const auto* dvb = dynamic_cast<const DvbLayout*>(&layout))
        return std::make_unique<DvbFrameFinder>(*dvb, effort);
    return std::make_unique<FrameSynchroniser>(layout, effort, threads);
}

void FrameFinder::reset()
{
    restart();
    d_locked = false;
    d_errors = d_judged = 0;
    d_skipped = 0;
}

LinkStatus FrameFinder::status() const
{
    return {d_locked, d_alignment, d_locked && d_judged > 0 ? d_errors / d_judged : 0.5};
}

void FrameFinder::note_status(const FrameLocation& location, const Agreement& agreement,
                              Position values)
{
    const double kept = std::exp(-static_cast<double>(values) / ErrorMeter::span);
    d_errors = kept * d_errors + agreement.errors;
    d_judged = kept * d_judged + agreement.count;

    const Puncturing& puncturing = d_layout.puncturing;
    const auto period = static_cast<Position>(puncturing.sent_in(puncturing.period()));
    const Position period_start =
        d_layout.is_stream()
            ? d_layout.moved(location, -static_cast<std::int64_t>(location.variant)).start
            : location.start;
    d_alignment = location.alignment;
    d_alignment.offset = static_cast<int>((period_start % period + period) % period);
}

Position FrameFinder::offset_of(const FrameLocation& location)
{
    return std::max<Position>(0, std::min(received_at(location.start, location.alignment),
                                          received_at(location.start + 1, location.alignment)));
}

} // namespace gr::viterbi
