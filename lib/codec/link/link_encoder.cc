// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/layout.h"
#include "support/refuse.h"

#include <utility>

namespace gr::viterbi {

class LinkEncoder::Impl
{
public:
    explicit Impl(const Link& link) : d_layout(Layout::of(link.format())) {}

    Bytes push(const Bytes& payload)
    {
        const std::size_t index = codeblock_for(payload.size());
        const Bytes block = d_layout->codeblocks[index].encode(payload);
        if (!d_sender)
            d_sender = d_layout->make_sender();
        return d_sender->push(block, index);
    }

    Bytes codeblock(const Bytes& payload) const
    {
        const Codeblock& codeblock = d_layout->codeblocks[codeblock_for(payload.size())];
        return codeblock.derandomised(codeblock.encode(payload), codeblock.size());
    }

    bool is_idle_pattern(const Bytes& payload) const
    {
        const Codeblock& codeblock = d_layout->codeblocks[codeblock_for(payload.size())];
        return codeblock.parity() > 0 && codeblock.is_pattern(codeblock.encode(payload));
    }

    Bytes flush() { return d_sender ? std::exchange(d_sender, nullptr)->flush() : Bytes(); }

private:
    std::size_t codeblock_for(std::size_t size) const
    {
        const std::size_t crc_bytes = d_layout->format.crc ? d_layout->format.crc->width() / 8 : 0;
        std::string sizes;
        for (std::size_t i = 0; i < d_layout->codeblocks.size(); ++i) {
            const std::size_t wanted = d_layout->codeblocks[i].payload_size();
            if (size == wanted || size + crc_bytes == wanted)
                return i;
            sizes += sentence(i > 0 ? " or " : "", wanted);
        }
        refuse("the payload has ", size, " bytes, but frame_bytes=", sizes,
               "; pad or split it to that size");
    }

    std::unique_ptr<const Layout> d_layout;
    std::unique_ptr<Sender> d_sender; // while a stream is open
};

LinkEncoder::LinkEncoder(const Link& link) : d_impl(std::make_unique<Impl>(link)) {}
LinkEncoder::~LinkEncoder() = default;

Bytes LinkEncoder::push(const Bytes& payload) { return d_impl->push(payload); }
Bytes LinkEncoder::codeblock(const Bytes& payload) const { return d_impl->codeblock(payload); }
bool LinkEncoder::is_idle_pattern(const Bytes& payload) const
{
    return d_impl->is_idle_pattern(payload);
}
Bytes LinkEncoder::flush() { return d_impl->flush(); }

} // namespace gr::viterbi
