// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/options.h>

#include <algorithm>
#include <string>

namespace gr::viterbi {

enum class ByteOrder { big, little };

/// A cyclic redundancy check: an immutable value. Bits are one a byte, in transmit order.
///
/// The first five parameters give the check of some bytes, as catalogues of CRCs list them. The
/// last two say how those bytes and their check are sent. A message must be whole bytes unless its
/// bits are sent in the order that the CRC takes them: lowest first if reflected, else highest.
class VITERBI_API Crc
{
public:
    /// @param width the bits of the check, 1 to 64
    /// @param poly without its highest term, as 0x1021
    /// @param init the register's first value
    /// @param xor_out XORed with the result
    /// @param reflect whether each byte enters lowest bit first, and the result is reversed
    /// @param bit_order which bit of each byte is sent first, in the message and in the check
    /// @param byte_order of the check; if absent, little if reflected, and otherwise big
    /// Throws std::invalid_argument for values that make no CRC.
    Crc(int width, std::uint64_t poly, std::uint64_t init = 0, std::uint64_t xor_out = 0,
        bool reflect = false, BitOrder bit_order = BitOrder::msb,
        std::optional<ByteOrder> byte_order = {});
    /// A name, or "WIDTH:POLY[:INIT[:XOR_OUT]]" with the width in decimal and the rest in hex. Any
    /// of ":reflect", ":msb_first", ":lsb_first", ":big_endian" and ":little_endian" may follow.
    /// Implicit, so that every `crc` argument takes one.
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
    BitOrder bit_order() const { return d_bit_order; }
    /// Absent if it is the usual one for `reflect`.
    std::optional<ByteOrder> byte_order() const;
    /// Text that gives an equal Crc.
    std::string str() const;

private:
    std::uint8_t sent_bit(std::uint64_t check, int place) const;

    int d_width;
    std::uint64_t d_poly;
    std::uint64_t d_init;
    std::uint64_t d_xor_out;
    bool d_reflect;
    BitOrder d_bit_order;
    ByteOrder d_byte_order;
};

} // namespace gr::viterbi
