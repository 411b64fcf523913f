// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/link_decoder.h>

#include "framing/layout.h"
#include "input/gain.h"
#include "input/likelihood.h"

namespace gr::viterbi {

/// Finds the frames of one link among the values that are added to values().
class FrameFinder
{
public:
    /// Makes the kind that the layout needs. It refers to the layout.
    static std::unique_ptr<FrameFinder> of(const Layout& layout, Effort effort,
                                           std::size_t threads);
    virtual ~FrameFinder() = default;

    RecentValues& values() { return d_values; }
    virtual SampleRange sample_range() = 0;

    /// Reads what it can. Offsets are positions in values(). Once the input has `ended`, it reads
    /// all.
    virtual void advance(bool ended, std::vector<Frame>& frames,
                         std::vector<LostFrame>& losses) = 0;
    /// Says that no more values are in hand, so the next advance() must not wait to fill a batch.
    virtual void expect_pause() {}
    /// Whether the next advance() could share out many frames among threads.
    virtual bool wants_many_values() const { return false; }
    /// Goes on from where another receiver of the same link stands.
    virtual void take_over(const FrameFinder& other) = 0;
    virtual void restart() = 0;
    /// As restart(), and forgets the status too.
    void reset();

    /// Spends no more than this from now on.
    void limit_effort(Effort most) { d_effort = std::min(d_full_effort, most); }
    /// The frames that were lost at a limited effort.
    std::uint64_t skipped_frames() const { return d_skipped; }

    LinkStatus status() const;
    virtual void report(std::vector<std::string>& /*warnings*/) {}

protected:
    static constexpr Position most_losses_in_a_gap = 4096; // bounds the memory after a long fade

    FrameFinder(const Layout& layout, Effort effort)
        : d_layout(layout), d_effort(effort), d_full_effort(effort)
    {
    }

    void count_loss() { d_skipped += d_effort != d_full_effort ? 1 : 0; }
    /// Records for status() that a signal is at a location. `values` have passed since the last.
    void note_status(const FrameLocation& location, const Agreement& agreement, Position values);
    static Position offset_of(const FrameLocation& location);

    const Layout& d_layout;
    RecentValues d_values;
    bool d_locked = false;
    Effort d_effort;

private:
    Effort d_full_effort;
    std::uint64_t d_skipped = 0;
    Alignment d_alignment;
    double d_errors = 0; // both fade with each frame
    double d_judged = 0;
};

} // namespace gr::viterbi
