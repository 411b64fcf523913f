#include <gnuradio/viterbi/codec/frames.h>
#include <gnuradio/viterbi/fec_encoder.h>

#include "fec_api.h"
#include "warner.h"

namespace gr::viterbi {
namespace {

class fec_encoder_impl : public fec_encoder
{
public:
    fec_encoder_impl(const Code& code, std::size_t frame_bits, Termination termination)
        : fec_encoder("viterbi_encoder"), d_encoder(code, termination), d_rate(1 / code.rate()),
          d_bits(frame_bits), d_coded(d_encoder.output_size(frame_bits))
    {
    }

    double rate() override { return d_rate; }
    int get_input_size() override { return static_cast<int>(d_bits); }
    int get_output_size() override { return static_cast<int>(d_coded); }

    bool set_frame_size(unsigned int frame_size) override
    {
        try {
            d_coded = d_encoder.output_size(frame_size);
            d_bits = frame_size;
            return true;
        } catch (const std::invalid_argument& fault) {
            d_fault = fault.what();
            d_bits = bad_frame_input;
            d_coded = bad_frame_output;
            return false;
        }
    }

    void generic_work(FecInput input, void* output) override
    {
        if (d_coded == bad_frame_output)
            d_warner.dropped(d_logger, d_fault);
        else
            d_encoder.encode(static_cast<const std::uint8_t*>(input), d_bits,
                             static_cast<std::uint8_t*>(output));
    }

private:
    FrameEncoder d_encoder;
    double d_rate;
    std::size_t d_bits;
    std::size_t d_coded;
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
