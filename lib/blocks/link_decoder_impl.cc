// SPDX-License-Identifier: GPL-3.0-or-later
#include "backlog.h"
#include "buffer_request.h"
#include "input_end.h"
#include "link_blocks.h"
#include "ports.h"
#include "run_watch.h"
#include "status_ports.h"
#include "support/refuse.h"
#include "warner.h"

#include <gnuradio/block_registry.h>

#include <atomic>
#include <mutex>
#include <thread>

namespace gr::viterbi {
namespace {

constexpr int most_buffers = 4; // worth of input, for as many threads to share
// A few frames, so that the effort follows the backlog closely.
constexpr std::size_t live_items_per_thread = 1 << 15;

/// The scheduler ends a block with no stream output as soon as its input is spent. So this one
/// leaves its newest item unconsumed, though decoded, until the writer is done; then it flushes.
class link_decoder_impl : public link_decoder
{
public:
    link_decoder_impl(const Link& link, const LinkOptions& options, Metadata metadata)
        : gr::block("viterbi_link_decoder", stream_of(options.input), no_stream()),
          d_decoder(link, options), d_metadata(metadata), d_item_size(options.input.item_size()),
          d_most_items(items_per_call(link.format().code) *
                       std::min(options.threads, most_buffers)),
          d_live_items(live_items_per_thread * options.threads), d_backlog(d_item_size),
          d_buffer(d_most_items), d_status(*this, true)
    {
        message_port_register_out(d_port);
        warn_all(d_logger, d_decoder.take_warnings());
    }

    LinkStatus status() override
    {
        const std::lock_guard lock(d_status_mutex);
        return d_latest;
    }

    void set_low_latency(bool wanted) override { d_buffer.set_low_latency(wanted); }
    void set_live(bool is_live) override { d_is_live = is_live; }
    std::uint64_t skipped_frames() override { return d_skipped; }

    bool check_topology(int /*inputs*/, int /*outputs*/) override
    {
        d_buffer.make(*this);
        return true;
    }

    bool start() override
    {
        d_buffer.withdraw(*this);
        if (d_runs.starts_again(*this)) {
            d_decoder.reset();
            d_backlog.clear();
            d_kept = 0;
        }
        return true;
    }

    /// lock() calls this too, so the stream stays open.
    bool stop() override
    {
        while (d_backlog.size() > 0)
            work_off_backlog();
        hand_on(d_decoder.drain(), false);
        if (d_skipped > 0)
            warn_all(d_logger,
                     {sentence(d_skipped.load(), " frames were lost at a lowered effort")});
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        required[0] =
            items_before_the_end(*this) || d_backlog.size() > 0 ? 1 : static_cast<int>(d_kept) + 1;
    }

    int general_work(int /*noutput_items*/, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& /*output_items*/) override
    {
        const std::size_t room =
            std::min(d_most_items, d_kept + Backlog::capacity - d_backlog.size());
        const std::size_t count = std::min<std::size_t>(ninput_items[0], room);
        const bool has_news = count > d_kept;
        if (has_news) {
            const Items news =
                Items(input_items[0], count, d_item_size).slice(d_kept, count - d_kept);
            if (d_is_live)
                d_backlog.add(news);
            else
                hand_on(d_decoder.push(news), d_status.report_is_due());
            d_kept = 1;
            consume_each(static_cast<int>(count - d_kept));
        }
        const bool is_behind = d_backlog.size() > 0;
        if (is_behind)
            work_off_backlog();
        if (has_news || is_behind)
            return static_cast<int>(count); // a sink's count only says that it made progress
        if (items_before_the_end(*this) != d_kept)
            return 0;
        hand_on(d_decoder.flush(), true);
        consume_each(static_cast<int>(std::exchange(d_kept, 0)));
        wait_for_listeners();
        return WORK_DONE;
    }

private:
    void work_off_backlog()
    {
        d_decoder.set_backlog(static_cast<double>(d_backlog.size()) / Backlog::capacity);
        hand_on(d_decoder.push(d_backlog.take(d_live_items)), d_status.report_is_due());
    }

    void hand_on(const std::vector<Frame>& frames, bool reports)
    {
        d_skipped = d_decoder.skipped_frames();
        for (const Frame& frame : frames)
            message_port_pub(d_port, pdu_of(frame, d_metadata));
        warn_all(d_logger, d_decoder.take_warnings());
        const LinkStatus now = d_decoder.status();
        std::unique_lock lock(d_status_mutex);
        const bool has_changed = std::exchange(d_latest, now).locked != now.locked;
        lock.unlock();
        if ((reports || has_changed) && d_status.has_listener())
            d_status.publish(now);
    }

    /// A block that hears "done" may stop with frames still in its queue.
    void wait_for_listeners()
    {
        using namespace std::chrono_literals;
        const auto deadline = std::chrono::steady_clock::now() + 2s;
        for (pmt::pmt_t rest = message_subscribers(d_port); pmt::is_pair(rest);
             rest = pmt::cdr(rest))
            while (global_block_registry.block_lookup(pmt::caar(rest))->nmsgs(pmt::cdar(rest)) >
                       0 &&
                   std::chrono::steady_clock::now() < deadline)
                std::this_thread::sleep_for(200us);
    }

    pmt::pmt_t d_port = pmt::mp("frames");
    LinkDecoder d_decoder;
    Metadata d_metadata;
    std::size_t d_item_size;
    std::size_t d_most_items;
    std::size_t d_live_items;
    bool d_is_live = false;
    Backlog d_backlog;
    std::atomic<std::uint64_t> d_skipped = 0;
    std::size_t d_kept = 0;
    BufferRequest d_buffer;
    RunWatch d_runs;
    StatusPorts d_status;
    std::mutex d_status_mutex;
    LinkStatus d_latest;
};

} // namespace

link_decoder::sptr make_link_decoder(const Link& link, const LinkOptions& options, Metadata kind)
{
    return gnuradio::make_block_sptr<link_decoder_impl>(link, options, kind);
}

link_decoder::sptr link_decoder::make(const Link& link, const LinkOptions& options)
{
    return make_link_decoder(link, options, Metadata::full);
}

} // namespace gr::viterbi
