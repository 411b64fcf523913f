#pragma once

#include "codeblock.h"

namespace gr::viterbi {

/// Finds the frames in decoded bits of either polarity.
///
/// A frame is tried at each marker with few wrong bits, and also right after and right before a
/// good frame, since a Viterbi decoder's errors come in bursts that can wreck a marker.
class Deframer
{
public:
    struct Frame {
        Bytes payload;
        int corrected_bytes;
        int marker_errors;
        bool inverted;
    };

    explicit Deframer(const CcsdsFormat& format);

    /// Takes bits, one a byte, and returns the frames that they complete.
    std::vector<Frame> push(const std::uint8_t* bits, std::size_t count);

private:
    using Place = std::uint64_t; // of a marker's first bit

    int marker_errors(Place place) const;
    bool is_expected(Place place) const;
    bool is_candidate(Place place) const;
    Place next_candidate(Place place, Place end) const;
    std::optional<Frame> read(Place place, bool was_inverted) const;
    bool decide(std::vector<Frame>& frames);
    void accept(Place place, Frame frame, std::vector<Frame>& frames);
    Place end() const { return d_first + d_bits.size(); }

    Codeblock d_codeblock;
    std::size_t d_length; // of a frame with its marker, in bits
    std::size_t d_reach;  // how far off a frame can be read, and still be a codeword
    Bytes d_bits;
    Place d_first = 0;
    Place d_next = 0;
    std::optional<Place> d_last_end; // of the last good frame
    bool d_inverted = false;         // the last good frame
};

} // namespace gr::viterbi
