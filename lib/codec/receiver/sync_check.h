// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Reed-Solomon is cyclic, so it passes a codeblock that was read whole bytes early or late, or
// inverted: it "corrects" the foreign bytes at one end, and gives a wrong payload.
//
// Each such rival reading is therefore encoded again, with its sync words, and compared with the
// soft values around the frame's two ends. Its metric is the log-likelihood of the best account of
// those values, in which a stretch that does not fit has a small price, and a slip to a sync word
// at another location or with another sign has a large one. Damage costs every reading the same, so
// it is no evidence. The frame stands unless a rival is about as likely, or likelier.

#include "receiver/sync_search.h"

namespace gr::viterbi {

/// Where the good frames before and after put a frame, if it is whole frames' lengths from them.
struct Spacing {
    std::optional<FrameLocation> from_earlier;
    std::optional<FrameLocation> from_later;
    bool is_known() const { return from_earlier || from_later; }
};

/// A codeblock that Reed-Solomon has accepted.
struct Decoding {
    FrameLocation location;
    Spacing spacing;
    Bytes received;
    Bytes corrected;
    float llr_factor = 0;        ///< as Agreement::llr_factor()
    bool starts_cleanly = false; ///< Viterbi's path runs from the sync word into the right bytes
};

struct SyncVerdict {
    enum class Kind {
        stands,
        open,    ///< it takes values that have not come yet
        misread, ///< a rival is about as likely, or likelier
    };
    Kind kind;
    std::optional<FrameLocation> rival = {}; ///< one that is clearly likelier
};

class SyncCheck
{
public:
    SyncCheck(const Layout& layout, const RecentValues& values, SyncSearch& sync_search)
        : d_layout(layout), d_values(values), d_sync_search(sync_search)
    {
    }

    /// More values never change a verdict that is not open. None is once the input has `ended`.
    SyncVerdict judge(const Decoding& decoding, bool ended);

private:
    /// The values around one end of a frame.
    struct Window {
        End end;
        Position first;
        Position last;     // one past
        std::size_t bytes; // of a codeblock, that cover it from any of the locations
        std::vector<FrameLocation> anchors;  // where the sync words seen in it put the frame
        std::optional<FrameLocation> spaced; // where the neighbour beyond it does
        float llr_factor;
        std::vector<float> best_gains; // summed from the inner edge, if every value fitted
    };
    /// What makes a rival of the frame's own reading.
    struct Misreading {
        int bytes_early = 0;
        bool inverted = false;
    };
    struct Fit {
        float metric;
        bool is_unbroken; // the best account needs no slip, and no stretch left out
    };

    FrameLocation undone(const Misreading& misreading, const FrameLocation& location) const;
    Window window_at(End end, const Decoding& decoding, int inward, int outward);
    /// The log-likelihood of each value under a pattern, from the window's inner edge outward.
    std::vector<float> gains(const Window& window, const FrameLocation& location,
                             const KnownValues& pattern) const;
    Fit fit(const Window& window, const FrameLocation& location, const Bytes& block,
            const Misreading& misreading) const;

    const Layout& d_layout;
    const RecentValues& d_values;
    SyncSearch& d_sync_search;
};

} // namespace gr::viterbi
