// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Which message a frame holds, when a stock FEC block tells only the frame's size.

#include <gnuradio/viterbi/codec/code.h>

#include "support/bits.h"
#include "support/refuse.h"

namespace gr::viterbi {

/// The message lengths that a frame may have, in bits.
struct MessageLength {
    std::size_t bits = 0;
    /// If not 0, the frame may instead be this shorter message, which the packed Async encoder has
    /// padded to whole bytes. Both lengths fill as many whole bytes.
    std::size_t padded_bits = 0;
    /// Whether other lengths give the same frame, and `bits` was chosen for being whole bytes.
    bool is_guess = false;
};

/// Works back from a frame to its message. Where it cannot, it throws std::invalid_argument.
class MessageLengths
{
public:
    /// @param usual_bits the definition's own length, which wins wherever it fits
    MessageLengths(Code code, Termination termination, std::size_t usual_bits)
        : d_code(std::move(code)), d_termination(termination), d_usual_bits(usual_bits)
    {
    }

    std::size_t values_for(std::size_t bits) const
    {
        return d_code.encoded_length(bits, d_termination);
    }

    MessageLength of_values(std::size_t values) const
    {
        if (values == values_for(d_usual_bits))
            return {d_usual_bits};
        const std::size_t least = shortest_with(values);
        const std::size_t most = shortest_with(values + 1) - 1;
        const std::size_t shorter = (least - 1) / 8 * 8;
        const std::size_t padded = rounded_up(values_for(shorter), 8) == values ? shorter : 0;
        const std::size_t whole_bytes = most / 8 * 8;
        const bool is_one_step = most < least + d_code.k();
        if (least > most && padded == 0)
            refuse("no message gives a frame of ", values,
                   " values; check the code and the termination");
        if (least > most)
            return {padded};
        if (whole_bytes >= least && padded == 0)
            return {whole_bytes, 0, whole_bytes != most || !is_one_step};
        if (whole_bytes < least && is_one_step) // the encoder fills the last step with zeros
            return {most, padded};
        refuse("messages of ", padded != 0 ? padded : least, " to ", most, " bits all give ",
               values, " values; use viterbi.pdu_decoder, and give it the length");
    }

private:
    /// The shortest message that gives at least so many values.
    std::size_t shortest_with(std::size_t values) const
    {
        std::size_t enough = 1;
        while (values_for(enough) < values)
            enough *= 2;
        for (std::size_t step = enough / 4; step > 0; step /= 2)
            if (values_for(enough - step) >= values)
                enough -= step;
        return enough;
    }

    Code d_code;
    Termination d_termination;
    std::size_t d_usual_bits;
};

} // namespace gr::viterbi
