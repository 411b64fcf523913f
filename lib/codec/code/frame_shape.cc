// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/frame_shape.h"

#include "support/bits.h"
#include "support/refuse.h"

namespace gr::viterbi {
namespace {

[[noreturn]] void refuse_size(std::size_t count, const char* what)
{
    refuse("a frame of ", count, what, " exceeds the limit of ", limits::frame_values,
           " (2^24) coded values; split it, or use the stream encoder and decoder");
}

} // namespace

void check_states(Termination termination, int start_state, std::optional<int> end_state)
{
    if (termination == Termination::tail_biting && start_state != 0)
        refuse("the message of a tail-biting frame sets its start state; leave start_state out");
    if (termination != Termination::truncated && end_state)
        refuse("this termination sets the end state; use termination=\"truncated\" with end_state");
}

FrameShapes::FrameShapes(const Code& code, Termination termination)
    : d_k(code.k()), d_memory(code.memory()), d_termination(termination),
      d_tail(termination == Termination::zero_tail ? d_memory : 0), d_puncturing(code),
      d_feedback(code)
{
}

std::size_t FrameShapes::fewest_message_steps() const
{
    return d_termination == Termination::tail_biting && d_memory > 0 ? d_memory : 1;
}

FrameShape FrameShapes::of_message(std::size_t bits) const
{
    if (bits == 0)
        refuse("the message is empty; a frame needs at least one bit");
    if (bits > 2 * limits::frame_values)
        refuse_size(bits, " message bits");
    const std::size_t message_steps = units_for(bits, d_k);
    const std::size_t values = d_puncturing.sent_in(message_steps + d_tail);
    if (values > limits::frame_values)
        refuse_size(bits, " message bits");
    if (message_steps < fewest_message_steps())
        refuse("a message of ", bits, " bits is too short for tail-biting; give at least ",
               d_memory * d_k, ", or use \"zero_tail\"");
    if (d_termination == Termination::tail_biting)
        d_feedback.check_circular(message_steps);
    return {bits, message_steps, message_steps + d_tail, values};
}

FrameShape FrameShapes::of_values(std::size_t values, std::optional<std::size_t> length) const
{
    if (values == 0)
        refuse("the frame is empty; give the received values of one whole frame");
    if (values > limits::frame_values)
        refuse_size(values, " values");
    if (length) {
        const FrameShape shape = of_message(*length);
        if (shape.values != values)
            refuse("a frame of ", values, " values does not fit length=", *length, ", which gives ",
                   shape.values, "; check the length, the code and the termination");
        return shape;
    }

    const std::size_t fewest = fewest_message_steps() + d_tail;
    const std::size_t most = d_puncturing.step_of(values);
    if (most < fewest)
        refuse("a frame of ", values, " values is too short; the shortest has ",
               d_puncturing.sent_in(fewest));
    const std::size_t least = std::max<std::size_t>(fewest, d_puncturing.step_of(values - 1) + 1);
    if (least > most)
        refuse("no message gives a frame of ", values, " values; the nearest lengths are ",
               d_puncturing.sent_in(most), " and ", d_puncturing.sent_in(most + 1),
               ". Check the code and the termination");
    if (least < most)
        refuse("with this puncturing, messages of ", (least - d_tail) * d_k, " to ",
               (most - d_tail) * d_k, " bits all give ", values, " values; say which with length=");
    return of_message((most - d_tail) * d_k);
}

} // namespace gr::viterbi
