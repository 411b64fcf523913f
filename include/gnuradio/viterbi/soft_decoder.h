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
    using sptr = std::shared_ptr<soft_decoder>;

    static sptr make(const Code& code, const SoftOptions& options = {});
};

} // namespace gr::viterbi
