// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Which outer format a signal has, for a user who does not know or has it wrong.

#include "outer/codeblock.h"

namespace gr::viterbi {

/// Full-length codewords pass with the 255-bit randomiser and without it alike. Only a payload that
/// is more regular the other way can tell.
bool other_randomiser_is_likelier(const LinkFormat& format, const Bytes& payload);

/// Such as `interleave=4, basis="dual"`.
std::string settings_that_differ(const LinkFormat& given, const LinkFormat& found);

} // namespace gr::viterbi
