// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/viterbi/codec/soft.h>

namespace gr::viterbi {

/// Turns a stream of the coded bits' LLRs into the message bits', as SoftDecoder does. Tags and the
/// stream's end are as for decoder.
class VITERBI_BLOCKS_API soft_decoder : virtual public gr::block
{
public:
    /// A shared pointer to the block.
    using sptr = std::shared_ptr<soft_decoder>;

    /// Makes the block.
    /// \param code the convolutional code, or its name or generators as text
    /// \param options the algorithm, the input's scale and the start state
    /// \return the new block
    /// \throws std::invalid_argument if the code has too many states, or an option is out of range
    static sptr make(const Code& code, const SoftOptions& options = {});
};

} // namespace gr::viterbi
