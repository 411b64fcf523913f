#pragma once

#include <gnuradio/viterbi/codec/options.h>

#include "input/hard_bit_watch.h"
#include "kernels/kernels.h"

#include <array>
#include <string>

namespace gr::viterbi {

/// Turns received items into values of at most `limit`, with 0 for an erasure.
///
/// Integers that fit are kept exact. Floats are scaled by a gain that changes only between blocks
/// of `gain_group`, counted from the stream's start, and only when a block is mostly clipped or
/// too small to resolve. So the values do not depend on chunking, one outlier changes nothing, and
/// a fade stays weaker than its neighbours, as the metrics need.
class Quantiser
{
public:
    enum class Timing {
        whole_blocks, ///< holds a partial block back, so that each block chooses its own gain
        at_once       ///< holds nothing back; a block chooses the gain of those after it
    };

    Quantiser(Input input, int limit, Timing timing = Timing::whole_blocks);

    /// The largest magnitude of an exact value, or 0 for floats.
    static int range(Input input);
    /// -1, 0 or 1 for an item that says 0, nothing or 1.
    static int sign(Input input, Items items, std::size_t index);

    /// Refuses items of another size than the input kind's.
    void check(Items items) const;
    /// Returns the values written: at most items.count + held().
    std::size_t push(Items items, Sample* values);
    /// Writes the held values, and is ready for a new stream.
    std::size_t flush(Sample* values);
    void reset();
    std::size_t held() const { return d_timing == Timing::at_once ? 0 : d_filled; }
    void report(std::vector<std::string>& warnings) { d_watch.report(warnings); }

private:
    void widen(Items items, Sample* values) const;
    std::size_t push_floats(const float* items, std::size_t count, Sample* values);
    std::size_t take_into_block(const float* items, std::size_t count, Sample* values);
    void adapt_gain();
    void scale(const float* items, std::size_t count, Sample* values) const;

    Input d_input;
    Timing d_timing;
    const Kernels& d_kernels;
    Gain d_gain; // its factor is 0 until a value has been seen
    bool d_settled = false;
    std::array<float, gain_group> d_block{};
    std::size_t d_filled = 0;
    HardBitWatch d_watch;
};

/// Refuses the complex input kind, which only automatic sync takes.
Input real_input(Input input);

} // namespace gr::viterbi
