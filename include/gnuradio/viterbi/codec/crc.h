// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/options.h>

#include <algorithm>
#include <string>

namespace gr::viterbi {

/// Which byte of a check is sent first: the most significant (big) or the least (little).
enum class ByteOrder { big, little };

/// A cyclic redundancy check: an immutable value. Bits are one a byte, in transmit order.
///
/// The first five parameters give the check of some bytes, as catalogues of CRCs list them. The
/// last two say how those bytes and their check are sent. A message must be whole bytes unless its
/// bits are sent in the order that the CRC takes them: lowest first if reflected, else highest.
class VITERBI_API Crc
{
public:
    /// Makes a CRC from its parameters.
    /// \param width the bits of the check, 1 to 64
    /// \param poly the generator polynomial without its highest term, as 0x1021
    /// \param init the register's first value
    /// \param xor_out what is XORed with the result
    /// \param reflect whether each byte enters lowest bit first, and the result is reversed
    /// \param bit_order which bit of each byte is sent first, in the message and in the check
    /// \param byte_order of the check; if absent, little if reflected, and otherwise big
    /// \throws std::invalid_argument if these make no CRC
    Crc(int width, std::uint64_t poly, std::uint64_t init = 0, std::uint64_t xor_out = 0,
        bool reflect = false, BitOrder bit_order = BitOrder::msb,
        std::optional<ByteOrder> byte_order = {});

    /// Reads a CRC from text. Implicit, so that every `crc` argument takes a string.
    /// \param text a name, or "WIDTH:POLY[:INIT[:XOR_OUT]]" with the width in decimal and the rest
    ///     in hex. Any of ":reflect", ":msb_first", ":lsb_first", ":big_endian" and
    ///     ":little_endian" may follow.
    /// \throws std::invalid_argument if the text is no CRC
    Crc(const std::string& text);

    /// The same, for a string literal.
    /// \param text a name, or the parameters
    Crc(const char* text) : Crc(std::string(text)) {}
    /// \return the names of the known CRCs
    static std::vector<std::string> names();

    /// Computes a message's check.
    /// \param bits the message, one bit a byte
    /// \param count its length, in bits
    /// \return the check, in the lowest width() bits
    /// \throws std::invalid_argument if the message must be whole bytes and is not
    std::uint64_t of(const std::uint8_t* bits, std::size_t count) const;

    /// Appends a message's check to it.
    /// \param bits the message, one bit a byte
    /// \return the message and then width() bits, in transmit order
    Bytes append(const Bytes& bits) const;

    /// Checks a received message.
    /// \param bits the message and its check, one bit a byte
    /// \param count the length of both together, in bits
    /// \return whether the check is right
    /// \throws std::invalid_argument if `count` is no more than width()
    bool passes(const std::uint8_t* bits, std::size_t count) const;

    /// Gives the longest list that keeps false accepts rare. Noise passes one try in 2^width, so
    /// among 2^(width - 11) paths it passes in at most 1 of 2,048 frames.
    /// \return that number of paths, but from 1 to limits::list_size
    int max_list_size() const { return 1 << std::clamp(d_width - 11, 0, 12); }

    /// The same, under its name in earlier versions.
    /// \return max_list_size()
    int bearable_list() const { return max_list_size(); }

    /// \return the length of the check, in bits
    int width() const { return d_width; }
    /// \return the generator polynomial without its highest term
    std::uint64_t poly() const { return d_poly; }
    /// \return the register's first value
    std::uint64_t init() const { return d_init; }
    /// \return what is XORed with the result
    std::uint64_t xor_out() const { return d_xor_out; }
    /// \return whether each byte enters lowest bit first, and the result is reversed
    bool reflect() const { return d_reflect; }
    /// \return which bit of each byte is sent first
    BitOrder bit_order() const { return d_bit_order; }
    /// \return the check's byte order; nothing if it is the usual one for reflect()
    std::optional<ByteOrder> byte_order() const;
    /// \return text that gives an equal Crc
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
