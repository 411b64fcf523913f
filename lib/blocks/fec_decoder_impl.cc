// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/frames.h>
#include <gnuradio/viterbi/fec_decoder.h>

#include "fec_api.h"
#include "fec_lengths.h"
#include "warner.h"

#include <cmath>
#include <set>
#include <utility>

namespace gr::viterbi {
namespace {

/// The Tagged and Async blocks never say how many values a frame has. For each frame they call
/// rate() a few times, and then give set_frame_size() that count times the last answer, less the
/// tail, which they work out from the two size getters:
///
///   block                        rate() calls   asks the sizes
///   Async packed, to 3.10.5      1              no
///   Tagged, to 3.10.5            2              no
///   Async, all others            2              yes; and rate() again, for the output's length
///   Tagged, from 3.10.6          3              yes
///
/// Rounding would lose the length. So from a frame's first rate() until set_frame_size(), later
/// rates are 1 and both sizes are 0, and the block passes on the count itself. The first row cannot
/// be served so, but it then calls get_shift() once for each value, and those calls are counted.
/// The thread that made the definition always gets the true figures.
class fec_decoder_impl : public fec_decoder
{
public:
    fec_decoder_impl(const Code& code, std::size_t frame_bits, Termination termination)
        : fec_decoder("viterbi_decoder"), d_lengths(code, termination, frame_bits),
          d_decoder(code, {termination, {}, frame_bits}), d_encoder(code, termination),
          d_rate(rounded_up_rate(code)), d_length{frame_bits},
          d_values(d_lengths.values_for(frame_bits))
    {
        warn_all(d_logger, d_decoder.take_warnings());
    }

    double rate() override
    {
        if (thread_number() == d_maker) // the Async block divides its MTU by this, and truncates
            return first_rate();
        if (d_asked.thread != thread_number())
            d_asked = {thread_number()};
        if (d_asked.output_rate)
            return *std::exchange(d_asked.output_rate, std::nullopt);
        return ++d_asked.rates == 1 ? first_rate() : 1;
    }
    int get_input_size() override { return size_for_block(d_values); }
    int get_output_size() override { return size_for_block(d_length.bits); }
    float get_shift() override
    {
        if (d_asked.thread != thread_number() || !d_asked.packed_bits)
            return 0;
        return d_asked.shifts++ == 0 ? 1 : 0; // the first answer only starts the block's loop
    }
    int get_input_item_size() override { return sizeof(float); }
    const char* get_input_conversion() override { return "none"; }

    bool set_frame_size(unsigned int frame_size) override
    {
        if (!is_sizing())
            return set_message_bits(frame_size);
        const Questions asked = std::exchange(d_asked, {thread_number()});
        if (asked.rates == 1) {
            d_asked.packed_bits = frame_size;
            return true;
        }
        const bool is_async = asked.rates == 2 && asked.sizes;
        choose_length([&] { return d_lengths.of_values(frame_size); });
        if (is_async) // the quarter is lost to truncation and to rounding alike
            d_asked.output_rate =
                (static_cast<double>(d_length.bits) + 0.25) / std::max(frame_size, 1U);
        else
            d_length.padded_bits = 0;
        return true; // on false, the Async block would not check its MTU
    }

    void generic_work(FecInput input, void* output) override
    {
        const auto packed_bits = std::exchange(d_asked.packed_bits, std::nullopt);
        if (packed_bits)
            size_packed_frame(std::max<std::size_t>(d_asked.shifts, 1) - 1, *packed_bits / 8);
        if (d_length.bits == bad_frame_output)
            return d_warner.dropped(d_logger, d_fault);
        const auto* values = static_cast<const float*>(input);
        Bytes message = decode(values, d_length.bits);
        if (d_length.padded_bits != 0)
            try_as_padded(values, message);
        message.resize(packed_bits.value_or(message.size()));
        std::copy(message.begin(), message.end(), static_cast<std::uint8_t*>(output));
        warn_all(d_logger, d_decoder.take_warnings());
    }

private:
    /// What a stock block has asked about the coming frame.
    struct Questions {
        std::uint64_t thread = 0;
        int rates = 0;
        bool sizes = false;
        std::optional<double> output_rate{};      ///< the answer that the Async block gets next
        std::optional<std::size_t> packed_bits{}; ///< the output's length, if the block chose it
        std::size_t shifts = 0;
    };

