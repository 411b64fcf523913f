// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/crc.h>

#include "support/names.h"
#include "support/refuse.h"

#include <array>
#include <charconv>

namespace gr::viterbi {
namespace {

struct NamedCrc {
    const char* name;
    const char* spelling;
};

// Each has all four numbers, so that a number after a name is refused.
constexpr std::array<NamedCrc, 20> named_crcs = {{
    {"ccsds", "16:1021:ffff:0"},
    {"m17", "16:5935:ffff:0"},
    {"lte_8", "8:9b:0:0"},
    {"lte_16", "16:1021:0:0"},
    {"lte_24a", "24:864cfb:0:0"},
    {"lte_24b", "24:800063:0:0"},
    {"gsm_3", "3:3:0:7"},
    {"gsm_16", "16:1021:0:ffff"},
    {"gsm_40", "40:4820009:0:ffffffffff"},
    {"galileo", "24:864cfb:0:0"},
    {"crc8", "8:7:0:0"},
    {"xmodem", "16:1021:0:0"},
    {"x25", "16:1021:ffff:ffff:reflect"},
    {"kermit", "16:1021:0:0:reflect"},
    {"arc", "16:8005:0:0:reflect"},
    {"dstar", "16:1021:ffff:ffff:reflect:lsb_first"},
    {"cc1101", "16:8005:ffff:0"},
    {"crc32", "32:4c11db7:ffffffff:ffffffff:reflect"},
    {"crc32c", "32:1edc6f41:ffffffff:ffffffff:reflect"},
    {"wifi", "32:4c11db7:ffffffff:ffffffff:reflect:lsb_first"},
}};

/// The text, with a name at its start replaced by what it stands for.
std::string spelled_out(const std::string& text)
{
    const std::string name = text.substr(0, text.find(':'));
    for (const NamedCrc& entry : named_crcs)
        if (same_name(name, entry.name))
            return entry.spelling + text.substr(name.size());
    return text;
}

Crc parsed(const std::string& text)
{
    std::array<std::uint64_t, 4> fields{};
    std::size_t count = 0;
    bool reflect = false;
    BitOrder bit_order = BitOrder::msb;
    std::optional<ByteOrder> byte_order;
    bool is_good = true;
    std::istringstream parts(spelled_out(text));
    for (std::string part; is_good && std::getline(parts, part, ':');) {
        const char* end = part.data() + part.size();
        const char* digits = part.data() + (count > 0 && part.rfind("0x", 0) == 0 ? 2 : 0);
        if (same_name(part, "reflect")) {
            reflect = true;
        } else if (same_name(part, "msb_first")) {
            bit_order = BitOrder::msb;
        } else if (same_name(part, "lsb_first")) {
            bit_order = BitOrder::lsb;
        } else if (same_name(part, "big_endian")) {
            byte_order = ByteOrder::big;
        } else if (same_name(part, "little_endian")) {
            byte_order = ByteOrder::little;
        } else if ((is_good = count < fields.size())) {
            const auto read = std::from_chars(digits, end, fields[count], count == 0 ? 10 : 16);
            is_good = read.ec == std::errc() && read.ptr == end;
            ++count;
        }
    }
    if (!is_good || count < 2)
        refuse("crc=", in_quotes(text), " is not known; use WIDTH:POLY:INIT:XOR_OUT, as ",
               "16:1021:ffff:0, or one of ", listed(Crc::names()), "; either may end with ",
               ":reflect, :msb_first, :lsb_first, :big_endian or :little_endian");
    const int width = static_cast<int>(std::min<std::uint64_t>(fields[0], 999));
    return {width, fields[1], fields[2], fields[3], reflect, bit_order, byte_order};
}

ByteOrder usual_byte_order(bool reflect) { return reflect ? ByteOrder::little : ByteOrder::big; }

/// Whether the check goes out in the order of its bits' weights, up or down, and not byte by byte.
bool is_serial(BitOrder bits, ByteOrder bytes)
{
    return (bits == BitOrder::lsb) == (bytes == ByteOrder::little);
}

} // namespace

Crc::Crc(int width, std::uint64_t poly, std::uint64_t init, std::uint64_t xor_out, bool reflect,
         BitOrder bit_order, std::optional<ByteOrder> byte_order)
    : d_width(width), d_poly(poly), d_init(init), d_xor_out(xor_out), d_reflect(reflect),
      d_bit_order(bit_order), d_byte_order(byte_order.value_or(usual_byte_order(reflect)))
{
    if (width < 1 || width > 64)
        refuse("a CRC's width=", width, " is out of range; use 1 to 64");
    if ((poly | init | xor_out) >> (width - 1) > 1)
        refuse("a CRC's poly, init and xor_out must fit in its ", width,
               " bits; leave out the highest term, as in 0x1021");
    if (poly % 2 == 0)
        refuse("a CRC's poly=0x", std::hex, poly, " lacks its lowest term; give it with the ",
               "highest bit first, as 0x1021, also for a reflected CRC");
    if (width % 8 != 0 && !is_serial(d_bit_order, d_byte_order))
        refuse("a CRC of ", width,
               " bits is not a whole number of bytes; give no byte order, and send it ",
               "lowest bit first if it is reflected, or else highest bit first");
}

Crc::Crc(const std::string& text) : Crc(parsed(text)) {}

std::vector<std::string> Crc::names() { return names_of(named_crcs); }

std::optional<ByteOrder> Crc::byte_order() const
{
    if (d_byte_order == usual_byte_order(d_reflect))
        return {};
    return d_byte_order;
}

std::uint64_t Crc::of(const std::uint8_t* bits, std::size_t count) const
{
    const bool reverses_bytes = d_reflect != (d_bit_order == BitOrder::lsb);
    if (reverses_bytes && count % 8 != 0)
        refuse("the CRC ", str(), " takes whole bytes, not ", count, " bits; pad the message, or ",
               "add ", d_reflect ? ":lsb_first" : ":msb_first", " if it is sent so");
    const int spare = 64 - d_width;
    std::uint64_t state = d_init << spare;
    for (std::size_t i = 0; i < count; ++i)
        state =
            state << 1 ^ ((state >> 63 ^ bits[reverses_bytes ? i ^ 7 : i]) & 1) * (d_poly << spare);
    std::uint64_t check = d_reflect ? 0 : state >> spare;
    for (int bit = 0; d_reflect && bit < d_width; ++bit)
        check |= (state >> (63 - bit) & 1) << bit;
    return check ^ d_xor_out;
}

std::uint8_t Crc::sent_bit(std::uint64_t check, int place) const
{
    const int bit = d_byte_order == ByteOrder::little ? place : d_width - 1 - place;
    return check >> (is_serial(d_bit_order, d_byte_order) ? bit : bit ^ 7) & 1;
}

Bytes Crc::append(const Bytes& bits) const
{
    const std::uint64_t check = of(bits.data(), bits.size());
    Bytes longer = bits;
    for (int place = 0; place < d_width; ++place)
        longer.push_back(sent_bit(check, place));
    return longer;
}

bool Crc::passes(const std::uint8_t* bits, std::size_t count) const
{
    if (count <= static_cast<std::size_t>(d_width))
        refuse("a message of ", count, " bits is no longer than its CRC of ", d_width,
               "; check the CRC and the frame's length");
    const std::uint64_t check = of(bits, count - d_width);
    for (int place = 0; place < d_width; ++place)
        if ((bits[count - d_width + place] & 1) != sent_bit(check, place))
            return false;
    return true;
}

std::string Crc::str() const
{
    const char* endian = d_byte_order == ByteOrder::big ? ":big_endian" : ":little_endian";
    return sentence(d_width, std::hex, ':', d_poly, ':', d_init, ':', d_xor_out,
                    d_reflect ? ":reflect" : "", d_bit_order == BitOrder::lsb ? ":lsb_first" : "",
                    byte_order() ? endian : "");
}

} // namespace gr::viterbi
