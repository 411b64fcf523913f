#include "deframer.h"

#include "support/bits.h"

#include <algorithm>

namespace gr::viterbi {
namespace {

constexpr int tolerated_errors = 4;
constexpr int contrary_errors = 23; // a marker this wrong is more likely inverted
constexpr std::size_t coasted_frames = 4;

bool is_marker(int errors)
{
    return std::min<int>(errors, static_cast<int>(marker_bits) - errors) <= tolerated_errors;
}

/// A constant is a codeword, randomised or not, so an idle link would give frames.
bool is_mostly_constant(const Bytes& block)
{
    std::array<std::size_t, 256> counts{};
    for (const std::uint8_t byte : block)
        ++counts[byte];
    return *std::max_element(counts.begin(), counts.end()) > block.size() / 2;
}

int badness(const Deframer::Frame& frame)
{
    return 4 * frame.corrected_bytes + frame.marker_errors;
}

} // namespace

Deframer::Deframer(const CcsdsFormat& format)
    : d_codeblock(format), d_length(marker_bits + 8 * d_codeblock.size()),
      d_reach(8 * Codeblock::correctable * d_codeblock.interleave())
{
}

int Deframer::marker_errors(Place place) const
{
    std::uint32_t word = 0;
    pack_bits(&d_bits[place - d_first], marker_bits, reinterpret_cast<std::uint8_t*>(&word));
    return __builtin_popcount(__builtin_bswap32(word) ^ sync_marker);
}

bool Deframer::is_expected(Place place) const
{
    return d_last_end && place >= *d_last_end && place < *d_last_end + coasted_frames * d_length &&
           (place - *d_last_end) % d_length == 0;
}

bool Deframer::is_candidate(Place place) const
{
    return is_marker(marker_errors(place)) || is_expected(place);
}

Deframer::Place Deframer::next_candidate(Place place, Place end) const
{
    while (place < end && !is_candidate(place))
        ++place;
    return place;
}

std::optional<Deframer::Frame> Deframer::read(Place place, bool was_inverted) const
{
    const int upright_errors = marker_errors(place);
    const int inverted_errors = static_cast<int>(marker_bits) - upright_errors;
    const bool inverted =
        was_inverted ? inverted_errors < contrary_errors : upright_errors >= contrary_errors;
    Bytes block(d_codeblock.size());
    pack_bits(&d_bits[place + marker_bits - d_first], 8 * block.size(), block.data());
    for (std::uint8_t& byte : block)
        byte ^= inverted ? 0xFF : 0;
    if (!is_marker(upright_errors) && is_mostly_constant(block))
        return {};
    const std::optional<int> corrected = d_codeblock.decode(block);
    if (!corrected)
        return {};
    return Frame{block, *corrected, inverted ? inverted_errors : upright_errors, inverted};
}

/// Deals with the candidate at d_next. Returns false if that takes more bits.
bool Deframer::decide(std::vector<Frame>& frames)
{
    std::optional<Frame> best = read(d_next, d_inverted);
    if (!best) {
        ++d_next;
        return true;
    }
    // Reed-Solomon is cyclic: a frame read a few bytes early decodes too, to the wrong payload.
    Place best_place = d_next;
    for (Place place = d_next + 8; best->marker_errors > 0 && place <= d_next + d_reach;
         place += 8) {
        if (!is_candidate(place))
            continue;
        if (place + d_length > end())
            return false;
        std::optional<Frame> rival = read(place, d_inverted);
        if (rival && badness(*rival) < badness(*best)) {
            best = std::move(rival);
            best_place = place;
        }
    }
    accept(best_place, *best, frames);
    return true;
}

void Deframer::accept(Place place, Frame frame, std::vector<Frame>& frames)
{
    if (place >= d_length + std::max(d_first, d_last_end.value_or(0)))
        if (std::optional<Frame> before = read(place - d_length, frame.inverted))
            frames.push_back(std::move(*before));
    d_inverted = frame.inverted;
    d_last_end = place + d_length;
    d_next = place + d_length - d_reach; // a slip may bring the next marker forward
    frames.push_back(std::move(frame));
}

std::vector<Deframer::Frame> Deframer::push(const std::uint8_t* bits, std::size_t count)
{
    d_bits.insert(d_bits.end(), bits, bits + count);
    std::vector<Frame> frames;
    while (d_next + d_length <= end()) {
        d_next = next_candidate(d_next, end() - d_length + 1);
        if (d_next + d_length > end() || !decide(frames))
            break;
    }
    if (d_next > d_first + 2 * d_length) {
        const Place first = d_next - d_length;
        d_bits.erase(d_bits.begin(), d_bits.begin() + static_cast<std::ptrdiff_t>(first - d_first));
        d_first = first;
    }
    return frames;
}

} // namespace gr::viterbi