    double code_rate() const override { return d_rate; }
    std::size_t frame_values() const override { return d_values; }
    std::size_t message_bits() const override { return d_length.bits; }
    bool set_message_bits(std::size_t bits) override
    {
        return choose_length([&] { return MessageLength{bits}; });
    }

    /// Never below the true rate, lest a whole product be truncated to one less.
    static double rounded_up_rate(const Code& code)
    {
        const double rate = code.rate();
        const bool is_exact = std::ldexp(rate, 20) == std::floor(std::ldexp(rate, 20));
        return is_exact ? rate : rate * (1 + 1e-15);
    }

    /// A hair less, which keeps a tail and padding of just 8 bits out of the packed block's output.
    double first_rate() const { return d_rate * (d_lengths.values_for(0) > 0 ? 1 - 1e-12 : 1); }

    bool is_sizing() const
    {
        return thread_number() != d_maker && d_asked.thread == thread_number() && d_asked.rates > 0;
    }

    int size_for_block(std::size_t size)
    {
        if (!is_sizing())
            return static_cast<int>(size);
        d_asked.sizes = true;
        return 0;
    }

    /// Returns whether a frame can have the length that `find` gives. If not, it will be dropped.
    template <class Find>
    bool choose_length(const Find& find)
    {
        try {
            d_length = find();
            d_values = d_encoder.output_size(d_length.bits);
        } catch (const std::invalid_argument& fault) {
            d_fault = fault.what();
            d_length = {bad_frame_output};
            d_values = bad_frame_input;
            return false;
        }
        if (d_length.is_guess)
            warn_once("with this code, messages of several lengths give the same number of values, "
                      "and whole bytes are assumed");
        return true;
    }

    /// The block has already settled on a PDU of so many bytes, and only a throw can stop it.
    void size_packed_frame(std::size_t values, std::size_t bytes)
    {
        if (!choose_length([&] { return d_lengths.of_values(values); })) {
            if (bytes > 0)
                throw std::runtime_error(d_fault);
            return;
        }
        if (bytes < d_length.bits / 8)
            throw std::runtime_error(
                sentence("the packed Async decoder of this GNU Radio would cut a message of ",
                         d_length.bits / 8, " bytes short; use viterbi.pdu_decoder"));
        if (bytes > d_length.bits / 8)
            warn_once("the packed Async decoder of this GNU Radio counts the tail and the padding "
                      "in, and so puts zeros after the message");
    }

    Bytes decode(const float* values, std::size_t bits)
    {
        d_decoder.set_length(bits);
        return d_decoder.decode({values, d_lengths.values_for(bits)});
    }

    /// How well the frame matches this message's codeword, padded with zeros.
    double correlation(const float* values, const Bytes& message)
    {
        Bytes coded = d_encoder.encode(message);
        coded.resize(d_values);
        double sum = 0;
        for (std::size_t i = 0; i < d_values; ++i)
            if (std::isfinite(values[i]))
                sum += coded[i] != 0 ? values[i] : -values[i];
        return sum;
    }

    /// Only the values can tell a padded frame from a slightly longer one. The likelier one wins.
    void try_as_padded(const float* values, Bytes& message)
    {
        Bytes shorter;
        try {
            shorter = decode(values, d_length.padded_bits);
        } catch (const std::invalid_argument&) {
            return; // the termination rules that length out
        }
        if (std::equal(shorter.begin(), shorter.end(), message.begin()))
            return;
        const double lead = correlation(values, shorter) - correlation(values, message);
        if (lead == 0)
            d_logger->warn("a frame fits messages of {:d} and of {:d} bits equally, and the first "
                           "is assumed; viterbi.pdu_decoder can be told which it is",
                           shorter.size(), message.size());
        if (lead >= 0)
            std::copy(shorter.begin(), shorter.end(), message.begin());
    }

    void warn_once(const std::string& warning)
    {
        if (d_warned.insert(warning).second)
            d_logger->warn("{:s}; viterbi.pdu_decoder gives the exact length", warning);
    }

    const std::uint64_t d_maker = thread_number();
    MessageLengths d_lengths;
    FrameDecoder d_decoder;
    FrameEncoder d_encoder;
    double d_rate;
    MessageLength d_length;
    std::size_t d_values;
    Questions d_asked;
    std::string d_fault;
    std::set<std::string> d_warned;
    DropWarner d_warner;
};

} // namespace

fec_decoder::sptr fec_decoder::make(const Code& code, std::size_t frame_bits,
                                    Termination termination)
{
    return std::make_shared<fec_decoder_impl>(code, frame_bits, termination);
}

} // namespace gr::viterbi
