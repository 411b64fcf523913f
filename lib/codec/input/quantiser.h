// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/options.h>

#include "input/gain.h"
#include <gnuradio/viterbi/codec/input_watch.h>

namespace gr::viterbi {

/// Turns received items into samples within a range, with 0 for an erasure. Integers that fit are
/// kept exact; all else is scaled by the rules of gain.h.
class Quantiser
{
public:
    enum class Timing {
        whole_groups, ///< holds a partial group back, so that a jump is seen before it is scaled
        at_once       ///< holds nothing back; a group chooses the gain of those after it
    };

    /// Of complex items it takes I and Q in turn, or for BPSK I alone.
    Quantiser(Input input, SampleRange range, Timing timing = Timing::whole_groups,
              Modulation modulation = Modulation::bpsk);

    /// The largest magnitude of an exact value, or 0 for floats.
    static int range(Input input);
    /// Real items as floats of their own scale, whose sign is the bit.
    static void as_floats(Input input, Items items, float* values);

    /// Refuses items of another size than the input kind's.
    static void check(Input input, Items items);
    void check(Items items) const { check(d_input, items); }
    std::size_t values_per_item() const { return d_takes_q ? 2 : 1; }
    /// Returns the samples written: at most the items' values, and those held().
    std::size_t push(Items items, Sample* samples);
    /// Writes the held values, and is ready for a new stream.
    std::size_t flush(Sample* samples);
    /// A whole frame of real items, apart from any stream.
    void scale_frame(Items items, Sample* samples);
    /// The same into a narrow range, unless scale_even_frame() refuses, or the items are integers
    /// with few levels, which rounding would distort.
    bool scale_narrow_frame(Items items, SampleRange narrow, Sample* samples);
    void reset();

    std::size_t held() const { return d_timing == Timing::at_once ? 0 : d_filled; }
    void report(std::vector<std::string>& warnings) { d_watch.report(warnings); }
    void renew_warnings() { d_watch = InputWatch(); }

private:
    bool is_exact() const;
    const float* floats_of(Items items);
    template <class Item, class Kernel>
    std::size_t push_values(const Item* items, std::size_t count, Kernel scale_groups,
                            Sample* samples);
    std::size_t take_into_group(const float* items, std::size_t count, Sample* samples);
    void scale(const float* items, std::size_t count, Sample* samples) const;
    void judge_group();

    Input d_input;
    SampleRange d_range;
    Timing d_timing;
    bool d_takes_q;
    const Kernels& d_kernels;
    StreamGain d_gain;
    bool d_settled = false; // a whole group has had a say in the gain
    std::array<float, gain_group> d_group{};
    std::size_t d_filled = 0;
    Aligned<float> d_floats;
    InputWatch d_watch;
};

/// Refuses the complex input kind, which only the decoders that find sync take.
Input real_input(Input input);

/// The items whose sign contradicts the bit that was sent.
std::size_t count_overruled(Input input, Items items, const Bytes& sent);

} // namespace gr::viterbi
