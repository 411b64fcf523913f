// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame_reader.h"

#include <deque>

namespace gr::viterbi {

/// Walks through a link's values and decides which places to read.
///
/// After a good frame it first tries where the next is due, and searches only if that fails. It
/// coasts on for a few frames, and looks as far back from a frame that it finds. Each decision
/// waits for all the values that it may look at, so none depends on how they arrive.
class Receiver
{
public:
    Receiver(const Link& link, Effort effort);

    RecentValues& values() { return d_values; }
    const Layout& layout() const { return d_layout; }
    SampleRange sample_range();

    /// Reads what it can. Offsets are places in values(). Once the input has `ended`, it reads all.
    void advance(bool ended, std::vector<Frame>& frames, std::vector<LostFrame>& losses);
    void restart();
    /// As restart(), and forgets the status too.
    void reset();

    LinkStatus status() const;
    void report(std::vector<std::string>& warnings) { d_reader.report(warnings); }

private:
    static constexpr int coasted_frames = 4;

    /// These return false if they must wait for more values.
    bool try_due();
    bool search();
    bool is_ready(Position start) const;
    Outcome read(const Place& place, bool is_due);
    bool attempt(const Place& place, bool is_due);
    void look_back(const Place& place);
    void give(const Place& place, Frame frame);
    void note_loss(const Place& place, double ebn0_db);
    void settle_losses(Position before);
    Position offset_of(const Place& place) const;

    Layout d_layout;
    RecentValues d_values;
    MarkerSearch d_markers;
    FrameReader d_reader;
    Position d_length; // of the longest frame
    Position d_span;   // from a frame's start to the last value that its reading may look at

    bool d_ended = false;
    std::vector<Frame>* d_frames = nullptr;
    std::vector<LostFrame>* d_losses = nullptr;
    Position d_cursor = 0; // the next start to search
    std::optional<Place> d_due;
    int d_misses = 0;
    std::deque<Place> d_failed; // the last few places
    std::optional<Place> d_last_good;
    std::optional<Place> d_last_lost;
    std::deque<LostFrame> d_unsettled; // a frame at almost the same place takes a loss back
    std::int64_t d_lost_since_good = 0;

    std::optional<Position> d_last_sent;
    Alignment d_alignment;
    bool d_locked = false;
    double d_errors = 0; // both fade with each frame
    double d_judged = 0;
};

} // namespace gr::viterbi
