// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/auto_decoder.h>
#include <gnuradio/viterbi/codec/link.h>

namespace gr::viterbi {

/// How hard a receiver tries for a frame that Viterbi and the outer check have lost.
enum class Effort {
    none,
    light, ///< pins what is known, and erases what is unsure; a short list for a CRC
    full   ///< also solves for the likeliest error events; a long list
};

struct LinkOptions {
    Input input;
    Effort effort = Effort::full;
};

struct Frame {
    Bytes payload;
    /// The input item at which its marker starts. Behind an interleaver, that may be before the
    /// stream's start.
    std::int64_t offset = 0;
    bool checked = false;   ///< Reed-Solomon or a CRC vouches for it
    bool recovered = false; ///< Viterbi and the outer check alone would have lost it
    int corrected_bytes = 0;
    double ebn0_db = 0; ///< for each payload bit, without charging the marker
    int marker_errors = 0;
    bool inverted = false;
};

/// A frame that was sent, as its marker or its neighbours show, and did not decode.
struct LostFrame {
    std::int64_t offset;
    double ebn0_db; ///< NaN if no marker was seen
};

/// Finds a link's frames in soft values of unknown alignment, in constant memory.
///
/// The frames are the same for any chunking. One thread at a time may use an object.
class VITERBI_API LinkDecoder
{
public:
    explicit LinkDecoder(const Link& link, const LinkOptions& options = {});
    ~LinkDecoder();

    /// A frame comes out once the next one's marker is due, and a few hundred values more.
    std::vector<Frame> push(Items items);
    /// Ends the stream and returns the rest. The next push() starts a new one.
    std::vector<Frame> flush();
    void reset();
    /// Decodes one frame that is already cut out, and drops any stream. It may be whole, or lack
    /// its marker and be deinterleaved. Throws std::invalid_argument if it is too short.
    std::optional<Frame> decode_frame(Items items);

    /// The losses since the last call. Only the last 65,536 are kept.
    std::vector<LostFrame> take_losses();
    /// Locked, while one of the last four frames' markers and values were convincing.
    LinkStatus status() const;
    /// As Decoder::take_warnings(). One names the likely setting, if markers come and frames fail.
    std::vector<std::string> take_warnings();

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

VITERBI_API std::vector<Frame> decode_link(const Link& link, Items values,
                                           const LinkOptions& options = {});

/// The outer format under which these bytes, decoded from just after a marker, start with whole
/// Reed-Solomon codewords; the other fields are those of `format`. It tries blocks of each of
/// `sizes` bytes.
VITERBI_API std::optional<LinkFormat> guess_outer_code(LinkFormat format, const Bytes& bytes,
                                                       const std::vector<std::size_t>& sizes);

} // namespace gr::viterbi
