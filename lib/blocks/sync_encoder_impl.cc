// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/step_coders.h>
#include <gnuradio/viterbi/sync_encoder.h>

#include "ports.h"
#include "run_watch.h"

namespace gr::viterbi {
namespace {

class sync_encoder_impl : public sync_encoder
{
public:
    explicit sync_encoder_impl(const Code& code)
        : gr::sync_interpolator("viterbi_sync_encoder", byte_stream(), byte_stream(), code.n()),
          d_encoder(code)
    {
    }

    bool start() override
    {
        if (d_runs.starts_again(*this))
            d_encoder.reset();
        return true;
    }

    int work(int noutput_items, gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        d_encoder.push(static_cast<const std::uint8_t*>(input_items[0]),
                       noutput_items / interpolation(),
                       static_cast<std::uint8_t*>(output_items[0]));
        return noutput_items;
    }

private:
    StepEncoder d_encoder;
    RunWatch d_runs;
};

} // namespace

sync_encoder::sptr sync_encoder::make(const Code& code)
{
    return gnuradio::make_block_sptr<sync_encoder_impl>(code);
}

} // namespace gr::viterbi
