#pragma once

#include <gnuradio/block.h>

namespace gr::viterbi {

/// Asks for a large input buffer: the default holds too little to fill the SIMD lanes, and the
/// scheduler would take more time than the decoder. A block still takes whatever has arrived.
///
/// GNU Radio has no call for this. It sizes a buffer for twice the decimation of its readers, so
/// the block claims a high one from check_topology(), just before buffers are made, until start().
class BufferRequest
{
public:
    explicit BufferRequest(std::size_t items) : d_items(items) {}

    void make(gr::block& block)
    {
        // A user who limits the block's calls wants small buffers.
        if (d_items == 0 || d_true_rate != 0 || block.is_set_max_noutput_items())
            return;
        d_true_rate = block.relative_rate();
        block.set_relative_rate(1, d_items / 2 - 1);
    }

    void withdraw(gr::block& block)
    {
        if (d_true_rate != 0)
            block.set_relative_rate(d_true_rate);
        d_true_rate = 0;
    }

private:
    std::size_t d_items;
    double d_true_rate = 0;
};

} // namespace gr::viterbi
