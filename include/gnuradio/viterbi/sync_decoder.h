// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_decimator.h>
#include <gnuradio/viterbi/codec/code.h>

namespace gr::viterbi {

/// Turns each n values into one k-bit symbol, delay() items late; the first are zeros. Tags are
/// delayed with their symbols. Refuses punctured codes; decoder takes them, and is far faster.
class VITERBI_BLOCKS_API sync_decoder : virtual public gr::sync_decimator
{
public:
    using sptr = std::shared_ptr<sync_decoder>;

    /// The parameters are as in DecoderOptions.
    static sptr make(const Code& code, Input input = {}, std::optional<int> depth = {},
                     std::optional<int> start_state = {});

    /// In output items; it equals the traceback depth.
    virtual int delay() const = 0;
};

} // namespace gr::viterbi
