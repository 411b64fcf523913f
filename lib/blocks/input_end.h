// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <optional>

namespace gr::viterbi {

/// The items left on a block's input, if its writer has ended. A buffer's own done() is not enough:
/// any of its readers sets that too, while the writer may still add to it.
inline std::optional<std::size_t> items_before_the_end(const gr::block& block)
{
    const gr::buffer_reader_sptr input = block.detail()->input(0);
    const gr::thread::scoped_lock guard(*input->mutex());
    if (!input->done() || !input->buffer()->link()->detail()->done())
        return {};
    return input->items_available();
}

} // namespace gr::viterbi
