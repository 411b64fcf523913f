// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/code.h>

#include "support/builtins.h"

namespace gr::viterbi {

/// Whether a polynomial of `input` taps the bit that entered its register `age` steps ago.
inline bool taps_age(const Code& code, std::int64_t polynomial, int input, int age)
{
    const int bit = code.constraint_lengths()[input] - 1 - age;
    return age >= 0 && bit >= 0 && (polynomial >> bit & 1) != 0;
}

/// The outputs that this bit of a register feeds; bit i is output i.
inline unsigned outputs_fed(const Code& code, int input, int age)
{
    unsigned outputs = 0;
    for (int output = 0; output < code.n(); ++output)
        if (taps_age(code, code.generators()[input][output], input, age))
            outputs |= 1U << output;
    return outputs;
}

/// Whether this bit of a register is added to its input.
inline bool feeds_back(const Code& code, int input, int age)
{
    return age > 0 && !code.feedback().empty() &&
           taps_age(code, code.feedback()[input], input, age);
}

/// Whether the inverse of a message gives the inverse of its coded bits.
inline bool is_transparent(const Code& code)
{
    unsigned outputs = 0;
    for (int input = 0; input < code.k(); ++input) {
        if (!code.feedback().empty() && parity_of(code.feedback()[input]) == 0)
            return false;
        for (int age = 0; age <= code.memory(); ++age)
            outputs ^= outputs_fed(code, input, age);
    }
    return outputs == (1U << code.n()) - 1;
}

inline unsigned inverted_outputs(const Code& code)
{
    unsigned outputs = 0;
    for (int output = 0; output < code.n(); ++output)
        outputs |= static_cast<unsigned>(code.invert()[output]) << output;
    return outputs;
}

} // namespace gr::viterbi
