// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fec/generic_encoder.h>
#include <gnuradio/viterbi/codec/code.h>

#ifdef __GNUC__
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Woverloaded-virtual"
#endif

namespace gr::viterbi {

/// An encoder definition for GNU Radio's FEC blocks. It takes and gives one bit a byte, and
/// punctures by itself. Each FEC block needs a definition of its own.
class VITERBI_BLOCKS_API fec_encoder : public gr::fec::generic_encoder
{
public:
    /// A shared pointer to the definition.
    using sptr = std::shared_ptr<fec_encoder>;

    /// Makes a definition.
    /// \param code the convolutional code, or its name or generators as text
    /// \param frame_bits the message's length in bits; the Tagged and Async blocks change it for
    ///     each frame
    /// \param termination how a frame starts and ends
    /// \return the new definition
    static sptr make(const Code& code, std::size_t frame_bits,
                     Termination termination = Termination::zero_tail);

    // The stock blocks call the virtual methods of these names, and mean other things by them.
    // These hide those on purpose, so that a user's call cannot be taken for a block's.

    /// \return the coded bits for each message bit
    double rate() const { return inverse_rate(); }

    /// Sets the message's length.
    /// \param bits the length, in bits
    /// \return false if no frame can have it
    bool set_frame_size(std::uint64_t bits) { return set_message_bits(bits); }

protected:
    using generic_encoder::generic_encoder;

private:
    virtual double inverse_rate() const = 0;
    virtual bool set_message_bits(std::size_t bits) = 0;
};

} // namespace gr::viterbi

#ifdef __GNUC__
#pragma GCC diagnostic pop
#endif
