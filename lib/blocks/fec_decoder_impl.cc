#include <gnuradio/viterbi/codec/frames.h>
#include <gnuradio/viterbi/fec_decoder.h>

#include "fec_api.h"
#include "support/bits.h"
#include "warner.h"

#include <cmath>
#include <thread>
#include <utility>

namespace gr::viterbi {
namespace {

/// The stock blocks never say how many values a frame has. They give set_frame_size() that count
/// times rate(), less or not what the present frame has beyond its message:
///
///   block                     rate() calls   gives
///   Tagged, to 3.10.5         2              round(values r)
///   Tagged, to 3.10.9         3              round(values r) - trunc(input r - output)
///   Async, to 3.10.9          2              trunc(values r) - trunc(input r - output)
///   Async packed, to 3.10.5   1              trunc(values r)
///   both, later               2 or 3         round(values r) - round(input r - output)
///
/// So this class notes what a stock block has asked since the last frame, and works back to the
/// message's length. A user's calls change none of that, and their set_frame_size() is in bits.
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
        if (!is_stock_block(__builtin_return_address(0)))
            return stated_rate();
        if (std::exchange(d_asked.thread, std::this_thread::get_id()) != std::this_thread::get_id())
            d_asked.forget(); // that was its constructor
        if (d_asked.exact_rate)
            return *std::exchange(d_asked.exact_rate, std::nullopt);
        return ++d_asked.rates == 1 ? first_rate() : stated_rate();
    }
    int get_input_size() override
    {
        if (is_stock_block(__builtin_return_address(0)))
            d_asked.input_size = true;
        return static_cast<int>(d_values);
    }
    int get_output_size() override { return static_cast<int>(d_bits); }
    int get_input_item_size() override { return sizeof(float); }
    const char* get_input_conversion() override { return "none"; }

    bool set_frame_size(unsigned int frame_size) override
    {
        const bool is_stock = is_stock_block(__builtin_return_address(0)) && d_asked.rates > 0 &&
                              d_asked.thread == std::this_thread::get_id();
        const std::size_t bits = is_stock ? message_bits(frame_size) : frame_size;
        const double given_values = (frame_size + std::trunc(taken_off())) / stated_rate();
        const bool is_async = is_stock && d_asked.is_async();
        if (is_stock)
            d_asked.forget();
        try {
            d_decoder.set_length(bits);
            d_bits = bits;
            d_values = values_for(bits);
        } catch (const std::invalid_argument& fault) {
            d_fault = fault.what();
            d_bits = bad_frame_output;
            d_values = bad_frame_input;
        }
        // The Async block checks its MTU only after a true. On false it asks the getters.
        constexpr int within_any_mtu = 64;
        constexpr double spare = 1e-6; // against rounding
        if (d_bits == bad_frame_output &&
            (!is_stock || static_cast<int>(frame_size) < within_any_mtu))
            return false;
        // It then works the output's length out again, and one more rate() can put that right.
        if (is_async) {
            const double shift = static_cast<double>(d_bits) - frame_size;
            const double values =
                d_bits == bad_frame_output ? given_values + 1 / stated_rate() : d_values;
            d_asked.exact_rate = stated_rate() + (shift + spare) / values;
        }
        return true;
    }

    void generic_work(FecInput input, void* output) override
    {
        d_asked.forget();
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

    /// A hair less, which keeps a tail and padding of just 8 bits out of the packed block's output.
    double first_rate() const { return stated_rate() * (values_for(0) > 0 ? 1 - 1e-12 : 1); }

    double taken_off() const
    {
        const double rate = d_asked.is_async() ? first_rate() : stated_rate();
        return d_asked.input_size
                   ? static_cast<double>(d_values) * rate - static_cast<double>(d_bits)
                   : 0;
    }

    /// The whole bytes of a frame that the packed encoder may have padded. 0 if none fit.
    std::size_t packed_message_bits(unsigned int frame_size) const
    {
        for (std::size_t bits = frame_size / 8 * 8 + 8; bits > 0 && bits + 64 > frame_size;
             bits -= 8)
            for (const std::size_t values : {values_for(bits), rounded_up(values_for(bits), 8)})
                if (std::trunc(static_cast<double>(values) * first_rate()) == frame_size)
                    return bits;
        return 0;
    }

    /// Where rounding leaves a choice: the definition's own length, then whole bytes, then the
    /// closest fit. 0 if nothing fits.
    std::size_t message_bits(unsigned int frame_size) const
    {
        const auto scaled = [&](std::size_t values) {
            return static_cast<double>(values) * stated_rate();
        };
        if (d_asked.rates == 1)
            return packed_message_bits(frame_size);
        const double taken_off = this->taken_off();
        const auto estimate =
            static_cast<std::int64_t>(frame_size + taken_off - scaled(values_for(0)));
        const std::int64_t reach = d_code.puncture().empty() ? d_code.k() : 16;
        std::size_t best = 0;
        double lowest_rank = INFINITY;
        for (std::int64_t bits = estimate + reach; bits > 0 && bits >= estimate - reach; --bits) {
            const double product = scaled(values_for(bits));
            if (std::trunc(product) - std::trunc(taken_off) != frame_size &&
                std::round(product) - std::trunc(taken_off) != frame_size &&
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
    struct Questions {
        std::thread::id thread;
        int rates = 0;
        bool input_size = false;
        std::optional<double> exact_rate;
        bool is_async() const { return rates == 2 && input_size; }
        void forget()
        {
            rates = 0;
            input_size = false;
            exact_rate.reset();
        }
    } d_asked;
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
