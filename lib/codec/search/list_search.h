// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/soft_search.h"

namespace gr::viterbi {

/// Serial list Viterbi decoding, by the tree-trellis method. One forward pass gives every state's
/// metric. Each path is a better one that takes one more losing branch, so the next best is on top
/// of a heap of the losing branches along the paths already given. A path is traced only until
/// it joins the first one, whose losing branches are known, so its cost hardly grows with the
/// length.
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
    struct Candidate {
        double loss;
        std::uint32_t parent; // or none, for a path's end
        std::uint32_t step;
        std::uint32_t state;
        std::uint32_t label;
        std::uint32_t origin; // which start state's forward rows; none, if they are yet to be made
        bool operator>(const Candidate& other) const { return loss > other.loss; }
    };

    /// A losing branch into a state of a path.
    struct Detour {
        float loss;
        SoftPlan::Branch branch;
    };
    /// The survivors from one start state, or from any.
    struct Origin {
        std::vector<SoftSearch::Row> checkpoints; // the forward row before each window
        // Those of the first path that was traced:
        std::size_t path = 0;
        std::vector<std::uint32_t> states; // after each step
        std::vector<Detour> detours;       // [step][fan - 1]
    };
    /// Steps whose forward rows are worked out again when a path needs them.
    static constexpr std::size_t window = 64;

    void begin(const float* llrs, std::size_t steps, std::size_t size);
    /// Makes the forward rows from one start, and offers the paths' ends.
    void add_origin(const SoftSearch::Row& start, const SoftSearch::Row& end);
    void push_candidate(const Candidate& candidate);
    /// The forward row before a step.
    const float* alpha_at(std::uint32_t origin, std::size_t step);
    /// Returns the best branch into a state, and writes the others.
    const SoftPlan::Branch& survivor(const float* alpha, std::size_t step, std::uint32_t state,
                                     Detour* detours) const;
    void trace_back(const Candidate& candidate);
    void pop_paths(const Take& take);

    SoftSearch& d_search;
    const SoftPlan& d_plan;
    const float* d_llrs = nullptr;
    std::size_t d_steps = 0;
    std::size_t d_size = 0;
    double d_prune_from = 0; // candidates that lose this much cannot enter the list
    std::vector<Origin> d_origins;
    std::pair<std::uint32_t, std::size_t> d_held; // the origin and the window of the rows below
    const float* d_rows = nullptr;
    std::vector<Candidate> d_heap;
    std::vector<Bytes> d_paths;
};

} // namespace gr::viterbi
