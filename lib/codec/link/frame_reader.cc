// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_reader.h"

#include "link/guess.h"
#include "support/refuse.h"

#include <cmath>
#include <utility>

namespace gr::viterbi {
namespace {

// In bits. 1e8 places under all alignments take 30 of them, and an unknown start state 6.
constexpr double frame_evidence = 45;
constexpr double most_marker_deficit = 25; // bits; see the guards'

} // namespace

FrameReader::FrameReader(const Layout& layout, const RecentValues& values,
                         const MarkerSearch& markers, Effort effort)
    : d_layout(layout), d_markers(markers), d_effort(effort), d_reading(layout, values),
      d_guards(layout, markers, d_reading), d_recovery(d_reading, effort)
{
}

double FrameReader::evidence()
{
    const std::size_t bits = d_layout.marker.size();
    return d_reading.evidence() + std::max(0.0, bits - 5.0 * d_reading.marker_errors(bits));
}

Outcome FrameReader::read(const Place& place, Circumstances circumstances)
{
    const Codeblock& codeblock = d_layout.codeblock_of(place);
    d_reading.read(place, codeblock.size());
    const Bytes received = d_reading.bytes(0, codeblock.size());
    Bytes corrected = received;
    const Candidate block{place,
                          received,
                          corrected,
                          d_markers.score(place),
                          d_layout.is_stream() ? d_markers.score(d_layout.following(place)) : 0,
                          circumstances.ends_stream};

    Outcome outcome;
    outcome.agreement = d_reading.agreement();
    const double rate = d_layout.format.code.rate() * codeblock.payload_size() / codeblock.size();
    outcome.ebn0_db = 10 * std::log10(std::max(outcome.agreement.es_over_n0(), 1e-5) / rate);
    outcome.frame = codeblock.parity() > 0
                        ? with_reed_solomon(block, corrected, circumstances.is_due)
                    : codeblock.crc() ? with_crc(block, corrected)
                                      : with_no_check(block, circumstances.is_due);
    const int marker_errors = d_reading.marker_errors(d_layout.marker.size());
    if (!outcome.frame) {
        const double parity_bits = 8.0 * (codeblock.size() - codeblock.payload_size());
        outcome.was_sent = circumstances.is_due
                               ? block.own_score >= d_markers.vouching()
                               : marker_errors <= 1 && d_reading.evidence() + parity_bits / 4 > 0;
        return outcome;
    }
    Frame& frame = *outcome.frame;
    outcome.was_sent = true;
    frame.payload = codeblock.payload_of(corrected);
    for (std::size_t i = 0; i < received.size(); ++i)
        frame.corrected_bytes += received[i] != corrected[i] ? 1 : 0;
    frame.ebn0_db = outcome.ebn0_db;
    frame.marker_errors = marker_errors;
    frame.inverted = place.alignment.i_inverted && !d_layout.format.differential;
    if (frame.checked && d_checked_frames++ < 8 && codeblock.parity() > 0 && !codeblock.crc() &&
        d_layout.is_stream() && other_randomiser_is_likelier(d_layout.format, frame.payload))
        warn(Topic::settings,
             sentence(
                 "the payloads look randomised, which Reed-Solomon cannot tell; try randomiser=",
                 d_layout.format.randomiser == 0 ? "255 (on)" : "None (off)"));
    return outcome;
}

bool FrameReader::prepare_recovery(const Candidate& block)
{
    const float vouching = d_markers.vouching();
    if (d_effort == Effort::none || std::max(block.own_score, block.next_score) < vouching)
        return false;
    // Behind 255 bytes of `ccsds`, noise has an evidence of about -120 and a frame at 0 dB of 0,
    // while those that could be recovered had at least 128. This asks for 70.
    const Codeblock& codeblock = d_layout.codeblock_of(block.place);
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
    const bool has_own = is_there(block.own_score, own);
    const bool has_next = is_there(block.next_score, next);
    if (has_own)
        d_reading.pin(marker, own);
    if (has_next)
        d_reading.pin(marker, next);
    return has_own || has_next;
}

std::optional<Frame> FrameReader::with_reed_solomon(const Candidate& block, Bytes& corrected,
                                                    bool is_due)
{
    const Codeblock& codeblock = d_layout.codeblock_of(block.place);
    std::vector<std::size_t> open;
    for (std::size_t word = 0; word < codeblock.codewords(); ++word) {
        const std::optional<int> count = codeblock.correct(corrected, word);
        if (!count ||
            (codeblock.parity() == 16 && count == 8 && !d_guards.is_plausible(block, word)))
            open.push_back(word);
    }
    Frame frame;
    frame.recovered = !open.empty();
    if (frame.recovered &&
        !(prepare_recovery(block) && d_recovery.solve(codeblock, corrected, open)))
        return {};
    if (codeblock.is_bare(corrected) || !codeblock.passes_crc(corrected) ||
        (codeblock.passes_when_shifted() && d_guards.is_misread(block)))
        return {};
    frame.checked = !codeblock.is_constant(corrected);
    if (frame.checked)
        return frame;

    // Only the markers' spacing can show that a constant was sent as a codeword.
    if (block.own_score < d_markers.vouching() || evidence() < 0)
        return {};
    frame.checked = is_due || block.ends_stream || block.next_score >= d_markers.threshold();
    if (!frame.checked)
        warn(Topic::constant,
             "a frame is one constant, which passes Reed-Solomon under any settings and proves "
             "nothing; such frames are marked as unchecked. Check frame_bytes and parity");
    return frame;
}

std::optional<Frame> FrameReader::with_crc(const Candidate& block, Bytes& corrected)
{
    const Codeblock& codeblock = d_layout.codeblock_of(block.place);
    Frame frame;
    frame.checked = true;
    frame.recovered = !codeblock.passes_crc(corrected);
    // Of the places in noise or among data that look like a marker, one in 2^width passes the CRC.
    const std::size_t marker_bits = d_layout.marker.size();
    const bool has_marker = block.own_score >= d_markers.vouching() &&
                            (8U * d_reading.marker_errors(marker_bits) <= marker_bits ||
                             block.next_score >= d_markers.threshold());
    if (codeblock.crc()->width() < 32 &&
        (!has_marker || evidence() + codeblock.crc()->width() < frame_evidence - 16))
        return {};
    if (frame.recovered && !(prepare_recovery(block) && d_recovery.try_list(codeblock, corrected)))
        return {};
    return frame;
}

std::optional<Frame> FrameReader::with_no_check(const Candidate& block, bool is_due)
{
    const std::size_t bits = d_layout.marker.size();
    const bool is_in_step = is_due || block.next_score >= d_markers.threshold();
    const auto errors = static_cast<std::size_t>(d_reading.marker_errors(bits));
    if (block.own_score < d_markers.vouching() || errors > bits / (is_in_step ? 4 : 32) ||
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
