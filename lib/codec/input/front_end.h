// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/puncturing.h"
#include "input/quantiser.h"
#include "support/aligned.h"

namespace gr::viterbi {

/// The way into every decoder: from received items to n samples a step, of a known range, with
/// zeros where none was sent. What it writes needs room for `overrun` more.
class FrontEnd
{
public:
    FrontEnd(const Code& code, Input input, SampleRange range,
             Quantiser::Timing timing = Quantiser::Timing::whole_groups);

    /// One frame of `steps` steps, which has one gain. If it is given a `narrow` range, it returns
    /// false for a frame that does not fit in it.
    bool load_frame(Items items, std::size_t steps, Sample* samples,
                    std::optional<SampleRange> narrow = {});

    /// Starts a stream at this sent value of the puncture period. Its step is step 0.
    void start(std::size_t first_value = 0);
    /// The most samples that the next `count` values, or a flush(), can give.
    std::size_t room_for(std::size_t count) const;
    /// These return the samples written.
    std::size_t push(Items items, Sample* samples);
    /// For values that are scaled already, since their alignment had to be found first.
    std::size_t push_scaled(const Sample* sent, std::size_t count, Sample* samples);
    std::size_t flush(Sample* samples);

    /// The step that takes the value `ahead` places after those pushed.
    std::uint64_t step_of_next(std::size_t ahead) const;
    /// Steps up to the last value's. Later ones, which send nothing, may never have happened.
    std::uint64_t sent_steps() const;

    const Puncturing& puncturing() const { return d_puncturing; }
    void check(Items items) const { d_quantiser.check(items); }
    void report(std::vector<std::string>& warnings) { d_quantiser.report(warnings); }
    void renew_warnings() { d_quantiser.renew_warnings(); }

private:
    /// Where `count` sent values may wait to be spread out.
    Sample* stage(std::size_t count, Sample* samples);

    std::size_t d_n;
    Puncturing d_puncturing;
    Quantiser d_quantiser;
    const Kernels& d_kernels;
    Aligned<Sample> d_staged;
    std::uint64_t d_sent = 0;    // the index of the next sent value
    std::uint64_t d_written = 0; // the place of the next sample in the mother stream
    std::uint64_t d_first_step = 0;
};

} // namespace gr::viterbi
