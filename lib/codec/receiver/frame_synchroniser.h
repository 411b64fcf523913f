// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/frame_finder.h"
#include "receiver/read_ahead.h"

#include <deque>

namespace gr::viterbi {

/// The frame synchroniser: it decides which locations to read, and in what order.
///
/// A location is read as soon as its own values are in, and if that fails, once more with the
/// values after it. Locations take their turns by the last value that they need, so no frame
/// depends on how the values arrive.
class FrameSynchroniser : public FrameFinder
{
public:
    FrameSynchroniser(const Layout& layout, Effort effort, std::size_t threads);

    SampleRange sample_range() override { return d_reader.inner_decoder().sample_range(); }
    void advance(bool ended, std::vector<Frame>& frames, std::vector<LostFrame>& losses) override;
    bool wants_many_values() const override { return d_read_ahead.is_active(); }
    void take_over(const FrameFinder& other) override;
    void restart() override;
    void report(std::vector<std::string>& warnings) override { d_reader.report(warnings); }

private:
    enum class State {
        searching,  ///< reads wherever a sync word is seen
        locked,     ///< the last frame was good: reads only where the next is due
        flywheel,   ///< a due frame has failed: reads where the next few are due, and searches
        confirming, ///< a frame has passed Reed-Solomon, and waits for its SyncCheck
    };
    /// A location that waits for its turn.
    struct Candidate {
        FrameLocation location;
        Spacing spacing;
        bool has_trail = false; // it is read with the values after it
        bool is_due = false;    // its failure moves the flywheel on
        Position ready = 0;     // the end of the values that it needs
    };
    /// All that belongs to one stream.
    struct StreamState {
        State state = State::searching;
        int misses = 0;
        Position cursor = SyncSearch::earliest_start; // the next start to search
        std::deque<Candidate> candidates;             // by their turns
        Candidate current;
        ReadResult result;                // of the current one
        std::deque<FrameLocation> failed; // the last few locations
        std::optional<FrameLocation> last_good;
        std::optional<FrameLocation> last_lost;
        std::optional<Position> last_sent;
        std::deque<LostFrame> unsettled; // a frame at almost the same location takes a loss back
        std::int64_t lost_since_good = 0;
    };

    /// These return false if they must wait for more values.
    bool step();
    bool search();
    bool confirm();

    void enqueue(Candidate candidate);
    void expect(const FrameLocation& location);
    void try_next();
    ReadResult read(const Candidate& candidate);
    void succeed();
    void fail();
    void look_back(const FrameLocation& location);
    void give(const FrameLocation& location, Frame frame);
    void note_signal(const FrameLocation& location, const ReadResult& result);
    void note_loss(const FrameLocation& location, double ebn0_db);
    void settle_losses(Position before);
    /// The first start at which a frame may still be found by the search.
    Position oldest_start() const;
    /// Where the flywheel puts the frame that is nearest to a location, if it reaches that far.
    std::optional<FrameLocation> due_near(const FrameLocation& location) const;
    /// In frames, to the nearest.
    Position lengths_between(const FrameLocation& earlier, const FrameLocation& later) const;
    /// One past the last value of the frame at a location.
    Position end_of(const FrameLocation& location) const;

    SyncSearch d_sync_search;
    FrameReader d_reader;
    ReadAhead d_read_ahead;
    SyncCheck d_sync_check;
    Position d_length;    // of the longest frame
    Position d_trail = 0; // the values after a frame that its second reading takes
    Position d_reach;     // the values by which a frame can be read out of place
    bool d_reads_early;

    bool d_ended = false;
    std::vector<Frame>* d_frames = nullptr;
    std::vector<LostFrame>* d_losses = nullptr;
    StreamState d_stream;
};

} // namespace gr::viterbi
