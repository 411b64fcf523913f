// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coders/error_meter.h"
#include "coders/message_writer.h"
#include "framing/layout.h"
#include "input/gain.h"
#include "input/likelihood.h"
#include "search/frame_search.h"
#include "search/paired_search.h"
#include "search/soft_search.h"

namespace gr::viterbi {

/// The values at one location, taken as a frame: Viterbi's bits, and on demand the soft view of
/// them. Bits count from the start of the block, so the sync word's are negative.
class InnerDecoder
{
public:
    /// A metric_loss(). At Eb/N0 = 2 dB, noise costs a true path this much in under 1% of its error
    /// events, and a foreign byte costs 50 on average.
    static constexpr double most_byte_loss = 15;

    InnerDecoder(const Layout& layout, const RecentValues& values, int most_sample);

    SampleRange sample_range() const { return d_range; }
    /// Message bits after a stream's block that are read with it.
    std::size_t trail_bits() const { return d_trail * d_trellis.k; }

    /// Decodes a block of this many bytes, with the values after it or without.
    void read(const FrameLocation& location, std::size_t bytes, bool with_trail = true);
    /// Viterbi's bytes at a location in a stream, given the bytes just before and after them where
    /// those are known. It is for a plain code with one input, and voids the last read().
    Bytes read_between(const FrameLocation& location, std::size_t bytes,
                       std::optional<std::uint8_t> before, std::optional<std::uint8_t> after);
    /// Viterbi's bytes, from a bit on.
    Bytes bytes(std::ptrdiff_t first_bit, std::size_t count) const;
    /// Among the sync word's last `bits`.
    int marker_errors(std::size_t bits) const;
    /// Of the sync word's and the block's values; of a long block, perhaps only its first.
    const Agreement& agreement() const { return d_agreement; }
    const Agreement& whole_agreement();
    /// Fano's metric of the sync word and the block, in bits.
    double fano_metric();
    /// The normalised correlation of the path with the values that depend both on the block's first
    /// bits and on what went before. A slip there leaves it near 0, and a clean signal at 1.
    double correlation_at_start();
    /// For a payload bit of this codeblock, over the same values as agreement().
    double ebn0_db(const Codeblock& codeblock) const;
    /// Those around the frame of which nothing was received, as at a stream's ends.
    std::size_t erased_bits_outside() const;

    SoftSearch& soft();
    /// For soft(), with the pins.
    const float* llrs();
    std::size_t steps() const { return d_steps; }
    SoftSearch::Row start() { return d_layout.is_stream() ? soft().anywhere() : soft().only(0); }
    SoftSearch::Row end() { return start(); }
    /// The index of a bit among all the steps' message bits, and of its LLR in llrs().
    std::size_t index_of(std::ptrdiff_t bit) const { return d_block_bit + bit; }
    std::size_t llr_of(std::ptrdiff_t bit) const
    {
        const SoftPlan& plan = d_soft->plan();
        const std::size_t index = index_of(bit);
        return plan.k == 1 ? index * plan.columns + plan.n
                           : index / plan.k * plan.columns + plan.n + index % plan.k;
    }
    void pin(const Bytes& bits, std::ptrdiff_t first_bit);
    /// Pins or frees the bytes first, first + stride, ... of a block.
    void pin_bytes(const Bytes& block, std::size_t first, std::size_t stride, bool pinned = true);
    /// By how many bits the best path with these message bits is less likely than the best of all.
    /// It frees every pin.
    double metric_loss(const Bytes& bits, std::ptrdiff_t first_bit);

private:
    void gather_stream(const FrameLocation& location, std::size_t bytes, bool with_trail);
    void gather_burst(const FrameLocation& location);
    /// Room for `steps`, between the margins of zeros that a long frame needs.
    Sample* make_room(std::size_t steps);
    const Sample* samples() const { return d_samples.data() + d_margin; }
    /// Encodes the path again, from the first step that is judged.
    void reencode(std::size_t end_step);
    void weigh();

    const Layout& d_layout;
    const RecentValues& d_values;
    const Kernels& d_kernels = active_kernels();
    WeightedTrellis d_trellis;
    FrameSearch d_search;
    std::optional<PairedSearch> d_paired; // takes its place, if I and Q have a coder each
    MessageWriter d_writer;
    Reencoder d_reencoder;
    std::optional<SoftSearch> d_soft;
    std::size_t d_lead;   // steps before a stream's sync word
    std::size_t d_trail;  // and after its block
    std::size_t d_margin; // in samples
    SampleRange d_range;

    Aligned<Sample> d_sent;
    Aligned<Sample> d_samples;
    Bytes d_symbols;
    Bytes d_start_symbols;
    Bytes d_bits;
    std::size_t d_steps = 0;
    std::size_t d_block_bit = 0;
    std::size_t d_first_judged = 0; // steps
    std::size_t d_end_judged = 0;
    const std::uint8_t* d_coded = nullptr; // the path's, from the first step judged
    Agreement d_agreement;
    double d_es_over_n0 = 0;
    std::optional<double> d_fano_metric;
    std::vector<float> d_weights;
    std::vector<float> d_llrs; // empty until they are asked for
};

} // namespace gr::viterbi
