// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/feedback.h"
#include "code/puncturing.h"

namespace gr::viterbi {

/// The lengths of one frame.
struct FrameShape {
    std::size_t message_bits;
    std::size_t message_steps;
    std::size_t steps; ///< with the tail
    std::size_t values;
};

/// Refuses a start or an end state that the termination contradicts.
void check_states(Termination termination, int start_state, std::optional<int> end_state);

/// Works out a frame's lengths from either end, and refuses those that make no frame.
class FrameShapes
{
public:
    FrameShapes(const Code& code, Termination termination);

    FrameShape of_message(std::size_t bits) const;
    /// @param length the message's bits, if the user gave them
    FrameShape of_values(std::size_t values, std::optional<std::size_t> length) const;
    const Puncturing& puncturing() const { return d_puncturing; }

private:
    std::size_t fewest_message_steps() const;

    std::size_t d_k;
    std::size_t d_memory;
    Termination d_termination;
    std::size_t d_tail;
    Puncturing d_puncturing;
    Feedback d_feedback;
};

} // namespace gr::viterbi
