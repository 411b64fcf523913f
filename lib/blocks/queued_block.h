// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/viterbi/codec/code.h>

#include "buffer_request.h"
#include "run_watch.h"

#include <deque>
#include <functional>
#include <mutex>

namespace gr::viterbi {

/// A block whose items come out at their own pace: it queues what does not fit downstream, puts
/// tags on the items that they belong to, and flushes when its input ends.
///
/// Indices count items from the start of the stream.
class queued_block : virtual public gr::block
{
public:
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;
    bool check_topology(int inputs, int outputs) override;
    bool start() override;

protected:
    /// @param most_items the most that one take() gets, which bounds the queue
    /// @param buffer_items the size of buffers to ask for, if any
    explicit queued_block(std::size_t most_items, std::size_t buffer_items = 0);

    /// `tags` are in order, and their offsets are input indices, as `first` is.
    virtual void take(Items items, std::uint64_t first, const std::vector<gr::tag_t>& tags) = 0;
    /// The input has ended.
    virtual void finish() = 0;
    /// Forgets the stream.
    virtual void restart() = 0;

    /// Has `change` called on the block's own thread, once all that was taken is finished. A new
    /// stream then starts. Any thread may ask.
    void change_coder(std::function<void()> change);
    /// Adds the port "code".
    void accept_codes(const std::function<void(const Code&)>& set_code);
    BufferRequest& buffers() { return d_buffer; }

    /// Room at the end of the queue, which add_output() then fills.
    std::uint8_t* output_space(std::size_t count);
    void add_output(std::size_t count) { d_end += count; }
    template <class Item>
    void add_output(const std::vector<Item>& items)
    {
        std::copy(items.begin(), items.end(), reinterpret_cast<Item*>(output_space(items.size())));
        add_output(items.size());
    }
    /// The output index of the next item to be queued.
    std::uint64_t output_end() const { return d_emitted + (d_end - d_next) - d_origin; }
    /// Indices must not fall from one call to the next.
    void add_tag(const gr::tag_t& tag, std::uint64_t output_index);
    void add_tag(const pmt::pmt_t& key, const pmt::pmt_t& value, std::uint64_t output_index);

private:
    std::size_t output_item_size() const { return output_signature()->sizeof_stream_item(0); }
    bool input_has_ended();
    bool wants_change();
    void make_change();
    void take_input(const void* items, std::size_t count);
    std::size_t emit(std::uint8_t* output, std::size_t room);
    void begin_stream();

    std::size_t d_most_items;
    BufferRequest d_buffer;
    RunWatch d_runs;
    Bytes d_queue;
    std::size_t d_next = 0;
    std::size_t d_end = 0;
    std::deque<gr::tag_t> d_tags;
    std::vector<gr::tag_t> d_input_tags;
    std::uint64_t d_taken = 0;
    std::uint64_t d_emitted = 0;
    std::uint64_t d_origin = 0; // the output item at which the stream starts
    std::mutex d_change_mutex;
    std::function<void()> d_change;
    bool d_unfinished = false;
};

} // namespace gr::viterbi
