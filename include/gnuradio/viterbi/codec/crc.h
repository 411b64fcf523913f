#pragma once

#include <gnuradio/viterbi/codec/options.h>

#include <algorithm>
#include <string>

namespace gr::viterbi {

/// A cyclic redundancy check: an immutable value. Bits are one a byte, in transmit order.
///
/// The check follows the message, highest bit first. A reflected one is defined on bytes: its bits
/// are those of whole bytes, MSB first, and the check follows lowest byte first, as in zlib.
class VITERBI_API Crc
{
public:
    /// @param poly without its highest term, as 0x1021
    /// Throws std::invalid_argument for values that make no CRC.
    Crc(int width, std::uint64_t poly, std::uint64_t init = 0, std::uint64_t xor_out = 0,
        bool reflect = false);
    /// A name, or "WIDTH:POLY[:INIT[:XOR_OUT[:reflect]]]" with the width in decimal and the rest in
    /// hex. Implicit, so that every `crc` argument takes one.
    Crc(const std::string& text);
    Crc(const char* text) : Crc(std::string(text)) {}
    static std::vector<std::string> names();

    std::uint64_t of(const std::uint8_t* bits, std::size_t count) const;
    Bytes append(const Bytes& bits) const;
    /// Whether the bits end with the check of those before, of which there must be one.
    bool passes(const std::uint8_t* bits, std::size_t count) const;

    /// The longest list of paths among which noise passes in at most 1 of 2,048 frames; at least 1.
    int bearable_list() const { return 1 << std::clamp(d_width - 11, 0, 12); }

    int width() const { return d_width; }
    std::uint64_t poly() const { return d_poly; }
    std::uint64_t init() const { return d_init; }
    std::uint64_t xor_out() const { return d_xor_out; }
    bool reflect() const { return d_reflect; }
    /// Text that gives an equal Crc.
    std::string str() const;

private:
    std::uint8_t sent_bit(std::uint64_t check, int place) const;

    int d_width;
    std::uint64_t d_poly;
    std::uint64_t d_init;
    std::uint64_t d_xor_out;
    bool d_reflect;
};

} // namespace gr::viterbi
