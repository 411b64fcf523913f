// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/link_decoder.h>

#include "link/guards.h"
#include "link/recovery.h"

namespace gr::viterbi {

/// What came of one place.
struct Outcome {
    std::optional<Frame> frame; ///< with no offset yet
    bool was_sent = false;      ///< a frame is there, whether or not it decoded
    double ebn0_db = 0;
    Agreement agreement;
};

/// How a place came to be tried.
struct Circumstances {
    bool is_due = false;      ///< whole frames' lengths from a good frame
    bool ends_stream = false; ///< the input stops where the frame does
};

/// Decodes the frame at a place, and gives it only the verdict that it has earned.
class FrameReader
{
public:
    FrameReader(const Layout& layout, const RecentValues& values, const MarkerSearch& markers,
                Effort effort);

    Outcome read(const Place& place, Circumstances circumstances);
    /// Looks for the outer format that fits the bytes between two markers, and warns of it, once.
    void diagnose(const Place& earlier, const Place& later);

    Reading& reading() { return d_reading; }
    void reset() { d_guards.reset(); }
    void report(std::vector<std::string>& warnings);

private:
    enum class Topic { constant, settings, count };

    /// These return nothing for a frame that is lost.
    std::optional<Frame> with_reed_solomon(const Candidate& block, Bytes& corrected, bool is_due);
    std::optional<Frame> with_crc(const Candidate& block, Bytes& corrected);
    std::optional<Frame> with_no_check(const Candidate& block, bool is_due);
    /// Pins the markers that are there. Returns whether recovery is worth a try.
    bool prepare_recovery(const Candidate& block);
    /// Fano's metric, with the marker's bits known and not chosen.
    double evidence();
    void warn(Topic topic, const std::string& warning);

    const Layout& d_layout;
    const MarkerSearch& d_markers;
    Effort d_effort;
    Reading d_reading;
    Guards d_guards;
    Recovery d_recovery;
    std::size_t d_checked_frames = 0;
    int d_diagnoses = 0;
    std::array<bool, static_cast<std::size_t>(Topic::count)> d_warned{};
    std::vector<std::string> d_warnings;
};

} // namespace gr::viterbi
