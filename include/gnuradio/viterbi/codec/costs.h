// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/code.h>

namespace gr::viterbi {

/// The message of the frame whose branches cost least in all.
///
/// `costs` has a row of 2^n for each step, the tail's too. A column is a pattern of outputs, read
/// as a number with the first output highest. An infinite cost forbids a pattern. Throws
/// std::invalid_argument if that leaves no path, and for a NaN or a punctured code.
VITERBI_API Bytes decode_costs(const Code& code, const double* costs, std::size_t steps,
                               Termination termination = Termination::zero_tail);

} // namespace gr::viterbi
