// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/code.h>

namespace gr::viterbi {

/// What a new decoder has to say about its code: one warning if it is catastrophic, else none.
std::vector<std::string> code_warnings(const Code& code);

} // namespace gr::viterbi
