// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/link_decoder.h>

#include "receiver/sync_check.h"
#include "recovery/recovery.h"

namespace gr::viterbi {

/// A try to recover a frame, which took nearly all the time of its reading.
struct RecoveryAttempt {
    std::vector<std::size_t> open; ///< the codewords that were sought
    std::optional<Bytes> block;    ///< if it was found
};

/// What came of one location.
struct ReadResult {
    std::optional<Frame> frame; ///< with no offset yet, and no SyncCheck
    Decoding decoding;
    bool was_sent = false; ///< a frame is there, whether or not it decoded
    double ebn0_db = 0;
    Agreement agreement;
    std::optional<RecoveryAttempt> attempt;
};

/// How a location came to be tried.
struct ReadContext {
    Spacing spacing;
    bool has_trail = true;    ///< the values after it are in; if not, only a check counts
    bool ends_stream = false; ///< the input stops where the frame does
    Effort effort = Effort::none;
};

/// Decodes the frame at a location, and gives it only the verdict that it has earned.
class FrameReader
{
public:
    FrameReader(const Layout& layout, const RecentValues& values, const SyncSearch& sync_search);

    /// @param known that of an earlier reading of the same values, which need not be made again
    ReadResult read(const FrameLocation& location, const ReadContext& context,
                    std::optional<RecoveryAttempt> known = {});
    /// Warns, once, of an unchecked pattern, or of a wrong randomiser that the payload shows.
    void note_delivered(const Frame& frame);
    /// Looks for the outer format that fits the bytes between two sync words, and warns of it,
    /// once.
    void diagnose(const FrameLocation& earlier, const FrameLocation& later);

    InnerDecoder& inner_decoder() { return d_inner; }
    void report(std::vector<std::string>& warnings);

private:
    enum class Topic { pattern, settings, count };
    /// What speaks for a frame at a location, apart from its checks.
    struct SyncCues {
        float own_score;  // of its sync word
        float next_score; // of the next frame's
        bool is_due;      // a good frame is whole lengths away
        bool has_trail;
        bool is_closed; // the next sync word, or the end of the input, is where the frame ends
        Effort effort;
    };

    /// These return nothing for a frame that is lost.
    std::optional<Frame> with_reed_solomon(Decoding& block, const SyncCues& cues);
    std::optional<Frame> with_crc(Decoding& block, const SyncCues& cues);
    std::optional<Frame> with_no_check(const SyncCues& cues);
    /// Whether a frame that did not decode was there at all.
    bool was_sent(const Codeblock& codeblock, const SyncCues& cues);
    /// Whether there is a sync word at each end of the frame.
    bool is_framed(const SyncCues& cues) const;
    /// Whether a word that passed with so many corrections needs the soft values' support.
    bool may_be_false(const Codeblock& codeblock, int corrections, const SyncCues& cues) const;
    /// Whether it has that support.
    bool is_plausible(const Decoding& block, std::size_t word, const SyncCues& cues);
    /// Whether a block that Codeblock::is_pattern() holds for is the frame that was sent there.
    /// Reed-Solomon says nothing about that, so the sync words and the soft values must.
    bool pattern_was_sent(const Decoding& block, const SyncCues& cues);
    /// The runs of corrections, in one codeword and before byte `end`, that noise cannot explain.
    int contradicted_runs(const Decoding& block, std::size_t word, std::size_t end);
    /// Whether any codeword has such a run.
    bool is_contradicted(const Decoding& block, std::size_t end);
    /// Whether the corrections have removed a sync word, and kept bytes of the frame beyond it.
    bool overwrites_sync_word(const Decoding& block) const;
    /// As Decoding::starts_cleanly.
    bool starts_cleanly(const Decoding& block);
    /// Pins the sync words that are there. Returns whether recovery is worth a try.
    bool prepare_recovery(const Codeblock& codeblock, const SyncCues& cues);
    /// Seeks the `open` codewords, or if there are none a path that passes the CRC.
    bool recover(Decoding& block, const std::vector<std::size_t>& open, const SyncCues& cues);
    /// Fano's metric, with the sync word's bits known and not chosen.
    double fano_metric();
    void warn(Topic topic, const std::string& warning);

    const Layout& d_layout;
    const SyncSearch& d_sync_search;
    InnerDecoder d_inner;
    Recovery d_recovery;
    std::optional<RecoveryAttempt> d_attempt;
    std::size_t d_checked_frames = 0;
    int d_diagnoses = 0;
    std::array<bool, static_cast<std::size_t>(Topic::count)> d_warned{};
    std::vector<std::string> d_warnings;
};

} // namespace gr::viterbi
