// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame_reader.h"

#include "outer/identify_outer.h"
#include "support/bits.h"
#include "support/refuse.h"

#include <cmath>
#include <utility>

namespace gr::viterbi {
namespace {

// In bits. 1e8 places under all alignments take 30 of them, and an unknown start state 6.
constexpr double frame_evidence = 45;
// At Eb/N0 = 2 dB, noise costs a true path this much in under 1% of its error events, and a foreign
// byte costs 50 on average.
constexpr double most_byte_deficit = 15;
constexpr double most_marker_deficit = 25;
// A slip reaches this once in 1e4 times at Eb/N0 = 2 dB, and a true start misses it once in 10.
constexpr double clean_correlation = 0.6;
// Foreign bytes, such as a repeated sync word, are all right once in 2^24 times.
constexpr int clean_bytes = 3;

} // namespace

FrameReader::FrameReader(const Layout& layout, const RecentValues& values,
                         const MarkerSearch& markers, Effort effort)
    : d_layout(layout), d_markers(markers), d_effort(effort),
      d_reading(layout, values, markers.sample_limit()), d_recovery(d_reading, effort)
{
}

double FrameReader::evidence()
{
    const std::size_t bits = d_layout.marker.size();
    return d_reading.evidence() + std::max(0.0, bits - 5.0 * d_reading.marker_errors(bits));
}

Outcome FrameReader::read(const Place& place, const Circumstances& circumstances)
{
    const Codeblock& codeblock = d_layout.codeblock_of(place);
    d_reading.read(place, codeblock.size(), circumstances.has_trail);
    const bool sees_next = d_layout.is_stream() && circumstances.has_trail;
    const Signs signs{d_markers.score(place),
                      sees_next ? d_markers.score(d_layout.following(place)) : 0,
                      circumstances.spacing.is_known(), circumstances.has_trail,
                      circumstances.ends_stream && circumstances.has_trail};

    Outcome outcome;
    outcome.agreement = d_reading.agreement();
    const double rate = d_layout.format.code.rate() * codeblock.payload_size() / codeblock.size();
    outcome.ebn0_db = 10 * std::log10(std::max(d_reading.es_over_n0(), 1e-5) / rate);
    Decoding& block = outcome.decoding;
    block = {place,
             circumstances.spacing,
             d_reading.bytes(0, codeblock.size()),
             {},
             outcome.agreement.llr_factor()};
    block.corrected = block.received;
    outcome.frame = codeblock.parity() > 0 ? with_reed_solomon(block, signs)
                    : codeblock.crc()      ? with_crc(block, signs)
                                           : with_no_check(signs);
    outcome.was_sent = outcome.frame || (signs.has_trail && was_sent(codeblock, signs));
    if (!outcome.frame)
        return outcome;

    block.starts_cleanly = codeblock.passes_when_shifted() && d_reading.marker_errors(8) == 0 &&
                           std::equal(block.received.begin(), block.received.begin() + clean_bytes,
                                      block.corrected.begin()) &&
                           d_reading.correlation_at_start() >= clean_correlation;
    Frame& frame = *outcome.frame;
    frame.payload = codeblock.payload_of(block.corrected);
    for (std::size_t i = 0; i < block.received.size(); ++i)
        frame.corrected_bytes += block.received[i] != block.corrected[i] ? 1 : 0;
    frame.ebn0_db = outcome.ebn0_db;
    frame.marker_errors = d_layout.is_stream() ? d_reading.marker_errors(d_layout.marker.size())
                                               : d_markers.errors(place);
    frame.inverted = place.alignment.i_inverted && !d_layout.format.differential;
    return outcome;
}

void FrameReader::note_delivered(const Frame& frame)
{
    constexpr std::size_t frames_looked_at = 8;
    const LinkFormat& format = d_layout.format;
    if (frame.checked && d_checked_frames++ < frames_looked_at && format.parity > 0 &&
        !format.crc && d_layout.is_stream() && other_randomiser_is_likelier(format, frame.payload))
        warn(Topic::settings,
             sentence(
                 "the payloads look randomised, which Reed-Solomon cannot tell; try randomiser=",
                 format.randomiser == 0 ? "255 (on)" : "None (off)"));
}

bool FrameReader::was_sent(const Codeblock& codeblock, const Signs& signs)
{
    if (signs.is_due)
        return signs.own_score >= d_markers.vouching();
    // A sync word that noise passes for now and then needs values behind it that fit the code.
    const double parity_bits = 8.0 * (codeblock.size() - codeblock.payload_size());
    const double allowance = signs.own_score >= d_markers.certainty() ? parity_bits / 4 : 0;
    return d_reading.marker_errors(d_layout.marker.size()) <= 1 &&
           (allowance > 0 ? d_reading.evidence() + allowance > 0 : evidence() >= frame_evidence);
}

bool FrameReader::is_plausible(const Decoding& block, std::size_t word, const Signs& signs)
{
    // A false correction scatters bytes that the soft values contradict. Noise does not, and a
    // burst makes a run of them. A sender's fault does, but under a clean signal.
    constexpr int most_runs = 3;
    if (d_reading.whole_agreement().errors == 0 &&
        (signs.next_score >= d_markers.threshold() || signs.ends_stream))
        return true;
    const std::size_t stride = d_layout.codeblock_of(block.place).codewords();
    int runs = 0;
    bool is_counted = false;
    for (std::size_t i = word; i < block.corrected.size(); i += stride)
        if (block.corrected[i] == block.received[i])
            is_counted = false;
        else if (!is_counted &&
                 d_reading.deficit(unpacked({block.corrected[i]}), 8 * i) > most_byte_deficit) {
            is_counted = true;
            ++runs;
        }
    return runs <= most_runs;
}

bool FrameReader::prepare_recovery(const Codeblock& codeblock, const Signs& signs)
{
    const float vouching = d_markers.vouching();
    if (d_effort == Effort::none || !signs.has_trail ||
        (!signs.is_due && std::max(signs.own_score, signs.next_score) < vouching))
        return false;
    // Behind 255 bytes of `ccsds`, noise has an evidence of about -120 and a frame at 0 dB of 0,
    // while those that could be recovered had at least 128. This asks for 70.
    const double bits = 8.0 * codeblock.size();
    const double check_bits =
        bits - 8.0 * codeblock.payload_size() + (codeblock.crc() ? codeblock.crc()->width() : 0);
    const double redundancy = std::min(bits, d_reading.whole_agreement().count - bits);
    if (evidence() < std::max(0.16 * redundancy - check_bits, -check_bits / 4))
        return false;
    // Data that resembles a marker correlates too, but the likeliest paths do not spell it.
    const Bytes& marker = d_layout.marker;
    const std::ptrdiff_t own = -static_cast<std::ptrdiff_t>(marker.size());
    const std::ptrdiff_t next = 8 * codeblock.size();
    const auto is_there = [&](float score, std::ptrdiff_t first_bit) {
        return score >= vouching && d_reading.deficit(marker, first_bit) < most_marker_deficit;
    };
    const bool has_own = is_there(signs.own_score, own);
    const bool has_next = is_there(signs.next_score, next);
    if (has_own)
        d_reading.pin(marker, own);
    if (has_next)
        d_reading.pin(marker, next);
    return has_own || has_next || (signs.is_due && codeblock.parity() > 0);
}

std::optional<Frame> FrameReader::with_reed_solomon(Decoding& block, const Signs& signs)
{
    const Codeblock& codeblock = d_layout.codeblock_of(block.place);
    Bytes& corrected = block.corrected;
    std::vector<std::size_t> open;
    for (std::size_t word = 0; word < codeblock.codewords(); ++word) {
        const std::optional<int> count = codeblock.correct(corrected, word);
        if (!count || (codeblock.parity() == 16 && count == 8 && !is_plausible(block, word, signs)))
            open.push_back(word);
    }
    Frame frame;
    frame.recovered = !open.empty();
    if (frame.recovered &&
        !(prepare_recovery(codeblock, signs) && d_recovery.solve(codeblock, corrected, open)))
        return {};
    if (codeblock.is_bare(corrected) || !codeblock.passes_crc(corrected))
        return {};
    frame.checked = !codeblock.is_constant(corrected);
    if (frame.checked)
        return frame;

    // Only the markers' spacing can show that a constant was sent as a codeword.
    const bool has_next = signs.next_score >= d_markers.threshold();
    // Unrandomised, it is also what a carrier or a preamble decodes to.
    const bool is_placed = signs.is_due && has_next && d_layout.format.randomiser != 0;
    if ((signs.own_score < d_markers.vouching() && !is_placed) || evidence() < 0)
        return {};
    frame.checked = signs.is_due || signs.ends_stream || has_next;
    if (!frame.checked && !signs.has_trail)
        return {};
    if (!frame.checked)
        warn(Topic::constant,
             "a frame is one constant, which passes Reed-Solomon under any settings and proves "
             "nothing; such frames are marked as unchecked. Check frame_bytes and parity");
    return frame;
}

std::optional<Frame> FrameReader::with_crc(Decoding& block, const Signs& signs)
{
    const Codeblock& codeblock = d_layout.codeblock_of(block.place);
    Frame frame;
    frame.checked = true;
    frame.recovered = !codeblock.passes_crc(block.corrected);
    // Of the places in noise or among data that look like a marker, one in 2^width passes the CRC.
    const std::size_t marker_bits = d_layout.marker.size();
    const bool has_own = signs.own_score >= d_markers.vouching();
    const bool has_next = signs.next_score >= d_markers.threshold();
    const bool is_placed = (has_own && 8U * d_reading.marker_errors(marker_bits) <= marker_bits) ||
                           int{has_own} + int{has_next} + int{signs.is_due} >= 2;
    if (codeblock.crc()->width() < 32 &&
        (!is_placed || evidence() + codeblock.crc()->width() < frame_evidence - 16))
        return {};
    if (frame.recovered &&
        !(prepare_recovery(codeblock, signs) && d_recovery.try_list(codeblock, block.corrected)))
        return {};
    return frame;
}

std::optional<Frame> FrameReader::with_no_check(const Signs& signs)
{
    const std::size_t bits = d_layout.marker.size();
    const bool is_in_step = signs.is_due || signs.next_score >= d_markers.threshold();
    const auto errors = static_cast<std::size_t>(d_reading.marker_errors(bits));
    if (signs.own_score < d_markers.vouching() || errors > bits / (is_in_step ? 4 : 32) ||
        evidence() < frame_evidence)
        return {};
    return Frame{};
}

void FrameReader::diagnose(const Place& earlier, const Place& later)
{
    constexpr int most_diagnoses = 6;
    constexpr std::size_t longest_block = std::size_t{8} * 255;
    const LinkFormat& format = d_layout.format;
    if (d_checked_frames > 0 || !d_layout.is_stream() || format.parity == 0 ||
        d_diagnoses++ >= most_diagnoses)
        return;
    const double bits = (later.start - earlier.start) * format.code.rate() - d_layout.marker.size();
    const std::size_t bytes = std::clamp<long>(std::lround(bits / 8), 1, longest_block);
    std::vector<std::size_t> sizes{bytes, d_layout.codeblocks[0].size()};
    for (std::size_t size = 255; size < bytes; size += 255)
        sizes.push_back(size);
    d_reading.read(earlier, bytes);
    const std::optional<LinkFormat> found =
        guess_outer_code(format, d_reading.bytes(0, bytes), sizes);
    if (const std::string settings = found ? settings_that_differ(format, *found) : "";
        !settings.empty())
        warn(Topic::settings,
             "markers come, but their frames fail; they would pass with " + settings);
    else if (d_diagnoses == most_diagnoses && bytes != sizes[1] &&
             d_reading.agreement().es_over_n0() > 2)
        warn(Topic::settings,
             sentence("markers come ", bytes,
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
