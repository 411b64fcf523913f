// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/code.h>

#include <memory>

namespace gr::viterbi {

/// One way in which received values may stand for a code's sent values.
/// Values at even places count as I, and those at odd places as Q.
struct VITERBI_API Alignment {
    int offset = 0;          ///< the first value that starts a step, or a puncture period
    int q_delay = 0;         ///< symbols by which Q is read late; 1 amounts to a swap of I and Q
    bool i_inverted = false; ///< the I values have the opposite sign
    bool q_inverted = false; ///< the Q values have the opposite sign

    /// \return a description, such as "offset 1, Q inverted"
    std::string str() const;
};

/// The state of a receiver's synchronisation.
struct LinkStatus {
    bool locked = false;             ///< it has found the signal, and still follows it
    Alignment alignment;             ///< the one in use; without a lock, the last one
    double channel_error_rate = 0.5; ///< of the last 131,072 or so values in lock; else 0.5

    /// The other alignments that fit the values as well, and give another message: the phase
    /// ambiguity. Only the user, a sync word or a check can tell which is right.
    std::vector<Alignment> ambiguities = {};
};

/// Something that belongs to an output item, which may not have come out yet.
struct LinkEvent {
    /// What happened.
    enum class Kind {
        mark,  ///< the next one given to AutoDecoder::mark()
        lock,  ///< found, or moved to another alignment
        unlock ///< lost
    };
    Kind kind;                  ///< what happened
    std::uint64_t output_index; ///< the output item, counted from the start of the stream
    Alignment alignment;        ///< the one in use there
};

/// Decodes a stream whose alignment is unknown, and may change.
///
/// It holds input back while it is unsure, so that a burst is decoded from its start. The output
/// is the same for any chunking and SIMD target. One thread at a time may use an object.
class VITERBI_API AutoDecoder
{
public:
    /// Makes a decoder.
    /// \param code the convolutional code, or its name or generators as text
    /// \param options the input type, modulation, differential coding, packing and squelch
    /// \throws std::invalid_argument for a code with no redundancy or a very long puncture period
    explicit AutoDecoder(const Code& code, const AutoOptions& options = {});

    /// Takes over another object's stream.
    /// \param other may afterwards only be assigned to or destroyed
    AutoDecoder(AutoDecoder&& other) noexcept;

    /// Drops this stream, and takes over another object's.
    /// \param other may afterwards only be assigned to or destroyed
    /// \return this object
    AutoDecoder& operator=(AutoDecoder&& other) noexcept;
    ~AutoDecoder();

    /// Decodes more of the stream.
    /// \param items the next received items, of the type that the options name; any number
    /// \return the next message bits, one a byte unless they are packed
    /// \throws std::invalid_argument if the items are of another size than that type's
    Bytes push(Items items);

    /// The same, into the caller's vector.
    /// \param items the next received items, of the type that the options name; any number
    /// \param message the vector to which the message bits are appended
    void push(Items items, Bytes& message);

    /// Ends the stream. The next push() starts a new one.
    /// \return the rest of the message
    Bytes flush();
    /// Drops what is held, and is ready for a new stream.
    void reset();

    /// Asks for an event at the output item of an input item that is yet to be pushed.
    /// Marks must come in rising order.
    /// \param input_index that input item, counted from the start of the stream
    void mark(std::uint64_t input_index);

    /// Takes the marks and the changes of lock.
    /// \return the events since the last call, in order
    std::vector<LinkEvent> take_events();

    /// Takes another of the alignments that fit equally, from the next output on and in each later
    /// lock.
    /// \param choice which one; 0 is the plainest, and past the last it starts again
    void choose(std::size_t choice);
    /// \return the last number given to choose(); at first 0
    std::size_t choice() const;

    /// \return the lock, the alignment and the channel error rate, as of the newest output
    LinkStatus status();

    /// Gives LinkStatus::channel_error_rate, also after the lock has ended.
    /// \return the rate, or nothing if there has been no lock
    std::optional<double> locked_error_rate();
    /// \return the most input values that it holds back, beside the Viterbi decoder's own
    std::size_t horizon() const;

    /// Takes the warnings about the code and the input. Each is given once.
    /// \return the new warnings, as sentences for the user
    std::vector<std::string> take_warnings();

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

} // namespace gr::viterbi
