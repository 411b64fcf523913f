#include <gnuradio/viterbi/codec/frames.h>
#include <gnuradio/viterbi/fec_decoder.h>

#include "fec_api.h"
#include "warner.h"

#include <cmath>

namespace gr::viterbi {
namespace {

/// The stock blocks never say how many values a frame has. They give set_frame_size() that count
/// times rate(), rounded or truncated. Some first take off what the present frame has beyond its
/// message, rate() * get_input_size() - get_output_size(); others leave the tail in. Which do
/// differs between releases, so this class notes what it was asked since the last frame, and
/// works back to the message's length.
class fec_decoder_impl : public fec_decoder
{
public:
    fec_decoder_impl(const Code& code, std::size_t frame_bits, Termination termination)
        : fec_decoder("viterbi_decoder"), d_code(code), d_termination(termination),
          d_decoder(code, {termination, {}, frame_bits}), d_usual_bits(frame_bits),
          d_bits(frame_bits), d_values(values_for(frame_bits))
    {
        warn_all(d_logger, d_decoder.take_warnings());
    }

    double rate() override
    {
        d_asked_rate = true;
        return stated_rate();
    }
    int get_input_size() override
    {
        d_asked_input_size = true;
        return static_cast<int>(d_values);
    }
    int get_output_size() override { return static_cast<int>(d_bits); }
    int get_input_item_size() override { return sizeof(float); }
    const char* get_input_conversion() override { return "none"; }

    bool set_frame_size(unsigned int frame_size) override
    {
        const std::size_t bits = d_asked_rate ? message_bits(frame_size) : frame_size;
        d_asked_rate = d_asked_input_size = false;
        try {
            d_decoder.set_length(bits);
            d_bits = bits;
            d_values = values_for(bits);
        } catch (const std::invalid_argument& fault) {
            d_fault = fault.what();
            d_bits = bad_frame_output;
            d_values = bad_frame_input;
        }
        // On false, the Async block takes the lengths from the getters.
        return d_bits == frame_size && d_bits != bad_frame_output;
    }

    void generic_work(FecInput input, void* output) override
    {
        d_asked_rate = d_asked_input_size = false;
        if (d_bits == bad_frame_output) {
            d_warner.dropped(d_logger, d_fault);
            return;
        }
        d_decoder.decode({static_cast<const float*>(input), d_values}, 1,
                         static_cast<std::uint8_t*>(output));
        warn_all(d_logger, d_decoder.take_warnings());
    }

private:
    std::size_t values_for(std::size_t bits) const
    {
        return d_code.encoded_length(bits, d_termination);
    }

    /// Never below the true rate, lest a whole product be truncated to one less.
    double stated_rate() const
    {
        const double rate = d_code.rate();
        const bool is_exact = std::ldexp(rate, 20) == std::floor(std::ldexp(rate, 20));
        return is_exact ? rate : rate * (1 + 1e-15);
    }

    /// Where rounding leaves a choice: the definition's own length, then whole bytes, then the
    /// closest fit. 0 if nothing fits.
    std::size_t message_bits(unsigned int frame_size) const
    {
        const auto scaled = [&](std::size_t values) {
            return static_cast<double>(values) * stated_rate();
        };
        const double taken_off =
            d_asked_input_size ? scaled(d_values) - static_cast<double>(d_bits) : 0;
        const auto estimate =
            static_cast<std::int64_t>(frame_size + taken_off - scaled(values_for(0)));
        const std::int64_t reach = d_code.puncture().empty() ? d_code.k() : 16;
        std::size_t best = 0;
        double lowest_rank = INFINITY;
        for (std::int64_t bits = estimate + reach; bits > 0 && bits >= estimate - reach; --bits) {
            const double product = scaled(values_for(bits));
            if (std::trunc(product) - std::trunc(taken_off) != frame_size &&
                std::round(product) - std::round(taken_off) != frame_size)
                continue;
            const double rank = static_cast<std::size_t>(bits) == d_usual_bits ? -2
                                : bits % 8 == 0                                ? -1
                                                : std::abs(product - taken_off - frame_size);
            if (rank < lowest_rank) {
                best = bits;
                lowest_rank = rank;
            }
        }
        return best;
    }

    Code d_code;
    Termination d_termination;
    FrameDecoder d_decoder;
    std::size_t d_usual_bits;
    std::size_t d_bits;
    std::size_t d_values;
    bool d_asked_rate = false;
    bool d_asked_input_size = false;
    std::string d_fault;
    DropWarner d_warner;
};

} // namespace

fec_decoder::sptr fec_decoder::make(const Code& code, std::size_t frame_bits,
                                    Termination termination)
{
    return std::make_shared<fec_decoder_impl>(code, frame_bits, termination);
}

} // namespace gr::viterbi
