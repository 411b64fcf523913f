// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/viterbi/codec/tcm.h>

namespace gr::viterbi {

/// Complex samples to bits, as TcmDecoder gives them. Tags and the stream's end are as for decoder.
class VITERBI_BLOCKS_API tcm_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<tcm_decoder>;

    static sptr make(const Tcm& tcm, const TcmOptions& options = {});

    /// As decoder::set_low_latency().
    virtual void set_low_latency(bool wanted) = 0;
};

} // namespace gr::viterbi
