// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/encoder.h>

#include "framing/layout.h"
#include "framing/meteor_interleaver.h"
#include "support/bits.h"
#include "support/refuse.h"

namespace gr::viterbi {

class LinkEncoder::Impl
{
public:
    explicit Impl(const Link& link) : d_layout(link), d_encoder(link.format().code) {}

    Bytes push(const Bytes& payload)
    {
        const std::size_t index = codeblock_for(payload.size());
        const Bytes block = d_layout.codeblocks[index].encode(payload);
        if (!d_layout.is_stream())
            return d_layout.burst(d_layout.variants[index], block);
        Bytes bits = unpacked(block);
        bits.insert(bits.begin(), d_layout.marker.begin(), d_layout.marker.end());
        for (std::size_t i = 0; d_layout.format.differential && i < bits.size(); ++i)
            bits[i] = d_level ^= bits[i];
        if (d_layout.format.framing == Framing::meteor_80k && !d_interleaver)
            d_interleaver.emplace();
        return d_interleaver ? d_interleaver->push(d_encoder.push(bits), false)
                             : d_encoder.push(bits);
    }

    Bytes codeblock(const Bytes& payload) const
    {
        const Codeblock& codeblock = d_layout.codeblocks[codeblock_for(payload.size())];
        return codeblock.derandomised(codeblock.encode(payload), codeblock.size());
    }

    Bytes flush()
    {
        Bytes rest =
            d_interleaver ? d_interleaver->push(d_encoder.flush(), true) : d_encoder.flush();
        d_interleaver.reset();
        d_level = 0;
        return rest;
    }

private:
    std::size_t codeblock_for(std::size_t size) const
    {
        const std::size_t crc_bytes = d_layout.format.crc ? d_layout.format.crc->width() / 8 : 0;
        std::string sizes;
        for (std::size_t i = 0; i < d_layout.codeblocks.size(); ++i) {
            const std::size_t wanted = d_layout.codeblocks[i].payload_size();
            if (size == wanted || size + crc_bytes == wanted)
                return i;
            sizes += sentence(i > 0 ? " or " : "", wanted);
        }
        refuse("the payload has ", size, " bytes, but frame_bytes=", sizes,
               "; pad or split it to that size");
    }

    Layout d_layout;
    Encoder d_encoder;
    std::optional<MeteorInterleaver> d_interleaver;
    std::uint8_t d_level = 0;
};

LinkEncoder::LinkEncoder(const Link& link) : d_impl(std::make_unique<Impl>(link)) {}
LinkEncoder::~LinkEncoder() = default;

Bytes LinkEncoder::push(const Bytes& payload) { return d_impl->push(payload); }
Bytes LinkEncoder::codeblock(const Bytes& payload) const { return d_impl->codeblock(payload); }
Bytes LinkEncoder::flush() { return d_impl->flush(); }

} // namespace gr::viterbi
