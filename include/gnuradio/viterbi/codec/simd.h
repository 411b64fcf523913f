// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/api.h>

#include <string>
#include <vector>

namespace gr::viterbi {

/// The instruction set that new coders use: the widest that this CPU has, unless the environment
/// variable GR_VITERBI_SIMD names another. Throws std::invalid_argument if that one is unusable.
VITERBI_API std::string simd_target();

/// The targets that this CPU can run, widest first. The last is "plain", the scalar reference.
VITERBI_API std::vector<std::string> simd_targets();

/// Picks the target for coders made from now on. All targets give the same bits.
VITERBI_API void set_simd_target(const std::string& name);

} // namespace gr::viterbi
