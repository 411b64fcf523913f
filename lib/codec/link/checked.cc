#include <gnuradio/viterbi/codec/checked.h>
#include <gnuradio/viterbi/codec/frames.h>
#include <gnuradio/viterbi/codec/soft.h>

#include "input/quantiser.h"
#include "support/bits.h"
#include "support/refuse.h"

#include <cmath>

namespace gr::viterbi {

class CheckedDecoder::Impl
{
public:
    Impl(const Code& code, const CheckOptions& check, const FrameOptions& options)
        : best(code, options), d_options(options), d_crc(check.crc)
    {
        if (check.list_size && !d_crc)
            refuse("list_size needs a CRC to choose among its paths; give crc too");
        const int size = check.list_size.value_or(d_crc ? std::min(d_crc->bearable_list(), 32) : 1);
        if (size != 1)
            d_list.emplace(code, size, options);
    }

    std::size_t output_size(std::size_t count) const
    {
        const std::size_t size = best.output_size(count);
        if (!d_crc)
            return size;
        const std::size_t bits = best.message_bits(count);
        if (bits <= static_cast<std::size_t>(d_crc->width()))
            refuse("a message of ", bits,
                   " bits is no longer than its CRC; check the CRC and the code");
        return units_for(bits - d_crc->width(), d_options.packed ? 8 : 1);
    }

    std::optional<CheckedMessage> decode(Items frame)
    {
        Bytes message = best.decode(frame);
        if (!d_crc)
            return CheckedMessage{message, best.corrected_errors(frame, message)};
        const std::size_t count = best.message_bits(frame.count);
        Bytes bits = d_options.packed ? unpacked(message) : message;
        bits.resize(count);
        bool passes = d_crc->passes(bits.data(), count);
        if (!has_enough_values(frame, count))
            return {};
        if (!passes && d_list)
            d_list->decode(frame, [&](const Bytes& other, double /*cost*/) {
                bits.assign(other.data(), other.data() + count);
                return passes = d_crc->passes(bits.data(), count);
            });
        if (!passes)
            return {};
        const std::size_t errors =
            best.corrected_errors(frame, d_options.packed ? packed(bits) : bits);
        bits.resize(count - d_crc->width());
        return CheckedMessage{d_options.packed ? packed(bits) : bits, errors};
    }

    FrameDecoder best;

private:
    /// Silence decodes to zeros, which many CRCs pass.
    bool has_enough_values(Items frame, std::size_t bits) const
    {
        std::vector<float> values(frame.count);
        Quantiser::as_floats(d_options.input, frame, values.data());
        const auto is_present = [](float value) { return std::abs(value) > 0; };
        return static_cast<std::size_t>(std::count_if(values.begin(), values.end(), is_present)) >=
               bits;
    }

    FrameOptions d_options;
    std::optional<Crc> d_crc;
    std::optional<ListDecoder> d_list;
};

CheckedDecoder::CheckedDecoder(const Code& code, const CheckOptions& check,
                               const FrameOptions& options)
    : d_impl(std::make_unique<Impl>(code, check, options))
{
}
CheckedDecoder::~CheckedDecoder() = default;

std::optional<CheckedMessage> CheckedDecoder::decode(Items frame) { return d_impl->decode(frame); }
std::size_t CheckedDecoder::output_size(std::size_t count) const
{
    return d_impl->output_size(count);
}

std::uint64_t CheckedDecoder::output_index(std::uint64_t input_index) const
{
    return d_impl->best.output_index(input_index);
}

std::vector<std::string> CheckedDecoder::take_warnings() { return d_impl->best.take_warnings(); }

} // namespace gr::viterbi
