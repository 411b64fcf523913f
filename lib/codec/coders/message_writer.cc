// SPDX-License-Identifier: GPL-3.0-or-later
#include "coders/message_writer.h"

#include "code/taps.h"
#include "support/aligned.h"
#include "support/bits.h"

#include <algorithm>
#include <utility>

namespace gr::viterbi {

MessageWriter::MessageWriter(const Code& code, const Trellis& trellis, bool packed,
                             bool differential)
    : d_trellis(trellis), d_packed(packed), d_differential(differential),
      d_fed_back(code.feedback().empty() ? 0 : code.memory()), d_history(trellis)
{
    for (std::size_t i = 0; i < d_fed_back.size(); ++i)
        for (int input = 0; input < code.k(); ++input)
            if (feeds_back(code, input, static_cast<int>(i) + 1))
                d_fed_back[i] |= 1U << (code.k() - 1 - input);
}

const std::uint8_t* MessageWriter::undo_feedback(const Decided& path)
{
    const std::size_t steps = path.steps;
    const std::uint8_t* shifted = d_history.extend(path);
    std::uint8_t* inputs = with_room(d_inputs, steps);
    std::copy_n(shifted, steps, inputs);
    for (const std::uint8_t taps : d_fed_back) {
        --shifted;
        for (std::size_t step = 0; step < steps; ++step)
            inputs[step] ^= shifted[step] & taps;
    }
    return inputs;
}

void MessageWriter::undo_differential(std::uint8_t* bits, std::size_t count)
{
    const std::uint8_t* levels = with_room(d_inputs, count + 1);
    d_inputs[0] = std::exchange(d_last_bit, bits[count - 1]);
    std::copy_n(bits, count, d_inputs.begin() + 1);
    for (std::size_t i = 0; i < count; ++i)
        bits[i] ^= levels[i];
}

std::size_t MessageWriter::write(const Decided& path, std::uint8_t* message)
{
    const std::size_t steps = path.steps;
    const std::size_t count = steps * d_trellis.k;
    if (count == 0)
        return 0;
    const std::uint8_t* symbols = d_fed_back.empty() ? path.symbols : undo_feedback(path);
    std::uint8_t* bits =
        d_packed ? with_room(d_bits, d_spare_bits + count) + d_spare_bits : message;
    if (d_trellis.k == 1)
        std::copy_n(symbols, steps, bits);
    else
        symbols_to_bits(d_trellis.k, symbols, steps, bits);
    if (d_differential)
        undo_differential(bits, count);
    if (!d_packed)
        return count;

    const std::size_t bytes = (d_spare_bits + count) / 8;
    pack_bits(d_bits.data(), 8 * bytes, message);
    d_spare_bits = (d_spare_bits + count) % 8;
    std::memmove(d_bits.data(), d_bits.data() + 8 * bytes, d_spare_bits);
    return bytes;
}

std::size_t MessageWriter::flush(std::uint8_t* message)
{
    pack_bits(d_bits.data(), d_spare_bits, message);
    d_last_bit = 0;
    return std::exchange(d_spare_bits, 0) > 0 ? 1 : 0;
}

std::size_t MessageWriter::size_of(std::size_t steps) const
{
    return d_packed ? units_for(steps * d_trellis.k, 8) : steps * d_trellis.k;
}

std::uint64_t MessageWriter::item_of(std::uint64_t step) const
{
    return step * d_trellis.k / (d_packed ? 8 : 1);
}

} // namespace gr::viterbi
