// SPDX-License-Identifier: GPL-3.0-or-later
// CRC-aided list Viterbi decoding.

#include <gnuradio/viterbi/codec/checked.h>
#include <gnuradio/viterbi/codec/frames.h>
#include <gnuradio/viterbi/codec/sequential.h>
#include <gnuradio/viterbi/codec/soft.h>

#include "code/frame_shape.h"
#include "input/quantiser.h"
#include "support/bits.h"
#include "support/refuse.h"

#include <cmath>
#include <iomanip>
#include <utility>

namespace gr::viterbi {
namespace {

constexpr int longest_default_list = 32; // bounds the time that a bad frame takes

/// The share of frames of noise that pass, taking each path as an independent try at the CRC.
double false_accept_percent(const Crc& crc, int list_size)
{
    return -100 * std::expm1(list_size * std::log1p(-std::ldexp(1.0, -crc.width())));
}

std::string long_list_warning(const Crc& crc, int list_size)
{
    const int fitting = crc.max_list_size();
    return sentence(std::setprecision(3), "with list_size=", list_size, ", about ",
                    false_accept_percent(crc, list_size), "% of frames of noise pass a CRC of ",
                    crc.width(), " bits; list_size=", fitting, " fits that CRC, and passes ",
                    false_accept_percent(crc, fitting), "%, but recovers fewer weak frames");
}

} // namespace

class CheckedDecoder::Impl
{
public:
    Impl(const Code& code, const CheckOptions& check, const FrameOptions& options)
        : d_options(options), d_crc(check.crc), d_shapes(code, options.termination),
          d_encoder(code, options.termination, false, options.start_state), d_k(code.k())
    {
        if (check.list_size && !d_crc)
            refuse("list_size needs a CRC to choose among its paths; give crc too");
        if (code.k() == 1 && code.state_bits() > limits::state_bits) {
            d_sequential.emplace(code, options);
            return;
        }
        d_best.emplace(code, options);
        const int size = check.list_size.value_or(
            d_crc ? std::min(d_crc->max_list_size(), longest_default_list) : 1);
        if (size != 1)
            d_list.emplace(code, size, options);
        if (d_crc && size > d_crc->max_list_size())
            d_warnings.push_back(long_list_warning(*d_crc, size));
    }

    std::size_t output_size(std::size_t count) const
    {
        const std::size_t bits = message_bits(count);
        const std::size_t check = d_crc ? d_crc->width() : 0;
        if (bits <= check)
            refuse("a message of ", bits,
                   " bits is no longer than its CRC; check the CRC and the code");
        return units_for(bits - check, d_options.packed ? 8 : 1);
    }

    std::optional<CheckedMessage> decode(Items frame)
    {
        std::optional<Bytes> bits = d_best ? d_best->decode(frame) : d_sequential->decode(frame);
        if (!bits)
            return {};
        if (d_best && d_options.packed)
            bits = unpacked(*bits);
        bits->resize(message_bits(frame.count));
        if (d_crc && !find_passing(frame, *bits))
            return {};
        const std::size_t errors = count_overruled(d_options.input, frame, d_encoder.encode(*bits));
        bits->resize(bits->size() - (d_crc ? d_crc->width() : 0));
        return CheckedMessage{d_options.packed ? as_bytes(*bits) : *bits, errors};
    }

    std::uint64_t output_index(std::uint64_t input_index) const
    {
        return d_shapes.puncturing().step_of(input_index) * d_k / (d_options.packed ? 8 : 1);
    }

    std::vector<std::string> take_warnings()
    {
        if (d_best)
            for (std::string& warning : d_best->take_warnings())
                d_warnings.push_back(std::move(warning));
        return std::exchange(d_warnings, {});
    }

private:
    Bytes as_bytes(const Bytes& bits) const
    {
        Bytes bytes = packed(bits);
        if (d_crc && d_crc->bit_order() == BitOrder::lsb)
            for (std::uint8_t& byte : bytes)
                byte = reversed_bits(byte, 8);
        return bytes;
    }

    std::size_t message_bits(std::size_t count) const
    {
        return d_best ? d_best->message_bits(count)
                      : d_shapes.of_values(count, d_options.length).message_bits;
    }

    /// Leaves the likeliest message that passes the CRC in `bits`, which come as the likeliest.
    bool find_passing(Items frame, Bytes& bits)
    {
        const std::size_t count = bits.size();
        bool passes = d_crc->passes(bits.data(), count);
        if (!has_enough_values(frame, count))
            return false;
        if (!passes && d_list)
            d_list->decode(frame, [&](const Bytes& other, double /*cost*/) {
                bits.assign(other.data(), other.data() + count);
                return passes = d_crc->passes(bits.data(), count);
            });
        return passes;
    }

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
    FrameShapes d_shapes;
    FrameEncoder d_encoder;
    std::size_t d_k;
    std::optional<FrameDecoder> d_best;
    std::optional<SequentialDecoder> d_sequential; // for a code too long for d_best
    std::optional<ListDecoder> d_list;
    std::vector<std::string> d_warnings;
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
    return d_impl->output_index(input_index);
}

std::vector<std::string> CheckedDecoder::take_warnings() { return d_impl->take_warnings(); }

} // namespace gr::viterbi
