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

/// The settings of a link decoder.
struct LinkOptions {
    Input input;                  ///< the type of the received items
    Effort effort = Effort::full; ///< spent on frames that would be lost
    /// How many weak frames of a continuous stream may be recovered at once, from one push(). The
    /// frames and their order do not depend on it.
    int threads = 1;
};

/// A decoded frame.
struct Frame {
    Bytes payload; ///< without the sync word and the parity
    /// The input item at which its sync word starts. Behind an interleaver, that may be before the
    /// stream's start.
    std::int64_t offset = 0;
    bool checked = false;    ///< it passed the Reed-Solomon or CRC check
    bool recovered = false;  ///< Viterbi and the outer check alone would have lost it
    int corrected_bytes = 0; ///< by Reed-Solomon
    double ebn0_db = 0;      ///< for each payload bit, without charging the sync word
    int marker_errors = 0;   ///< wrong bits in the sync word
    bool inverted = false;   ///< it was received with the opposite sign
};

/// A frame that was sent, as its sync word or its neighbours show, and did not decode.
struct LostFrame {
    std::int64_t offset; ///< as Frame::offset
    double ebn0_db;      ///< NaN if no sync word was seen
};

/// Finds a link's frames in soft values of unknown alignment, in constant memory.
///
/// The frames are the same for any chunking. One thread at a time may use an object.
class VITERBI_API LinkDecoder
{
public:
    /// Makes a decoder.
    /// \param link the link's format, or its name
    /// \param options the input type, and the effort spent on recovery
    explicit LinkDecoder(const Link& link, const LinkOptions& options = {});
    ~LinkDecoder();

    /// A frame that checks comes out as soon as its own values are in. One with damaged ends, or
    /// that needs recovery or has no check, waits for the next sync word and a little more; so does
    /// one whose code is too weak to show a half turn without it.
    /// \param items the next received items, of the type that the options name; any number
    /// \return the frames that are now complete
    std::vector<Frame> push(Items items);

    /// Ends the stream. The next push() starts a new one.
    /// \return the remaining frames
    std::vector<Frame> flush();
    /// Decodes what is held, as when the input pauses, but keeps the stream open.
    /// \return what flush() would. Those frames do not come again.
    std::vector<Frame> drain();
    /// Drops what is held, and is ready for a new stream.
    void reset();

    /// Decodes one frame that is already cut out, and drops any stream.
    /// \param items the frame; it may be whole, or lack its sync word and be deinterleaved
    /// \return the frame, or nothing if it does not decode
    /// \throws std::invalid_argument if it is too short
    std::optional<Frame> decode_frame(Items items);

    /// \return the losses since the last call; only the last 65,536 are kept
    std::vector<LostFrame> take_losses();

    /// Tells the decoder how far it has fallen behind a live input. From a quarter on it spends at
    /// most Effort::light, and from a half on Effort::none, until it is told a lower share.
    /// \param share the part of the caller's input buffer that is full, from 0 to 1
    void set_backlog(double share);
    /// \return the frames that were lost while a backlog held the effort down, since reset()
    std::uint64_t skipped_frames() const;

    /// Locked, while one of the last four frames' sync words and values were convincing.
    /// \return the lock, the alignment and the channel error rate
    LinkStatus status() const;

    /// As Decoder::take_warnings(). One names the likely setting, if sync words come and frames
    /// fail. \return the new warnings, as sentences for the user
    std::vector<std::string> take_warnings();

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

/// Decodes a whole recording.
/// \param link the link's format, or its name
/// \param values the received items, of the type that the options name
/// \param options the input type, and the effort spent on recovery
/// \return the frames, in order
VITERBI_API std::vector<Frame> decode_link(const Link& link, Items values,
                                           const LinkOptions& options = {});

/// Finds the outer format under which some bytes start with whole Reed-Solomon codewords.
/// \param format gives the other fields
/// \param bytes decoded from just after a sync word
/// \param sizes the codeblock sizes to try, in bytes
/// \return the format, or nothing if none fits
VITERBI_API std::optional<LinkFormat> guess_outer_code(LinkFormat format, const Bytes& bytes,
                                                       const std::vector<std::size_t>& sizes);

} // namespace gr::viterbi
