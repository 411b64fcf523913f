#pragma once

#include <gnuradio/block.h>

namespace gr::viterbi {

/// Asks for large buffers on both sides of a block: the default holds too little to fill the SIMD
/// lanes, and the scheduler would take more time than the decoder. The block still takes whatever
/// has arrived.
///
/// GNU Radio has no call for an input buffer's size. It makes a buffer hold twice the output
/// multiple of its writer, and of its readers times their decimation. So the block claims high
/// ones from check_topology(), just before buffers are made, until start().
class BufferRequest
{
public:
    explicit BufferRequest(std::size_t items) : d_items(static_cast<int>(items)) {}

    void make(gr::block& block)
    {
        // A user who limits the block's calls wants small buffers.
        if (d_items == 0 || d_true_rate != 0 || block.is_set_max_noutput_items())
            return;
        const long most_output = block.max_output_buffer(0);
        const int multiple = most_output > 0 && most_output < d_items ? 1 : d_items / 2;
        d_true_rate = block.relative_rate();
        d_true_multiple = block.output_multiple();
        block.set_output_multiple(multiple);
        block.set_relative_rate(1, d_items / 2 / multiple);
    }

    void withdraw(gr::block& block)
    {
        if (d_true_rate == 0)
            return;
        block.set_output_multiple(d_true_multiple);
        block.set_relative_rate(d_true_rate);
        d_true_rate = 0;
    }

private:
    int d_items;
    double d_true_rate = 0; // while a request stands
    int d_true_multiple = 1;
};

} // namespace gr::viterbi
