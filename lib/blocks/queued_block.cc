// SPDX-License-Identifier: GPL-3.0-or-later
#include "queued_block.h"

#include "input_end.h"
#include "support/aligned.h"
#include "support/refuse.h"

#include <algorithm>

namespace gr::viterbi {

queued_block::queued_block(std::size_t most_items, std::size_t buffer_items)
    : d_most_items(most_items), d_buffer(buffer_items)
{
    set_tag_propagation_policy(TPP_DONT);
}

bool queued_block::check_topology(int /*inputs*/, int /*outputs*/)
{
    d_buffer.make(*this);
    return true;
}

bool queued_block::start()
{
    d_buffer.withdraw(*this);
    if (d_runs.starts_again(*this)) {
        d_next = d_end = 0;
        begin_stream();
        restart();
    }
    return true;
}

void queued_block::begin_stream()
{
    d_tags.clear();
    d_taken = d_emitted = d_origin = 0;
    d_unfinished = false;
}

bool queued_block::input_has_ended() { return items_before_the_end(*this) == 0U; }

void queued_block::change_coder(std::function<void()> change)
{
    const std::lock_guard lock(d_change_mutex);
    d_change = std::move(change);
}

bool queued_block::wants_change()
{
    const std::lock_guard lock(d_change_mutex);
    return d_change != nullptr;
}

void queued_block::make_change()
{
    std::unique_lock lock(d_change_mutex);
    const std::function<void()> change = std::exchange(d_change, nullptr);
    lock.unlock();
    if (std::exchange(d_unfinished, false))
        finish();
    change();
    d_origin += output_end();
    for (gr::tag_t& tag : d_tags)
        tag.offset = std::min(tag.offset, d_origin);
    d_taken = 0;
}

void queued_block::accept_codes(const std::function<void(const Code&)>& set_code)
{
    message_port_register_in(pmt::mp("code"));
    set_msg_handler(pmt::mp("code"), [this, set_code](const pmt::pmt_t& message) {
        const pmt::pmt_t value = pmt::is_pair(message) ? pmt::cdr(message) : message;
        try {
            if (!pmt::is_symbol(value))
                refuse(
                    "the message holds no text; send a code's name, or a pair that ends with it");
            set_code(pmt::symbol_to_string(value));
        } catch (const std::invalid_argument& fault) {
            d_logger->warn("the code stays as it is: {:s}", fault.what());
        }
    });
}

void queued_block::forecast(int /*noutput_items*/, gr_vector_int& required)
{
    // The scheduler ends a block that needs input when there is no more.
    const bool has_work = d_next < d_end || wants_change() || (d_unfinished && input_has_ended());
    required[0] = has_work ? 0 : 1;
}

int queued_block::general_work(int noutput_items, gr_vector_int& ninput_items,
                               gr_vector_const_void_star& input_items,
                               gr_vector_void_star& output_items)
{
    if (d_next == d_end) {
        d_next = d_end = 0;
        if (wants_change())
            make_change();
        if (ninput_items[0] > 0) {
            take_input(input_items[0], std::min<std::size_t>(ninput_items[0], d_most_items));
        } else if (d_unfinished && input_has_ended()) {
            finish();
            d_unfinished = false;
        }
    }
    return static_cast<int>(emit(static_cast<std::uint8_t*>(output_items[0]), noutput_items));
}

void queued_block::take_input(const void* items, std::size_t count)
{
    if (!d_unfinished && d_taken > 0) {
        // An ended input was connected anew.
        begin_stream();
        restart();
    }
    const std::uint64_t first_offset = nitems_read(0);
    get_tags_in_range(d_input_tags, 0, first_offset, first_offset + count);
    for (gr::tag_t& tag : d_input_tags)
        tag.offset += d_taken - first_offset;
    const std::size_t item_size = input_signature()->sizeof_stream_item(0);
    take({items, count, item_size}, d_taken, d_input_tags);
    d_taken += count;
    d_unfinished = true;
    consume_each(static_cast<int>(count));
}

std::size_t queued_block::emit(std::uint8_t* output, std::size_t room)
{
    const std::size_t count = std::min(room, d_end - d_next);
    std::copy_n(d_queue.data() + d_next * output_item_size(), count * output_item_size(), output);
    for (; count > 0 && !d_tags.empty() && d_tags.front().offset < d_emitted + count;
         d_tags.pop_front()) {
        gr::tag_t& tag = d_tags.front();
        tag.offset = nitems_written(0) + (std::max(tag.offset, d_emitted) - d_emitted);
        add_item_tag(0, tag);
    }
    d_next += count;
    d_emitted += count;
    return count;
}

std::uint8_t* queued_block::output_space(std::size_t count)
{
    return with_room(d_queue, (d_end + count) * output_item_size()) + d_end * output_item_size();
}

void queued_block::add_tag(const gr::tag_t& tag, std::uint64_t output_index)
{
    d_tags.emplace_back(tag).offset = d_origin + output_index;
}

void queued_block::add_tag(const pmt::pmt_t& key, const pmt::pmt_t& value,
                           std::uint64_t output_index)
{
    gr::tag_t tag;
    tag.key = key;
    tag.value = value;
    tag.srcid = alias_pmt();
    add_tag(tag, output_index);
}

} // namespace gr::viterbi
