// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/io_signature.h>
#include <gnuradio/viterbi/codec/code.h>

#include <algorithm>

namespace gr::viterbi {

inline gr::io_signature::sptr no_stream() { return gr::io_signature::make(0, 0, 0); }
inline gr::io_signature::sptr byte_stream() { return gr::io_signature::make(1, 1, 1); }

inline gr::io_signature::sptr stream_of(Input input)
{
    return gr::io_signature::make(1, 1, static_cast<int>(input.item_size()));
}

/// Message items for one received or coded item.
inline double message_rate(double code_rate, bool packed) { return code_rate / (packed ? 8 : 1); }

/// Items for a decoder to take at once: many, but few enough that stop() need not wait long.
inline std::size_t items_per_call(const Code& code)
{
    // Empirical, and all as powers of two. The work is the items times a step's branches.
    constexpr int work = 29;
    constexpr int fewest = 12;
    constexpr int most = 18;
    return std::size_t{1} << std::clamp(work - code.state_bits() - code.k(), fewest, most);
}

} // namespace gr::viterbi
