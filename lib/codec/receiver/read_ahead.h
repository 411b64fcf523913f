// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/frame_reader.h"
#include "support/thread_pool.h"

#include <atomic>

namespace gr::viterbi {

/// Reads frames as a FrameReader does, with the same results, but on several threads. While a
/// stream needs recovery, it guesses that the next frames will come on time, and reads them early.
class ReadAhead
{
public:
    ReadAhead(const Layout& layout, const RecentValues& values, const SyncSearch& sync_search,
              FrameReader& reader, std::size_t threads);
    ReadAhead(const ReadAhead&) = delete;
    ReadAhead& operator=(const ReadAhead&) = delete;
    ~ReadAhead() { stop(); }

    /// @param reach the values from a location's start that a reading with its trail takes
    ReadResult read(const FrameLocation& location, const ReadContext& context, Position reach);
    /// Whether recovery is needed of late, so that values further ahead would be of use.
    bool is_active() const { return d_weak_frames > 0; }
    /// Drops the guesses, and waits for the threads. It must be called before the values change.
    void stop();

private:
    struct Guess {
        FrameLocation location;
        ReadContext context;
        std::array<std::optional<ReadResult>, 2> results; // without the trail, and with it
        std::atomic<bool> is_dropped = false;
        std::future<void> done;
    };

    void guess_from(FrameLocation location, const ReadContext& context, Position reach);
    void read_guess(Guess& guess);
    void drop_oldest();

    const Layout& d_layout;
    const RecentValues& d_values;
    const SyncSearch& d_sync_search;
    FrameReader& d_reader;
    std::size_t d_threads;
    int d_weak_frames = 0; // that are still read ahead, after the last recovery
    std::optional<FrameLocation> d_last_sent;
    std::deque<std::unique_ptr<Guess>> d_guesses;
    std::mutex d_mutex;
    std::vector<std::unique_ptr<FrameReader>> d_idle_readers;
    ThreadPool d_pool; // last, so that it stops before the rest goes
};

} // namespace gr::viterbi
