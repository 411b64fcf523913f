// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/link_decoder.h>

#include "code/catastrophic.h"
#include "input/quantiser.h"
#include "receiver/frame_finder.h"
#include "support/refuse.h"

#include <deque>
#include <utility>

namespace gr::viterbi {
namespace {

/// A whole frame, from the samples that stand at these offsets.
std::vector<Sample> with_sync_word(const FrameVariant& variant, const Offsets& offsets,
                                   const std::vector<Sample>& samples)
{
    std::vector<Sample> whole(variant.length);
    const auto level =
        static_cast<Sample>(total_magnitude(samples.data(), samples.size()) / samples.size());
    const KnownValues& pattern = variant.markers.front();
    for (std::size_t i = 0; i < pattern.bits.size(); ++i)
        whole[pattern.offsets[i]] = static_cast<Sample>((2 * pattern.bits[i] - 1) * level);
    for (std::size_t i = 0; i < samples.size(); ++i)
        whole[offsets[i]] = samples[i];
    return whole;
}

} // namespace

class LinkDecoder::Impl
{
public:
    Impl(std::shared_ptr<const Layout> layout, const LinkOptions& options)
        : d_layout(std::move(layout)), d_options(options),
          d_finder(FrameFinder::of(*d_layout, options.effort, checked_threads(options.threads))),
          d_quantiser(options.input, d_finder->sample_range(), Quantiser::Timing::at_once,
                      d_layout->format.modulation),
          d_warnings(code_warnings(d_layout->format.code))
    {
    }

    std::vector<Frame> push(Items items)
    {
        constexpr std::size_t cached_items = 1 << 14;
        constexpr std::size_t shared_items = 1 << 21;
        d_quantiser.check(items);
        std::vector<Frame> frames;
        for (std::size_t first = 0, count = 0; first < items.count; first += count) {
            count = std::min(d_finder->wants_many_values() ? shared_items : cached_items,
                             items.count - first);
            const Items piece = items.slice(first, count);
            RecentValues& values = input();
            values.commit(
                d_quantiser.push(piece, values.space(values_per_item() * count + gain_group)));
            if (first + count == items.count)
                d_finder->expect_pause();
            advance(false, frames);
        }
        return frames;
    }

    std::vector<Frame> flush()
    {
        std::vector<Frame> frames;
        d_quantiser.flush(nullptr); // it holds nothing back
        advance(true, frames);
        d_finder->restart();
        d_deinterleaver.reset();
        d_drained.clear();
        return frames;
    }

    std::vector<Frame> drain()
    {
        Impl twin(d_layout, d_options);
        twin.d_finder->take_over(*d_finder);
        twin.d_deinterleaver = d_deinterleaver ? d_deinterleaver->clone() : nullptr;
        twin.d_drained = d_drained;
        std::vector<Frame> frames = twin.flush();
        d_drained.insert(d_drained.end(), frames.begin(), frames.end());
        return frames;
    }

    void reset()
    {
        d_quantiser.reset();
        d_finder->reset();
        d_deinterleaver.reset();
        d_deinterleaved.reset();
        d_drained.clear();
        d_losses.clear();
        d_has_warned_of_backlog = false;
    }

    std::optional<Frame> decode_frame(Items items)
    {
        d_quantiser.check(items);
        reset();
        std::vector<Sample> samples(2 * items.count + overrun);
        const std::size_t count = d_quantiser.push(items, samples.data());
        samples.resize(count + d_quantiser.flush(samples.data() + count));
        const bool lacked_sync_word = complete(samples);

        RecentValues& values = d_finder->values();
        std::copy(samples.begin(), samples.end(), values.space(samples.size()));
        values.commit(samples.size());
        std::vector<Frame> frames;
        std::vector<LostFrame> losses;
        d_finder->advance(true, frames, losses);
        d_finder->restart();
        if (frames.empty())
            return {};
        frames[0].offset = lacked_sync_word ? 0 : frames[0].offset / values_per_item();
        return frames[0];
    }

    std::vector<LostFrame> take_losses()
    {
        std::vector<LostFrame> losses(d_losses.begin(), d_losses.end());
        d_losses.clear();
        return losses;
    }

    void set_backlog(double share)
    {
        if (!(share >= 0 && share <= 1))
            refuse("a backlog of ", share, " is out of range; give the share of the input buffer ",
                   "that is full, from 0 to 1");
        d_finder->limit_effort(share < 0.25  ? Effort::full
                               : share < 0.5 ? Effort::light
                                             : Effort::none);
    }

    std::uint64_t skipped_frames() const { return d_finder->skipped_frames(); }

    LinkStatus status() const
    {
        LinkStatus status = d_finder->status();
        status.alignment = d_deinterleaved.value_or(status.alignment);
        return status;
    }

