// SPDX-License-Identifier: GPL-3.0-or-later
#include "coders/frame_runner.h"

#include "search/tail_biting.h"
#include "support/bits.h"

namespace gr::viterbi {

std::size_t message_size(const FrameShape& shape, bool packed)
{
    return packed ? units_for(shape.message_bits, 8) : shape.message_bits;
}

FrameRunner::FrameRunner(const Code& code, const WeightedTrellis& trellis,
                         const FrameOptions& options, const Kernels& kernels)
    : d_trellis(trellis), d_options(options), d_search(trellis, kernels, code.default_depth()),
      d_writer(code, trellis, false)
{
}

bool FrameRunner::decode(std::size_t frames, const FrameShape& shape, const Load& load,
                         std::uint8_t* messages)
{
    constexpr std::size_t cached_values = std::size_t{1} << 16;
    const bool whole = !is_long(shape);
    const std::size_t fitting =
        cached_values / (shape.steps * d_trellis.step_samples + d_trellis.states);
    const std::size_t batch = whole ? rounded_up(fitting + 1, max_lanes) : 1;
    const std::size_t size = message_size(shape, d_options.packed);
    for (std::size_t first = 0; first < frames; first += batch) {
        const std::size_t count = std::min(batch, frames - first);
        const std::size_t margin = whole ? 0 : d_search.margin() * d_trellis.step_samples;
        if (!make_passes(first, count, shape, margin, load))
            return false;
        const std::size_t steps = plan_passes(shape);
        if (!whole)
            d_search.run_long(d_passes.front(), steps);
        else if (d_options.termination == Termination::tail_biting)
            decode_tail_biting(d_search, d_passes, steps);
        else
            d_search.run(d_passes, steps);
        for (std::size_t i = 0; i < count; ++i)
            write(d_passes[i], shape, messages + (first + i) * size);
    }
    return true;
}

bool FrameRunner::make_passes(std::size_t first, std::size_t count, const FrameShape& shape,
                              std::size_t margin, const Load& load)
{
    const std::size_t mother = shape.steps * d_trellis.step_samples;
    const std::size_t value_stride = rounded_up(mother + 2 * margin, max_lanes);
    const std::size_t symbol_stride = rounded_up(shape.steps, 16);
    with_room(d_values, count * value_stride + overrun);
    with_room(d_symbols, count * symbol_stride);
    d_passes.clear();
    for (std::size_t i = 0; i < count; ++i) {
        Sample* values = d_values.data() + i * value_stride + margin;
        if (!load(first + i, values))
            return false;
        std::copy_n(values, margin, values + mother);
        std::copy_n(values + mother - margin, margin, values - margin);
        d_passes.push_back({values, d_symbols.data() + i * symbol_stride, {}});
    }
    return true;
}

std::size_t FrameRunner::plan_passes(const FrameShape& shape)
{
    const bool has_tail = d_options.termination == Termination::zero_tail;
    // An end in state 0 forces zeros through the whole tail only if no register is shorter.
    const bool even_registers = d_trellis.state_bits == d_trellis.k * d_trellis.memory;
    for (Pass& pass : d_passes) {
        if (d_options.termination != Termination::tail_biting)
            pass.start_state = d_options.start_state;
        if (d_options.end_state) {
            pass.end = Pass::End::given;
            pass.end_state = *d_options.end_state;
        }
        if (has_tail)
            pass.end = even_registers ? Pass::End::given : Pass::End::with_tail;
    }
    return even_registers ? shape.steps : shape.message_steps;
}

void FrameRunner::write(const Pass& pass, const FrameShape& shape, std::uint8_t* message)
{
    const std::size_t padded = shape.message_steps * d_trellis.k;
    const bool direct = !d_options.packed && padded == shape.message_bits;
    std::uint8_t* bits = direct ? message : with_room(d_bits, padded);
    d_writer.write({pass.values, pass.symbols, shape.message_steps, pass.origin}, bits);
    if (d_options.packed)
        pack_bits(bits, shape.message_bits, message);
    else if (!direct)
        std::copy_n(bits, shape.message_bits, message);
}

} // namespace gr::viterbi
