// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame_reader.h"

#include "outer/identify_outer.h"
#include "support/bits.h"
#include "support/refuse.h"

#include <cmath>
#include <numeric>
#include <utility>

namespace gr::viterbi {
namespace {

// In bits. 1e8 locations under all alignments take 30 of them, and an unknown start state 6.
constexpr double least_fano_metric = 45;
constexpr double most_sync_word_loss = 25; // as InnerDecoder::most_byte_loss
// A slip reaches this once in 1e4 times at Eb/N0 = 2 dB, and a true start misses it once in 10.
constexpr double clean_correlation = 0.6;
// Foreign bytes, such as a repeated sync word, are all right once in 2^24 times.
constexpr int clean_bytes = 3;
constexpr std::size_t clean_sync_bits = 8; // the sync word's last, which lead into the block

// The rest are empirical. benchmarks/verdicts.py counts what they wrongly pass and wrongly drop.
constexpr double sync_error_price = 5; // bits of the metric, for each wrong bit of a sync word
// The share of a frame's check bits by which its metric may be negative, if it was sent at all.
constexpr double weak_frame_allowance = 0.25;
// Behind 255 bytes of `ccsds`, noise has a metric of about -120 and a frame at 0 dB of 0, while
// those that could be recovered had at least 128. This share of the inner code's redundancy,
// less the check bits, asks for 70.
constexpr double recoverable_share = 0.16;
// A CRC this wide needs no sync word to confirm it. Behind a narrower one, a frame may have a lower
// metric than one with no check, by the CRC's width and these bits.
constexpr int self_sufficient_crc = 32;
constexpr double crc_metric_allowance = 16;
// One bit of the sync word in this many may be wrong: behind a CRC; and with no check, where a
// neighbour confirms the location, or where none does.
constexpr std::size_t bits_per_error_with_crc = 8;
constexpr std::size_t bits_per_error_in_step = 4;
constexpr std::size_t bits_per_error_alone = 32;
constexpr int most_contradicted_runs = 3; // of corrections; see is_plausible
constexpr double strong_es_over_n0 = 2;   // 3 dB, at which no frame of the right format fails

} // namespace

FrameReader::FrameReader(const Layout& layout, const RecentValues& values,
                         const SyncSearch& sync_search)
    : d_layout(layout), d_sync_search(sync_search),
      d_inner(layout, values, sync_search.sample_limit()), d_recovery(d_inner)
{
}

double FrameReader::fano_metric()
{
    const std::size_t bits = d_layout.marker.size();
    return d_inner.fano_metric() +
           std::max(0.0, bits - sync_error_price * d_inner.marker_errors(bits));
}

ReadResult FrameReader::read(const FrameLocation& location, const ReadContext& context,
                             std::optional<RecoveryAttempt> known)
{
    d_attempt = std::move(known);
    const Codeblock& codeblock = d_layout.codeblock_of(location);
    d_inner.read(location, codeblock.size(), context.has_trail);
    const bool sees_next = d_layout.is_stream() && context.has_trail;
    const float next_score = sees_next ? d_sync_search.score(d_layout.next(location)) : 0;
    const SyncCues cues{d_sync_search.score(location),
                        next_score,
                        context.spacing.is_known(),
                        context.has_trail,
                        next_score >= d_sync_search.threshold() ||
                            (context.ends_stream && context.has_trail),
                        context.effort};

    ReadResult result;
    result.agreement = d_inner.agreement();
    result.ebn0_db = d_inner.ebn0_db(codeblock);
    Decoding& block = result.decoding;
    block = {location,
             context.spacing,
             d_inner.bytes(0, codeblock.size()),
             {},
             result.agreement.llr_factor()};
    block.corrected = block.received;
    result.frame = codeblock.parity() > 0 ? with_reed_solomon(block, cues)
                   : codeblock.crc()      ? with_crc(block, cues)
                                          : with_no_check(cues);
    result.attempt = std::move(d_attempt);
    result.was_sent = result.frame || (cues.has_trail && was_sent(codeblock, cues));
    if (!result.frame)
        return result;

    block.starts_cleanly = codeblock.passes_when_shifted() && starts_cleanly(block);
    Frame& frame = *result.frame;
    frame.payload = codeblock.payload_of(block.corrected);
    frame.corrected_bytes =
        std::inner_product(block.received.begin(), block.received.end(), block.corrected.begin(), 0,
                           std::plus<>(), std::not_equal_to<>());
    frame.ebn0_db = result.ebn0_db;
    frame.marker_errors = d_layout.is_stream() ? d_inner.marker_errors(d_layout.marker.size())
                                               : d_sync_search.errors(location);
    frame.inverted = location.alignment.i_inverted && !d_layout.format.differential;
    return result;
}

void FrameReader::note_delivered(const Frame& frame)
{
    constexpr std::size_t frames_looked_at = 8;
    const LinkFormat& format = d_layout.format;
    if (!frame.checked && format.parity > 0)
        warn(Topic::pattern,
             "a frame is one repeated byte or a like pattern, which passes Reed-Solomon under many "
             "settings; with no sync word after it, such a frame is marked as unchecked. Check "
             "frame_bytes and parity");
    if (frame.checked && d_checked_frames++ < frames_looked_at && format.parity > 0 &&
        !format.crc && d_layout.is_stream() && other_randomiser_is_likelier(format, frame.payload))
        warn(Topic::settings,
             sentence(
                 "the payloads look randomised, which Reed-Solomon cannot detect; try randomiser=",
                 format.randomiser == 0 ? "255 (on)" : "None (off)"));
}

bool FrameReader::was_sent(const Codeblock& codeblock, const SyncCues& cues)
{
    if (cues.is_due)
        return cues.own_score >= d_sync_search.due_threshold();
    // A sync word that noise passes for now and then needs values behind it that fit the code.
    const double parity_bits = 8.0 * (codeblock.size() - codeblock.payload_size());
    const double allowance =
        cues.own_score >= d_sync_search.sure_threshold() ? weak_frame_allowance * parity_bits : 0;
    return d_inner.marker_errors(d_layout.marker.size()) <= 1 &&
           (allowance > 0 ? d_inner.fano_metric() + allowance > 0
                          : fano_metric() >= least_fano_metric);
}

int FrameReader::contradicted_runs(const Decoding& block, std::size_t word, std::size_t end)
{
    const std::size_t stride = d_layout.codeblock_of(block.location).codewords();
    int runs = 0;
    bool is_counted = false;
    for (std::size_t i = word; i < end; i += stride)
        if (block.corrected[i] == block.received[i])
            is_counted = false;
        else if (!is_counted && d_inner.metric_loss(unpacked({block.corrected[i]}), 8 * i) >
                                    InnerDecoder::most_byte_loss) {
            is_counted = true;
            ++runs;
        }
    return runs;
}

bool FrameReader::is_framed(const SyncCues& cues) const
{
    return cues.is_closed && cues.own_score >= d_sync_search.threshold();
}

bool FrameReader::may_be_false(const Codeblock& codeblock, int corrections,
                               const SyncCues& cues) const
{
    // One random word in 50,000 gets as far as the last correction of 16 parity bytes.
    if (codeblock.parity() == 16 && corrections == 8)
        return true;
    // In the dual basis, a padded frame that is read a bit late is close to a multiple of itself.
    return !is_framed(cues) && corrections > most_contradicted_runs && d_layout.is_stream() &&
           !d_layout.branch_code;
}

bool FrameReader::is_plausible(const Decoding& block, std::size_t word, const SyncCues& cues)
{
    // A false correction scatters bytes that the soft values contradict. Noise does not, and a
    // burst makes a run of them. A sender's fault does, but under a clean signal.
    return (d_inner.whole_agreement().errors == 0 && cues.is_closed) ||
           contradicted_runs(block, word, block.corrected.size()) <= most_contradicted_runs;
}

bool FrameReader::is_contradicted(const Decoding& block, std::size_t end)
{
    for (std::size_t word = 0; word < d_layout.codeblock_of(block.location).codewords(); ++word)
        if (contradicted_runs(block, word, end) > 0)
            return true;
    return false;
}

bool FrameReader::overwrites_sync_word(const Decoding& block) const
{
    constexpr int fewest_matches = 2; // foreign bytes that are right, which is seldom by chance
    const Bytes& marker = d_layout.marker;
    if (marker.empty() || block.received == block.corrected)
        return false;
    const Bytes received = unpacked(block.received);
    const Bytes corrected = unpacked(block.corrected);
    const auto holds_marker = [&](const Bytes& bits, std::size_t at) {
        return std::equal(marker.begin(), marker.end(), &bits[at]);
    };
    for (std::size_t at = 0; at + marker.size() < received.size(); ++at)
        if (holds_marker(received, at) && !holds_marker(corrected, at)) {
            const bool is_at_head = 2 * at < received.size();
            const std::size_t first = is_at_head ? 0 : units_for(at + marker.size(), 8);
            const std::size_t end = is_at_head ? at / 8 : block.received.size();
            return std::inner_product(block.received.data() + first, block.received.data() + end,
                                      block.corrected.data() + first, 0, std::plus<>(),
                                      std::equal_to<>()) >= fewest_matches;
        }
    return false;
}

bool FrameReader::starts_cleanly(const Decoding& block)
{
    return d_inner.marker_errors(clean_sync_bits) == 0 &&
           std::equal(block.received.begin(), block.received.begin() + clean_bytes,
                      block.corrected.begin()) &&
           d_inner.correlation_at_start() >= clean_correlation;
}

bool FrameReader::pattern_was_sent(const Decoding& block, const SyncCues& cues)
{
    const Codeblock& codeblock = d_layout.codeblock_of(block.location);
    const bool has_own = cues.own_score >= d_sync_search.due_threshold();
    const auto overwrites_data = [&] { return is_contradicted(block, codeblock.payload_size()); };
    const bool is_surrounded = cues.is_due && cues.is_closed;
    // The randomiser over a constant is as good as a long sync word. Only its end is in doubt.
    if (d_layout.format.randomiser != 0 && codeblock.is_constant(block.corrected))
        return cues.is_due || cues.is_closed || (has_own && !overwrites_data());

    const std::size_t marker_bits = d_layout.marker.size();
    if (fano_metric() < 0)
        return false;
    if (!has_own || (!is_surrounded &&
                     bits_per_error_with_crc * d_inner.marker_errors(marker_bits) > marker_bits))
        return false;
    if (!cues.is_closed)
        return cues.has_trail && !codeblock.is_unmodulated(block.corrected) &&
               starts_cleanly(block) && !overwrites_data() &&
               (d_layout.format.randomiser == 0 || !is_contradicted(block, codeblock.size()));
    // Silence decodes to a constant, so a gap over its parity makes one of a padded frame.
    const Position silent =
        d_layout.variant_of(block.location).length - d_inner.whole_agreement().count;
    const Position reach = d_layout.values_for(8 * d_layout.reach());
    return 2 * silent <= reach || (silent <= reach && !overwrites_data());
}

bool FrameReader::prepare_recovery(const Codeblock& codeblock, const SyncCues& cues)
{
    const float due_threshold = d_sync_search.due_threshold();
    if (cues.effort == Effort::none || d_layout.branch_code || !cues.has_trail ||
        (!cues.is_due && std::max(cues.own_score, cues.next_score) < due_threshold))
        return false;
    const double bits = 8.0 * codeblock.size();
    const double check_bits =
        bits - 8.0 * codeblock.payload_size() + (codeblock.crc() ? codeblock.crc()->width() : 0);
    const double redundancy = std::min(bits, d_inner.whole_agreement().count - bits);
    if (fano_metric() <
        std::max(recoverable_share * redundancy - check_bits, -weak_frame_allowance * check_bits))
        return false;
    // Data that resembles a sync word correlates too, but the likeliest paths do not spell it.
    const Bytes& marker = d_layout.marker;
    const std::ptrdiff_t own = -static_cast<std::ptrdiff_t>(marker.size());
    const std::ptrdiff_t next = 8 * codeblock.size();
    const auto is_there = [&](float score, std::ptrdiff_t first_bit) {
        return score >= due_threshold &&
               d_inner.metric_loss(marker, first_bit) < most_sync_word_loss;
    };
    const bool has_own = is_there(cues.own_score, own);
    const bool has_next = is_there(cues.next_score, next);
    if (has_own)
        d_inner.pin(marker, own);
    if (has_next)
        d_inner.pin(marker, next);
    return has_own || has_next || (cues.is_due && codeblock.parity() > 0);
}

bool FrameReader::recover(Decoding& block, const std::vector<std::size_t>& open,
                          const SyncCues& cues)
{
    const Codeblock& codeblock = d_layout.codeblock_of(block.location);
    if (!prepare_recovery(codeblock, cues))
        return false;
    if (!d_attempt || d_attempt->open != open) {
        Bytes bytes = block.corrected;
        const bool is_found = open.empty() ? d_recovery.try_list(codeblock, bytes, cues.effort)
                                           : d_recovery.solve(codeblock, bytes, open, cues.effort);
        d_attempt = {open, is_found ? std::optional(bytes) : std::nullopt};
    }
    block.corrected = d_attempt->block.value_or(block.corrected);
    return d_attempt->block.has_value();
}

std::optional<Frame> FrameReader::with_reed_solomon(Decoding& block, const SyncCues& cues)
{
    const Codeblock& codeblock = d_layout.codeblock_of(block.location);
    Bytes& corrected = block.corrected;
    std::vector<std::size_t> open;
    for (std::size_t word = 0; word < codeblock.codewords(); ++word) {
        const std::optional<int> count = codeblock.correct(corrected, word);
        if (!count || (may_be_false(codeblock, *count, cues) && !is_plausible(block, word, cues)))
            open.push_back(word);
    }
    Frame frame;
    frame.recovered = !open.empty();
    if (frame.recovered && !recover(block, open, cues))
        return {};
    if (!codeblock.passes_crc(corrected))
        return {};
    // With no randomiser, the next frame's zeros can stand in for zeros that a slip has taken out.
    if (d_layout.format.randomiser == 0 && codeblock.passes_when_shifted() && !is_framed(cues) &&
        overwrites_sync_word(block))
        return {};
    frame.checked = !codeblock.is_pattern(corrected);
    if (frame.checked)
        return frame;

    // Only the sync words' spacing can show that a pattern was sent as a codeword.
    frame.checked = cues.is_due || cues.is_closed;
    if ((!frame.checked && !cues.has_trail) || !pattern_was_sent(block, cues))
        return {};
    return frame;
}

std::optional<Frame> FrameReader::with_crc(Decoding& block, const SyncCues& cues)
{
    const Codeblock& codeblock = d_layout.codeblock_of(block.location);
    Frame frame;
    frame.checked = true;
    frame.recovered = !codeblock.passes_crc(block.corrected);
    // Of the locations in noise or among data that look like a sync word, one in 2^width passes the
    // CRC.
    const std::size_t marker_bits = d_layout.marker.size();
    const bool has_own = cues.own_score >= d_sync_search.due_threshold();
    const bool has_next = cues.next_score >= d_sync_search.threshold();
    const bool is_placed =
        (has_own && bits_per_error_with_crc * d_inner.marker_errors(marker_bits) <= marker_bits) ||
        int{has_own} + int{has_next} + int{cues.is_due} >= 2;
    if (codeblock.crc()->width() < self_sufficient_crc &&
        (!is_placed ||
         fano_metric() + codeblock.crc()->width() < least_fano_metric - crc_metric_allowance))
        return {};
    if (frame.recovered && !recover(block, {}, cues))
        return {};
    return frame;
}

std::optional<Frame> FrameReader::with_no_check(const SyncCues& cues)
{
    const std::size_t bits = d_layout.marker.size();
    const bool is_in_step = cues.is_due || cues.next_score >= d_sync_search.threshold();
    const auto errors = static_cast<std::size_t>(d_inner.marker_errors(bits));
    if (cues.own_score < d_sync_search.due_threshold() ||
        errors > bits / (is_in_step ? bits_per_error_in_step : bits_per_error_alone) ||
        fano_metric() < least_fano_metric)
        return {};
    return Frame{};
}

void FrameReader::diagnose(const FrameLocation& earlier, const FrameLocation& later)
{
    constexpr int most_diagnoses = 6;
    constexpr std::size_t longest_block = 8 * ReedSolomon::longest; // the deepest interleaving
    const LinkFormat& format = d_layout.format;
    if (d_checked_frames > 0 || !d_layout.is_stream() || format.parity == 0 ||
        d_diagnoses++ >= most_diagnoses)
        return;
    const double bits = (later.start - earlier.start) * format.code.rate() - d_layout.marker.size();
    const std::size_t bytes = std::clamp<long>(std::lround(bits / 8), 1, longest_block);
    std::vector<std::size_t> sizes{bytes, d_layout.codeblocks[0].size()};
    for (std::size_t size = ReedSolomon::longest; size < bytes; size += ReedSolomon::longest)
        sizes.push_back(size);
    d_inner.read(earlier, bytes);
    const std::optional<LinkFormat> found =
        guess_outer_code(format, d_inner.bytes(0, bytes), sizes);
    if (const std::string settings = found ? settings_that_differ(format, *found) : "";
        !settings.empty())
        warn(Topic::settings,
             "sync words arrive, but their frames fail; they would pass with " + settings);
    else if (d_diagnoses == most_diagnoses && bytes != sizes[1] &&
             d_inner.agreement().es_over_n0() > strong_es_over_n0)
        warn(Topic::settings,
             sentence("sync words arrive ", bytes,
                      " bytes apart in a strong signal, but no frame passes; ",
                      "check frame_bytes and parity, or try `gr_viterbi identify`"));
}

void FrameReader::warn(Topic topic, const std::string& warning)
{
    if (!std::exchange(d_warned[static_cast<std::size_t>(topic)], true))
        d_warnings.push_back(warning);
}

void FrameReader::report(std::vector<std::string>& warnings)
{
    warnings.insert(warnings.end(), d_warnings.begin(), d_warnings.end());
    d_warnings.clear();
}

} // namespace gr::viterbi