    std::vector<std::string> take_warnings()
    {
        d_quantiser.report(d_warnings);
        d_finder->report(d_warnings);
        if (skipped_frames() > 0 && !std::exchange(d_has_warned_of_backlog, true))
            d_warnings.emplace_back("the input comes faster than weak frames can be recovered, so "
                                    "some get less effort; more threads may help");
        return std::exchange(d_warnings, {});
    }

private:
    Position values_per_item() const
    {
        return static_cast<Position>(d_quantiser.values_per_item());
    }

    RecentValues& input()
    {
        if (!d_deinterleaver)
            d_deinterleaver = d_layout->make_deinterleaver();
        return d_deinterleaver ? d_deinterleaver->input() : d_finder->values();
    }

    void advance(bool ended, std::vector<Frame>& frames)
    {
        while (d_deinterleaver && d_deinterleaver->advance(ended, d_finder->values())) {
            // The last groups are few, and may be noise.
            if (!ended || !d_deinterleaved)
                d_deinterleaved = d_deinterleaver->alignment();
            receive(false, frames);
        }
        if (ended || !d_deinterleaver)
            receive(ended, frames);
    }

    void receive(bool ended, std::vector<Frame>& frames)
    {
        constexpr std::size_t most_losses = 65536;
        const auto in_items = [&](Position value) {
            return (d_deinterleaver ? d_deinterleaver->input_position(value) : value) /
                   values_per_item();
        };
        std::vector<Frame> found;
        std::vector<LostFrame> losses;
        d_finder->advance(ended, found, losses);
        for (Frame& frame : found) {
            frame.offset = in_items(frame.offset);
            if (!was_drained(frame))
                frames.push_back(std::move(frame));
        }
        for (const LostFrame& loss : losses) {
            d_losses.push_back({in_items(loss.offset), loss.ebn0_db});
            if (d_losses.size() > most_losses)
                d_losses.pop_front();
        }
    }

    /// Whether drain() has given this frame. A slip may have moved it since.
    bool was_drained(const Frame& frame)
    {
        const Position near = d_layout->variants.back().length / 2 / values_per_item();
        while (!d_drained.empty() && d_drained.front().offset <= frame.offset - near)
            d_drained.pop_front();
        return !d_drained.empty() && d_drained.front().offset < frame.offset + near;
    }

    /// Puts a perfect sync word on a frame that was cut out without it. Says whether it did.
    bool complete(std::vector<Sample>& samples) const
    {
        const std::size_t count = samples.size();
        const std::size_t sizes = d_layout->codeblocks.size();
        std::string lengths;
        for (std::size_t index = 0; index < sizes; ++index) {
            const FrameVariant& variant = d_layout->variants[index];
            const std::vector<Offsets> cut_outs = d_layout->cut_outs(variant);
            for (const Offsets& offsets : cut_outs)
                if (offsets.size() == count) {
                    samples = with_sync_word(variant, offsets, samples);
                    return true;
                }
            lengths += sentence(index > 0 ? ", or " : "", variant.length, " values, or ",
                                cut_outs[0].size(), " without its sync word");
        }
        if (count < d_layout->variants[sizes - 1].length)
            refuse(count, " values are not a frame of this link; one has ", lengths);
        return false;
    }

    std::shared_ptr<const Layout> d_layout;
    LinkOptions d_options;
    std::unique_ptr<FrameFinder> d_finder;
    Quantiser d_quantiser;
    std::unique_ptr<Deinterleaver> d_deinterleaver;
    std::optional<Alignment> d_deinterleaved; // what the deinterleaver has undone
    std::deque<Frame> d_drained;
    std::deque<LostFrame> d_losses;
    std::vector<std::string> d_warnings;
    bool d_has_warned_of_backlog = false;
};

LinkDecoder::LinkDecoder(const Link& link, const LinkOptions& options)
    : d_impl(std::make_unique<Impl>(Layout::of(link.format()), options))
{
}
LinkDecoder::~LinkDecoder() = default;

std::vector<Frame> LinkDecoder::push(Items items) { return d_impl->push(items); }
std::vector<Frame> LinkDecoder::flush() { return d_impl->flush(); }
std::vector<Frame> LinkDecoder::drain() { return d_impl->drain(); }
void LinkDecoder::reset() { d_impl->reset(); }
std::optional<Frame> LinkDecoder::decode_frame(Items items) { return d_impl->decode_frame(items); }
std::vector<LostFrame> LinkDecoder::take_losses() { return d_impl->take_losses(); }
void LinkDecoder::set_backlog(double share) { d_impl->set_backlog(share); }
std::uint64_t LinkDecoder::skipped_frames() const { return d_impl->skipped_frames(); }
LinkStatus LinkDecoder::status() const { return d_impl->status(); }
std::vector<std::string> LinkDecoder::take_warnings() { return d_impl->take_warnings(); }

std::vector<Frame> decode_link(const Link& link, Items values, const LinkOptions& options)
{
    LinkDecoder decoder(link, options);
    std::vector<Frame> frames = decoder.push(values);
    for (Frame& frame : decoder.flush())
        frames.push_back(std::move(frame));
    return frames;
}

} // namespace gr::viterbi
