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
    /// A shared pointer to the block.
    using sptr = std::shared_ptr<sync_decoder>;

    /// Makes the block.
    /// \param code the convolutional code, or its name or generators as text
    /// \param input the type of the received items
    /// \param depth of the traceback, in steps; Code::default_depth() if absent
    /// \param start_state the encoder's first state; if absent, it joins the stream anywhere
    /// \return the new block
    /// \throws std::invalid_argument if the code is punctured or too large, or an argument is out
    ///     of range
    static sptr make(const Code& code, Input input = {}, std::optional<int> depth = {},
                     std::optional<int> start_state = {});

    /// \return the delay in output items, which equals the traceback depth
    virtual int delay() const = 0;
};

} // namespace gr::viterbi
