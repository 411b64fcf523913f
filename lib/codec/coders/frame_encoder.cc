// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/frames.h>

#include "code/convolver.h"
#include "code/frame_shape.h"
#include "support/aligned.h"
#include "support/bits.h"

#include <algorithm>

namespace gr::viterbi {

class FrameEncoder::Impl
{
public:
    Impl(const Code& code, Termination termination, bool packed, int start_state)
        : shapes(code, termination), k(code.k()), item_bits(packed ? 8 : 1), d_n(code.n()),
          d_lead_bits(code.memory() * k), d_circular(termination == Termination::tail_biting),
          d_feedback(code), d_convolver(code), d_past(past_bits(code, start_state))
    {
        check_states(termination, start_state, {});
    }

    void encode(const std::uint8_t* message, std::size_t count, std::uint8_t* coded)
    {
        const FrameShape shape = shapes.of_message(count * item_bits);
        // What the registers hold at the start, the message, and the tail: zeros into the
        // registers.
        d_entering.assign(d_lead_bits + shape.steps * k, 0);
        std::uint8_t* bits = d_entering.data() + d_lead_bits;
        const std::size_t padded = shape.message_steps * k;
        if (item_bits == 8)
            unpack_bits(message, count, bits);
        else
            std::copy_n(message, count, bits);
        if (d_circular) {
            d_feedback.apply_circular(bits, padded);
            std::copy_n(bits + padded - d_lead_bits, d_lead_bits, d_entering.data());
        } else {
            std::copy(d_past.begin(), d_past.end(), d_entering.begin());
            d_feedback.reset(d_past);
            d_feedback.apply(bits, padded);
        }

        constexpr std::size_t piece = 4096;
        for (std::size_t step = 0; step < shape.steps; step += piece) {
            const std::size_t steps = std::min(piece, shape.steps - step);
            std::uint8_t* mother = d_convolver.convolve_bits(bits + step * k, steps);
            coded = std::copy_n(mother, shapes.puncturing().drop(mother, steps * d_n, step * d_n),
                                coded);
        }
    }

    const FrameShapes shapes;
    const std::size_t k;
    const std::size_t item_bits;

private:
    std::size_t d_n;
    std::size_t d_lead_bits;
    bool d_circular;
    Feedback d_feedback;
    Convolver d_convolver;
    Bytes d_past;
    Bytes d_entering;
};

FrameEncoder::FrameEncoder(const Code& code, Termination termination, bool packed, int start_state)
    : d_impl(std::make_unique<Impl>(code, termination, packed, start_state))
{
}
FrameEncoder::~FrameEncoder() = default;

std::size_t FrameEncoder::output_size(std::size_t count) const
{
    return d_impl->shapes.of_message(count * d_impl->item_bits).values;
}

void FrameEncoder::encode(const std::uint8_t* message, std::size_t count, std::uint8_t* coded)
{
    d_impl->encode(message, count, coded);
}

Bytes FrameEncoder::encode(const Bytes& message)
{
    Bytes coded(output_size(message.size()));
    encode(message.data(), message.size(), coded.data());
    return coded;
}

std::uint64_t FrameEncoder::output_index(std::uint64_t input_index) const
{
    return d_impl->shapes.puncturing().sent_in(input_index * d_impl->item_bits / d_impl->k);
}

} // namespace gr::viterbi
