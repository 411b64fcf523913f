// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/viterbi/codec/tcm.h>

namespace gr::viterbi {

/// Complex samples to bits, as TcmDecoder gives them. Tags and the stream's end are as for decoder.
class VITERBI_BLOCKS_API tcm_decoder : virtual public gr::block
{
public:
    /// A shared pointer to the block.
    using sptr = std::shared_ptr<tcm_decoder>;

    /// Makes the block.
    /// \param tcm the trellis-coded modulation, or its name
    /// \param options the traceback depth, start state and signal level
    /// \return the new block
    /// \throws std::invalid_argument if an option is out of range
    static sptr make(const Tcm& tcm, const TcmOptions& options = {});

    /// Keeps GNU Radio's small buffers, which is slower. Call it before the flowgraph starts.
    /// \param wanted true for low latency, false for throughput
    virtual void set_low_latency(bool wanted) = 0;
};

} // namespace gr::viterbi
