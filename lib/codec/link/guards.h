// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Reed-Solomon cannot tell that a block was read whole bytes out of place, or inverted: it
// "corrects" the foreign bytes at one end, and passes a wrong payload. The markers and the soft
// values can.

#include "link/marker_search.h"
#include "link/reading.h"

namespace gr::viterbi {

/// A block that Reed-Solomon has accepted.
struct Candidate {
    Place place;
    const Bytes& received;
    const Bytes& corrected;
    float own_score;
    float next_score;
    bool ends_stream; ///< the input stops where the frame does
};

class Guards
{
public:
    Guards(const Layout& layout, const MarkerSearch& markers, Reading& reading)
        : d_layout(layout), d_markers(markers), d_reading(reading)
    {
    }

    /// Whether the block may be another one, shifted or inverted.
    bool is_misread(const Candidate& block);
    /// Whether a word that took all the corrections of 16 parity bytes is believable. One random
    /// word in 50,000 gets so far.
    bool is_plausible(const Candidate& block, std::size_t word);
    void reset() { d_last_gap = 0; }

private:
    /// The bytes by which the best marker near `place` is late, if one beats `least`; else 0.
    int rival_of(const Place& place, int most_early, int most_late, float least) const;
    bool is_turned(const Place& place, float least) const;
    /// Whether the bytes after the block are its first ones, as a shift would leave them.
    bool wraps_round(const Candidate& block, int gap) const;
    /// Reading::deficit() of the block's first or last bytes.
    double deficit_at(const Candidate& block, bool at_head);
    /// Whether it has corrections that noise cannot explain.
    bool has_foreign_end(const Candidate& block);
    bool has_foreign_middle(const Candidate& block);

    const Layout& d_layout;
    const MarkerSearch& d_markers;
    Reading& d_reading;
    int d_last_gap = 0;
};

} // namespace gr::viterbi
