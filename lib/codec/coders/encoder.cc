// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/encoder.h>

#include "code/convolver.h"
#include "code/feedback.h"
#include "code/puncturing.h"
#include "support/aligned.h"
#include "support/bits.h"

#include <algorithm>

namespace gr::viterbi {

class Encoder::Impl
{
public:
    Impl(const Code& code, bool packed, int start_state)
        : d_k(code.k()), d_n(code.n()), d_item_bits(packed ? 8 : 1), d_feedback(code),
          d_convolver(code), d_puncturing(code), d_past(past_bits(code, start_state))
    {
        reset();
    }

    std::size_t push(const std::uint8_t* message, std::size_t count, std::uint8_t* coded)
    {
        constexpr std::size_t cached_bits = 8192;
        const std::size_t piece = cached_bits / d_item_bits;
        std::size_t written = 0;
        for (std::size_t first = 0; first < count; first += piece) {
            take(message + first, std::min(piece, count - first));
            written += encode_held(coded + written);
        }
        return written;
    }

    Bytes flush()
    {
        const std::size_t padding = rounded_up(d_held_bits, d_k) - d_held_bits;
        Bytes coded(d_n);
        std::fill_n(bit_space(padding), padding, 0);
        take_bits(padding);
        coded.resize(encode_held(coded.data()));
        reset();
        return coded;
    }

    void reset()
    {
        d_feedback.reset(d_past);
        Bytes bits(8 * (d_convolver.history() + d_k));
        std::copy_backward(d_past.begin(), d_past.end(), bits.data() + 8 * d_convolver.history());
        d_entering = packed(bits);
        d_held_bits = 0;
        d_steps = 0;
    }

    std::size_t max_output(std::size_t count) const
    {
        const std::uint64_t steps = (d_held_bits % d_k + count * d_item_bits) / d_k;
        return d_puncturing.sent_in(d_steps + steps) - d_puncturing.sent_in(d_steps);
    }

    std::uint64_t output_index(std::uint64_t input_index) const
    {
        return d_puncturing.sent_in(input_index * d_item_bits / d_k);
    }

private:
    std::uint8_t* byte_space(std::size_t bits)
    {
        const std::size_t bytes = rounded_up(d_held_bits + bits, 8 * d_k) / 8 + 1;
        return with_room(d_entering, d_convolver.history() + bytes) + d_convolver.history() +
               d_held_bits / 8;
    }

    /// Room for unpacked bits, after those of the held partial byte.
    std::uint8_t* bit_space(std::size_t count)
    {
        unpack_bits(byte_space(0), 1, with_room(d_bits, 8 + count));
        return d_bits.data() + d_held_bits % 8;
    }

    void take_bits(std::size_t count)
    {
        d_feedback.apply(d_bits.data() + d_held_bits % 8, count);
        pack_bits(d_bits.data(), d_held_bits % 8 + count, byte_space(count));
        d_held_bits += count;
    }

    void take(const std::uint8_t* message, std::size_t count)
    {
        if (d_item_bits == 8 && !d_feedback.exists()) {
            std::copy_n(message, count, byte_space(8 * count));
            d_held_bits += 8 * count;
            return;
        }
        if (d_item_bits == 8)
            unpack_bits(message, count, bit_space(8 * count));
        else
            std::copy_n(message, count, bit_space(count));
        take_bits(count * d_item_bits);
    }

    /// Writes the whole steps that are new. A partial group stays, and is encoded again next time.
    std::size_t encode_held(std::uint8_t* coded)
    {
        const std::size_t written = d_steps % 8;
        const std::size_t steps = d_held_bits / d_k;
        const std::size_t groups = units_for(steps, 8);
        const std::uint8_t* entering = d_entering.data() + d_convolver.history();
        std::size_t count = (steps - written) * d_n;
        if (written == 0 && steps % 8 == 0 && !d_puncturing.drops_any()) {
            d_convolver.convolve(entering, groups, coded);
        } else {
            d_convolver.convolve(entering, groups, with_room(d_coded, groups * 8 * d_n));
            std::uint8_t* fresh = d_coded.data() + written * d_n;
            count = d_puncturing.drop(fresh, count, d_steps * d_n);
            std::copy_n(fresh, count, coded);
        }
        d_steps += steps - written;
        const std::size_t used = steps / 8 * d_k;
        d_held_bits -= 8 * used;
        std::memmove(d_entering.data(), d_entering.data() + used,
                     d_convolver.history() + units_for(d_held_bits, 8));
        return count;
    }

    std::size_t d_k;
    std::size_t d_n;
    std::size_t d_item_bits;
    Feedback d_feedback;
    Convolver d_convolver;
    Puncturing d_puncturing;
    Bytes d_past;
    Bytes d_entering; // the convolver's history, then the held bits, which start a group
    std::size_t d_held_bits = 0;
    std::uint64_t d_steps = 0;
    Bytes d_bits;
    Bytes d_coded;
};

Encoder::Encoder(const Code& code, bool packed, int start_state)
    : d_impl(std::make_unique<Impl>(code, packed, start_state))
{
}
Encoder::Encoder(Encoder&&) noexcept = default;
Encoder& Encoder::operator=(Encoder&&) noexcept = default;
Encoder::~Encoder() = default;

Bytes Encoder::push(const Bytes& message)
{
    Bytes coded(max_output(message.size()));
    coded.resize(push(message.data(), message.size(), coded.data()));
    return coded;
}

std::size_t Encoder::push(const std::uint8_t* message, std::size_t count, std::uint8_t* coded)
{
    return d_impl->push(message, count, coded);
}

std::size_t Encoder::max_output(std::size_t count) const { return d_impl->max_output(count); }
Bytes Encoder::flush() { return d_impl->flush(); }
void Encoder::reset() { d_impl->reset(); }

std::uint64_t Encoder::output_index(std::uint64_t input_index) const
{
    return d_impl->output_index(input_index);
}

} // namespace gr::viterbi
