// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Automatic gain control, from floats to the searches' integers. Maximum likelihood needs
// neighbouring values to keep their weights, so a frame has one gain, and a stream's moves slowly
// unless its level plainly jumps. A level is a mean magnitude. A hint is a known bit, which a user
// marks by giving it a huge value.

#include "kernels/kernels.h"

namespace gr::viterbi {

/// The samples that a search wants. The levels and slacks are empirical: a higher level clips more
/// values, and a lower one rounds more coarsely.
struct SampleRange {
    /// For 16-bit metrics, which leave room to spare on both sides.
    static SampleRange wide(int limit)
    {
        const auto most = static_cast<float>(limit);
        const float level = std::max(most / 8, std::min(most / 4, 16.0F));
        return {limit, level, /*slack=*/2, /*faint=*/5, /*keeps_signs=*/false};
    }
    /// For saturating metrics, where a level that strays costs errors.
    static SampleRange narrow(int limit)
    {
        const float level = static_cast<float>(limit) / 4;
        return {limit, level, /*slack=*/1.3F, /*faint=*/1, /*keeps_signs=*/true};
    }
    static SampleRange of(const WeightedTrellis& trellis)
    {
        return trellis.saturates ? narrow(trellis.sample_limit()) : wide(trellis.sample_limit());
    }
    Gain with(double factor) const
    {
        return {static_cast<float>(factor), static_cast<Sample>(limit), static_cast<Sample>(faint),
                keeps_signs};
    }

    int limit;   ///< the largest magnitude
    float level; ///< the mean magnitude to aim at
    float slack; ///< the factor by which the level may be off before a stream's gain moves
    int faint;   ///< as in Gain
    bool keeps_signs;
};

/// Subnormal values need a gain that no float holds.
inline bool fits_a_float(double gain) { return gain > 1e-37 && gain < 1e37; }

/// Scales, rounds and clips. NaN gives 0. With `keeps_signs`, nothing else does.
void scale_plainly(const float* items, std::size_t count, double gain, int limit, bool keeps_signs,
                   Sample* samples);

/// The gain that clips nothing, unless that would leave most values too little resolution: hints
/// and outliers are then clipped.
double frame_gain(const Kernels& kernels, const float* items, std::size_t count, SampleRange range);

/// Scales a frame for saturating metrics, if one gain suits all its parts and it has no hints. If
/// not, it returns false, and the frame needs the wide range.
bool scale_even_frame(const Kernels& kernels, const float* items, std::size_t count,
                      SampleRange range, Sample* samples);

/// A stream's gain. It depends only on the values and their places, not on how they arrive.
class StreamGain
{
public:
    explicit StreamGain(SampleRange range) : d_range(range) {}

    /// 0 until a value has been seen.
    double factor() const { return d_factor; }
    /// Whether the last group was too faint to resolve, so that its signs must be kept.
    bool is_faint() const { return d_faint_groups > 0; }
    /// The groups from here that the kernel may scale, if it finds nothing unusual in them.
    std::size_t usual_groups() const;

    /// Sets the gain from these values alone.
    void start_from(const float* items, std::size_t count);
    /// Looks at a group that the kernel did not take. If the level has jumped, it starts anew.
    void detect_jump(const float* items, std::size_t count);
    /// Takes the samples of the next groups, at most usual_groups() or one, and follows a drift.
    void follow(const Sample* samples, std::size_t groups);

private:
    static constexpr std::size_t period = 32; // groups from one move to the next
    static constexpr std::size_t stride = 4;  // of the groups that are measured

    static constexpr std::size_t rest = 3 * period; // after a period in which the level was right

    void drift();

    const Kernels* d_kernels = &active_kernels();
    SampleRange d_range;
    double d_factor = 0;
    int d_faint_groups = 0; // in a row
    int d_loud_groups = 0;
    std::size_t d_group = 0; // in the period
    std::size_t d_resting = 0;
    std::array<Sample, period / stride * gain_group> d_measured{};
};

} // namespace gr::viterbi
