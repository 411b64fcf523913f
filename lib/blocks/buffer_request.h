// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <utility>

namespace gr::viterbi {

/// Asks for large buffers on both sides of a block: the default holds too little to fill the SIMD
/// lanes. The block still takes whatever has arrived, but a writer that waits to fill its buffer,
/// as a File Source on a pipe does, then waits longer.
///
/// GNU Radio has no call for an input buffer's size. It makes a buffer hold twice its readers'
/// decimation. So the block claims a high one from check_topology(), just before buffers are made,
/// until start(). That is the one false figure, and nothing else reads it in between.
class BufferRequest
{
public:
    explicit BufferRequest(std::size_t items) : d_items(static_cast<long>(items)) {}

    void set_low_latency(bool wanted) { d_low_latency = wanted; }

    void make(gr::block& block)
    {
        if (d_true_rate != 0)
            return;
        // Making buffers sets these limits, which a later run must not take for the user's.
        const bool has_output = block.output_signature()->max_streams() > 0;
        if (has_output && block.max_output_buffer(0) == d_made_size)
            block.set_max_output_buffer(0, -1);
        if (block.is_set_max_noutput_items() && block.max_noutput_items() == d_made_limit)
            block.unset_max_noutput_items();
        d_size_is_free = has_output && block.max_output_buffer(0) <= 0;
        d_limit_is_free = !block.is_set_max_noutput_items();
        d_true_rate = block.relative_rate();
        if (d_items == 0 || d_low_latency || !d_limit_is_free || (has_output && !d_size_is_free))
            return;
        d_asked_for_output = has_output && block.min_output_buffer(0) <= 0;
        if (d_asked_for_output)
            block.set_min_output_buffer(0, d_items);
        block.set_relative_rate(1, d_items / 2);
    }

    void withdraw(gr::block& block)
    {
        if (d_true_rate == 0)
            return;
        block.set_relative_rate(std::exchange(d_true_rate, 0));
        if (std::exchange(d_asked_for_output, false))
            block.set_min_output_buffer(0, -1);
        d_made_size = d_size_is_free ? block.max_output_buffer(0) : 0;
        d_made_limit = d_limit_is_free ? block.max_noutput_items() : 0;
    }

private:
    long d_items;
    bool d_low_latency = false;
    double d_true_rate = 0; // while a request stands
    bool d_asked_for_output = false;
    bool d_size_is_free = false; // the user has set none
    bool d_limit_is_free = false;
    long d_made_size = 0;
    int d_made_limit = 0;
};

} // namespace gr::viterbi
