// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/code.h>

#include <memory>

namespace gr::viterbi {

/// One way in which received values may stand for a code's sent values.
/// Values at even places count as I, and those at odd places as Q.
struct VITERBI_API Alignment {
    int offset = 0;  ///< the first value that starts a step, or a puncture period
    int q_delay = 0; ///< symbols by which Q is read late; 1 amounts to a swap of I and Q
    bool i_inverted = false;
    bool q_inverted = false;

    /// Such as "offset 1, Q inverted".
    std::string str() const;
};

struct LinkStatus {
    bool locked = false;
    Alignment alignment;
    double channel_error_rate = 0.5; ///< of the last 131,072 or so values in lock; else 0.5
    /// The other alignments that fit the values as well, and give another message. Only the user,
    /// a marker or a check can tell which is right.
    std::vector<Alignment> ambiguities = {};
};

/// Something that belongs to an output item, which may not have come out yet.
struct LinkEvent {
    enum class Kind {
        mark,  ///< the next one given to AutoDecoder::mark()
        lock,  ///< found, or moved to another alignment
        unlock ///< lost
    };
    Kind kind;
    std::uint64_t output_index;
    Alignment alignment;
};

/// Decodes a stream whose alignment is unknown, and may change.
///
/// It holds input back while it is unsure, so that a burst is decoded from its start. The output
/// is the same for any chunking and SIMD target. One thread at a time may use an object.
class VITERBI_API AutoDecoder
{
public:
    /// Throws std::invalid_argument for a code with no redundancy or a very long puncture period.
    explicit AutoDecoder(const Code& code, const AutoOptions& options = {});
    AutoDecoder(AutoDecoder&&) noexcept;
    AutoDecoder& operator=(AutoDecoder&&) noexcept;
    ~AutoDecoder();

    Bytes push(Items items);
    /// The same, appended to `message`.
    void push(Items items, Bytes& message);
    /// Ends the stream and returns the rest of the message. The next push() starts a new one.
    Bytes flush();
    void reset();

    /// Asks for an event at the output item of an input item that is yet to be pushed.
    /// Marks must come in rising order.
    void mark(std::uint64_t input_index);
    /// The events since the last call, in order.
    std::vector<LinkEvent> take_events();

    /// Takes another of the alignments that fit equally, from the next output on and in each later
    /// lock. 0 is the plainest; past the last, it starts again.
    void choose(std::size_t choice);
    std::size_t choice() const;

    /// As of the newest output.
    LinkStatus status();
    /// As LinkStatus::channel_error_rate, but it outlasts the lock. Nothing if there was none.
    std::optional<double> locked_error_rate();
    /// The most input values that it holds back, beside the decoder's own.
    std::size_t horizon() const;
    /// As Decoder::take_warnings().
    std::vector<std::string> take_warnings();

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

} // namespace gr::viterbi
