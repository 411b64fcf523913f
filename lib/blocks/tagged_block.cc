// SPDX-License-Identifier: GPL-3.0-or-later
#include "tagged_block.h"

#include "pdu.h"
#include "support/refuse.h"

namespace gr::viterbi {

tagged_block::tagged_block(const std::string& length_tag)
    : queued_block(1 << 16), d_length_key(pmt::mp(length_tag))
{
    if (length_tag.empty())
        refuse("length_tag is empty; give the key of the tag that starts a frame, such as "
               "\"packet_len\"");
}

void tagged_block::take(Items items, std::uint64_t first, const std::vector<gr::tag_t>& tags)
{
    std::size_t done = 0;
    const auto gather_to = [&](std::size_t end) {
        gather(items.slice(done, end - done));
        done = end;
    };
    for (auto tag = tags.begin(); tag != tags.end();) {
        const std::uint64_t offset = tag->offset;
        const auto end = std::find_if(tag, tags.end(), [&](auto& t) { return t.offset != offset; });
        const auto is_length = [&](const gr::tag_t& t) { return pmt::eqv(t.key, d_length_key); };
        gather_to(offset - first);
        if (const auto length = std::find_if(tag, end, is_length); length != end)
            open_frame(*length);
        if (d_missing > 0)
            std::remove_copy_if(tag, end, std::back_inserter(d_frame_tags), is_length);
        tag = end;
    }
    gather_to(items.count);
}

void tagged_block::open_frame(const gr::tag_t& length_tag)
{
    drop_partial_frame("the next length tag came");
    try {
        const pmt::pmt_t& value = length_tag.value;
        if (!pmt::is_uint64(value) && !(pmt::is_integer(value) && pmt::to_long(value) >= 0))
            refuse("its length tag holds ", in_quotes(pmt::write_string(value)),
                   "; give the count of its items");
        output_size(pmt::to_uint64(value));
        d_first = length_tag.offset;
        d_missing = pmt::to_uint64(value);
        d_discarding = false;
    } catch (const std::invalid_argument& fault) {
        d_warner.dropped(d_logger, fault.what());
        d_discarding = true;
    }
}

void tagged_block::gather(Items items)
{
    const std::size_t count = std::min(items.count, d_missing);
    const auto* bytes = static_cast<const std::uint8_t*>(items.data);
    d_frame.insert(d_frame.end(), bytes, bytes + count * items.item_size);
    d_missing -= count;

    if (count > 0 && d_missing == 0)
        close_frame(items.item_size);
    if (count < items.count && !d_discarding) {
        d_warner.dropped(d_logger, sentence("it has no tag \"", pmt::symbol_to_string(d_length_key),
                                            "\" on its first item; check length_tag"));
        d_discarding = true;
    }
}

void tagged_block::close_frame(std::size_t item_size)
{
    const std::uint64_t start = output_end();
    Coded coded;
    try {
        coded = code_frame({d_frame.data(), d_frame.size() / item_size, item_size});
    } catch (const std::invalid_argument& fault) {
        d_warner.dropped(d_logger, fault.what());
    }
    if (const Bytes& output = coded.items; !output.empty()) {
        add_tag(d_length_key, pmt::from_long(static_cast<long>(output.size())), start);
        if (coded.corrected_errors)
            add_tag(corrected_errors_key(),
                    pmt::from_long(static_cast<long>(*coded.corrected_errors)), start);
        for (const gr::tag_t& tag : d_frame_tags)
            add_tag(tag, start + std::min<std::uint64_t>(output_index(tag.offset - d_first),
                                                         output.size() - 1));
        add_output(output);
    }
    d_frame.clear();
    d_frame_tags.clear();
}

void tagged_block::drop_partial_frame(const char* reason)
{
    if (d_missing > 0)
        d_warner.dropped(d_logger, sentence(reason, " with ", d_missing, " of its items missing"));
    restart();
}

void tagged_block::finish() { drop_partial_frame("the stream ended"); }

void tagged_block::restart()
{
    d_missing = 0;
    d_discarding = false;
    d_frame.clear();
    d_frame_tags.clear();
}

} // namespace gr::viterbi
