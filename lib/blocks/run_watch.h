// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::viterbi {

/// Tells a new run of a flowgraph from lock() and unlock(), though both call a block's start().
/// A new run has new buffers, and so is a new stream.
class RunWatch
{
public:
    bool starts_again(const gr::block& block)
    {
        const bool is_new = d_has_run && d_detail.lock() != block.detail();
        d_detail = block.detail();
        d_has_run = true;
        return is_new;
    }

private:
    std::weak_ptr<gr::block_detail> d_detail;
    bool d_has_run = false;
};

} // namespace gr::viterbi
