// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/frames.h>
#include <gnuradio/viterbi/fec_encoder.h>

#include "fec_api.h"
#include "support/bits.h"
#include "warner.h"

namespace gr::viterbi {
namespace {

class fec_encoder_impl : public fec_encoder
{
public:
    fec_encoder_impl(const Code& code, std::size_t frame_bits, Termination termination)
        : fec_encoder("viterbi_encoder"), d_encoder(code, termination), d_rate(1 / code.rate()),
          d_bits(frame_bits), d_coded(d_encoder.output_size(frame_bits)),
          d_tail(code.encoded_length(0, termination))
    {
    }

    /// Only the packed Async block asks before it sets a size. It makes room by the rate, with none
    /// for a tail, and sends whole bytes only.
    double rate() override
    {
        d_is_packed = !d_was_sized;
        return d_rate + (d_is_packed ? static_cast<double>(d_tail + 8 + limits::outputs) / 8 : 0);
    }
    int get_input_size() override { return static_cast<int>(d_bits); }
    int get_output_size() override { return static_cast<int>(d_coded + d_padding); }

    bool set_frame_size(unsigned int frame_size) override
    {
        d_was_sized = true;
        const bool fits = set_message_bits(frame_size);
        if (d_is_packed && thread_number() != d_maker)
            d_padding = rounded_up(d_coded, 8) - d_coded;
        return fits;
    }

    void generic_work(FecInput input, void* output) override
    {
        if (d_coded == bad_frame_output)
            return d_warner.dropped(d_logger, d_fault);
        auto* coded = static_cast<std::uint8_t*>(output);
        d_encoder.encode(static_cast<const std::uint8_t*>(input), d_bits, coded);
        std::fill_n(coded + d_coded, d_padding, 0);
    }

private:
    double inverse_rate() const override { return d_rate; }
    bool set_message_bits(std::size_t bits) override
    {
        d_padding = 0;
        try {
            d_coded = d_encoder.output_size(bits);
            d_bits = bits;
            return true;
        } catch (const std::invalid_argument& fault) {
            d_fault = fault.what();
            d_bits = bad_frame_input;
            d_coded = bad_frame_output;
            return false;
        }
    }

    const std::uint64_t d_maker = thread_number();
    FrameEncoder d_encoder;
    double d_rate;
    std::size_t d_bits;
    std::size_t d_coded;
    std::size_t d_tail;
    std::size_t d_padding = 0;
    bool d_is_packed = false;
    bool d_was_sized = false;
    std::string d_fault;
    DropWarner d_warner;
};

} // namespace

fec_encoder::sptr fec_encoder::make(const Code& code, std::size_t frame_bits,
                                    Termination termination)
{
    return std::make_shared<fec_encoder_impl>(code, frame_bits, termination);
}

} // namespace gr::viterbi
