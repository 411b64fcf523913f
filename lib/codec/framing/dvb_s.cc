// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/dvb_s.h"

#include <gnuradio/viterbi/codec/encoder.h>

#include "support/bits.h"
#include "support/refuse.h"

namespace gr::viterbi {
namespace {

Codeblock packet_codeblock(LinkFormat format)
{
    if (format.crc)
        refuse("a DVB-S packet has no room for a CRC; leave crc out");
    format.randomiser = 0;
    return {format, DvbLayout::packet_bytes};
}

class DvbSender : public Sender
{
public:
    explicit DvbSender(const DvbLayout& layout) : d_layout(layout), d_encoder(layout.format.code)
    {
        d_packets.fill(Bytes(DvbLayout::row_bytes));
    }

    Bytes push(const Bytes& block, std::size_t /*index*/) override
    {
        if (block[0] != DvbLayout::sync_byte)
            refuse(
                "the payload is not a transport packet, as it does not start with the sync byte ",
                "0x47; give an MPEG transport stream in packets of 188 bytes");
        std::rotate(d_packets.rbegin(), d_packets.rbegin() + 1, d_packets.rend());
        d_layout.disperse(d_packets[0] = block, d_place);
        d_place = (d_place + 1) % DvbLayout::group;
        Bytes row(block.size());
        for (std::size_t column = 0; column < row.size(); ++column)
            row[column] = d_packets[column % DvbLayout::branches][column];
        return d_encoder.push(unpacked(row));
    }

    /// Null packets push the last real ones out of the interleaver.
    Bytes flush() override
    {
        Bytes null_packet{DvbLayout::sync_byte, 0x1f, 0xff, 0x10};
        null_packet.resize(DvbLayout::packet_bytes, 0xff);
        const Bytes block = d_layout.codeblocks[0].encode(null_packet);
        Bytes bits;
        for (int row = 1; row <= DvbLayout::branches; ++row) {
            const Bytes more = row < DvbLayout::branches ? push(block, 0) : d_encoder.flush();
            bits.insert(bits.end(), more.begin(), more.end());
        }
        return bits;
    }

private:
    const DvbLayout& d_layout;
    Encoder d_encoder;
    std::array<Bytes, DvbLayout::branches> d_packets; // the newest first
    int d_place = 0;
};

} // namespace

DvbLayout::DvbLayout(const LinkFormat& link) : StreamLayout(link, packet_codeblock(link))
{
    // The generator is 1 + x^14 + x^15, with its first cell in bit 0. It runs on through the later
    // sync bytes, but does not change them.
    unsigned cells = 0b000'0000'1010'1001;
    for (int place = 0; place < group; ++place) {
        Bytes bits(8 * packet_bytes);
        for (std::size_t i = place == 0 ? 8 : 0; i < bits.size(); ++i) {
            bits[i] = (cells >> 13 ^ cells >> 14) & 1;
            cells = cells << 1 | bits[i];
        }
        Bytes mask = packed(bits);
        mask[0] = place == 0 ? sync_byte ^ first_sync_byte : 0;
        d_masks[place] = codeblocks[0].encode(mask);
    }
}

void DvbLayout::disperse(Bytes& bytes, int place) const
{
    std::transform(bytes.begin(), bytes.end(), d_masks[place].begin(), bytes.begin(),
                   std::bit_xor<>());
}

std::vector<Offsets> DvbLayout::cut_outs(const FrameVariant& /*variant*/) const
{
    refuse("a DVB-S packet cannot be cut out, as the interleaver spreads it among 22 others; ",
           "decode the whole stream with LinkDecoder or link_decoder");
}

std::unique_ptr<Sender> DvbLayout::make_sender() const
{
    return std::make_unique<DvbSender>(*this);
}

std::unique_ptr<const Layout> make_dvb_s_layout(const LinkFormat& format)
{
    return std::make_unique<DvbLayout>(format);
}

} // namespace gr::viterbi
