// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/frame_shape.h"
#include "coders/message_writer.h"
#include "search/frame_search.h"

namespace gr::viterbi {

std::size_t message_size(const FrameShape& shape, bool packed);

/// From frames' samples to their messages, for any termination and length.
class FrameRunner
{
public:
    /// Writes the samples of the frame with this number, or returns false if it cannot.
    using Load = std::function<bool(std::size_t frame, Sample* samples)>;

    FrameRunner(const Code& code, const WeightedTrellis& trellis, const FrameOptions& options,
                const Kernels& kernels = active_kernels());

    /// Whether such a frame is too long to be held whole, and is traced back as a stream is.
    bool is_long(const FrameShape& shape) { return !d_search.holds_whole(shape.steps); }
    /// Returns false if `load` does.
    bool decode(std::size_t frames, const FrameShape& shape, const Load& load,
                std::uint8_t* messages);

private:
    /// Makes a pass for each frame, with `margin` samples that go round the frame on both sides.
    bool make_passes(std::size_t first, std::size_t count, const FrameShape& shape,
                     std::size_t margin, const Load& load);
    /// Sets how the passes start and end. Returns the steps that they search.
    std::size_t plan_passes(const FrameShape& shape);
    void write(const Pass& pass, const FrameShape& shape, std::uint8_t* message);

    const WeightedTrellis& d_trellis;
    const FrameOptions& d_options;
    FrameSearch d_search;
    MessageWriter d_writer;
    Aligned<Sample> d_values;
    Bytes d_symbols;
    Bytes d_bits;
    std::vector<Pass> d_passes;
};

} // namespace gr::viterbi
