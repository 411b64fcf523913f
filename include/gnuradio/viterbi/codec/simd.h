// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/api.h>

#include <string>
#include <vector>

namespace gr::viterbi {

/// Names the instruction set that new coders use. It is the widest that this CPU has, unless
/// set_simd_target() or the environment variable GR_VITERBI_SIMD names another.
/// \return the name, such as "avx2"
/// \throws std::invalid_argument if this CPU cannot run the one that the variable names
VITERBI_API std::string simd_target();

/// Lists the instruction sets that this CPU can run.
/// \return their names, widest first; the last is "plain", the scalar reference
VITERBI_API std::vector<std::string> simd_targets();

/// Picks the target for coders made from now on. All targets give the same bits.
/// \param name one of simd_targets()
/// \throws std::invalid_argument for any other name
VITERBI_API void set_simd_target(const std::string& name);

} // namespace gr::viterbi
