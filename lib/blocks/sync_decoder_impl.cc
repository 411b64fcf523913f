// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/step_coders.h>
#include <gnuradio/viterbi/sync_decoder.h>

#include "buffer_request.h"
#include "ports.h"
#include "run_watch.h"
#include "warner.h"

namespace gr::viterbi {
namespace {

class sync_decoder_impl : public sync_decoder
{
public:
    sync_decoder_impl(const Code& code, Input input, std::optional<int> depth,
                      std::optional<int> start_state)
        : gr::sync_decimator("viterbi_sync_decoder", stream_of(input), byte_stream(), code.n()),
          d_decoder(code, input, depth, start_state), d_item_size(input.item_size()),
          d_buffer(items_per_call(code) / 4)
    {
        set_tag_propagation_policy(TPP_DONT);
        warn_all(d_logger, d_decoder.take_warnings());
    }

    int delay() const override { return d_decoder.depth(); }

    bool check_topology(int /*inputs*/, int /*outputs*/) override
    {
        d_buffer.make(*this);
        return true;
    }

    bool start() override
    {
        d_buffer.withdraw(*this);
        if (d_runs.starts_again(*this))
            d_decoder.reset();
        return true;
    }

    int work(int noutput_items, gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        const std::size_t count = static_cast<std::size_t>(noutput_items) * decimation();
        d_decoder.push({input_items[0], count, d_item_size},
                       static_cast<std::uint8_t*>(output_items[0]));
        warn_all(d_logger, d_decoder.take_warnings());

        get_tags_in_window(d_tags, 0, 0, count);
        for (gr::tag_t& tag : d_tags) {
            tag.offset = nitems_written(0) + (tag.offset - nitems_read(0)) / decimation() + delay();
            add_item_tag(0, tag);
        }
        return noutput_items;
    }

private:
    StepDecoder d_decoder;
    std::size_t d_item_size;
    BufferRequest d_buffer;
    RunWatch d_runs;
    std::vector<gr::tag_t> d_tags;
};

} // namespace

sync_decoder::sptr sync_decoder::make(const Code& code, Input input, std::optional<int> depth,
                                      std::optional<int> start_state)
{
    return gnuradio::make_block_sptr<sync_decoder_impl>(code, input, depth, start_state);
}

} // namespace gr::viterbi
