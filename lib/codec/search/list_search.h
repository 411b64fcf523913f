// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/soft_search.h"

namespace gr::viterbi {

/// Ranks the paths through a frame. Each is a better one with one more detour, so the next best is
/// on top of a heap of the detours of those already given.
class ListSearch
{
public:
    /// Gets a path's message bits, one a byte, and how much it loses. Returns whether to stop.
    using Take = std::function<bool(const Bytes& bits, double loss)>;

    explicit ListSearch(SoftSearch& search) : d_search(search), d_plan(search.plan()) {}

    /// Whether such a list stays within 256 MB.
    bool fits(std::size_t steps, std::size_t size, bool circular) const;
    /// The best `size` paths from `start` to `end`.
    void run(const float* llrs, std::size_t steps, const SoftSearch::Row& start,
             const SoftSearch::Row& end, std::size_t size, const Take& take);
    /// The best of those that end in the state in which they start.
    void run_circular(const float* llrs, std::size_t steps, std::size_t size, const Take& take);

private:
    static constexpr std::uint32_t none = ~0U;

    /// A path that follows `parent` from `step` on, where it comes from `state`'s survivor.
    struct Detour {
        double loss;
        std::uint32_t parent; // or none, for a path's end
        std::uint32_t step;
        std::uint32_t state;
        std::uint32_t label;
        std::uint32_t origin; // which forward rows; none, if they are yet to be made
        bool operator>(const Detour& other) const { return loss > other.loss; }
    };

    void begin(const float* llrs, std::size_t steps, std::size_t size);
    /// Makes the forward rows from one start, and offers the paths' ends.
    void add_origin(const SoftSearch::Row& start, const SoftSearch::Row& end);
    void offer(const Detour& detour);
    void follow(const Detour& detour);
    void give(const Take& take);

    SoftSearch& d_search;
    const SoftPlan& d_plan;
    const float* d_llrs = nullptr;
    std::size_t d_steps = 0;
    std::size_t d_size = 0;
    double d_hopeless = 0; // a loss that the list will not reach
    std::vector<std::vector<float>> d_origins;
    std::vector<Detour> d_heap;
    std::vector<Bytes> d_paths;
};

} // namespace gr::viterbi
