// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_interpolator.h>
#include <gnuradio/viterbi/codec/code.h>

namespace gr::viterbi {

/// Turns each byte, a k-bit symbol with the first input highest, into n bits.
/// Refuses punctured codes; encoder takes them.
class VITERBI_BLOCKS_API sync_encoder : virtual public gr::sync_interpolator
{
public:
    /// A shared pointer to the block.
    using sptr = std::shared_ptr<sync_encoder>;

    /// Makes the block.
    /// \param code the convolutional code, or its name or generators as text
    /// \return the new block
    /// \throws std::invalid_argument if the code is punctured
    static sptr make(const Code& code);
};

} // namespace gr::viterbi
