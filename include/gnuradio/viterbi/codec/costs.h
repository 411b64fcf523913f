// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/code.h>

namespace gr::viterbi {

/// Viterbi-decodes one frame from branch metrics that the caller has computed.
/// \param code the convolutional code, or its name or generators as text
/// \param costs a row of 2^n for each step, where lower is likelier and infinity forbids. A column
///     is a pattern of outputs, read as a number with the first output highest.
/// \param steps the number of rows, with those of the tail
/// \param termination how a frame starts and ends
/// \return the message whose branches cost least in all, one bit a byte
/// \throws std::invalid_argument if every path is forbidden, a cost is NaN, or the code is
///     punctured
VITERBI_API Bytes decode_costs(const Code& code, const double* costs, std::size_t steps,
                               Termination termination = Termination::zero_tail);

} // namespace gr::viterbi
