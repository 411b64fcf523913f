// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "recovery/inner_decoder.h"

namespace gr::viterbi {

/// The likeliest ways in which a reading's best path is wrong.
///
/// Each state keeps one survivor. A discarded branch defines an event: its path XOR the survivor,
/// back to where they merge. Every path is the best one XOR the events of its discarded branches.
class ErrorEvents
{
public:
    struct Event {
        float probability;
        std::uint32_t first_flip; ///< into flips()
        std::uint32_t end_flip;
    };

    /// For a block of `bytes`, of which some codewords are not yet pinned.
    void gather(InnerDecoder& inner, std::size_t bytes, std::size_t open_codewords);

    /// The best path's block.
    const Bytes& best() const { return d_best; }
    const std::vector<Event>& events() const { return d_events; }
    /// The bits of the block that the events change.
    const std::vector<std::uint32_t>& flips() const { return d_flips; }

private:
    /// Fills the decisions, and finds the `count` likeliest losing branches. Returns the last
    /// alpha.
    SoftSearch::Row survey(InnerDecoder& inner, std::size_t bytes, std::size_t count);
    void keep_likeliest(std::size_t count);
    const SoftPlan::Branch& survivor(const SoftPlan& plan, std::size_t step,
                                     std::size_t state) const
    {
        return plan.into[state * plan.fan + d_decisions[step * plan.row() + state]];
    }
    template <std::size_t fixed_k>
    void trace_events(const SoftPlan& plan, std::size_t longest, std::size_t first_bit);

    Bytes d_decisions; // [step][state]
    std::vector<LosingBranch> d_losers;
    std::size_t d_count = 0; // of those
    float d_least_probability = 0;
    Bytes d_best;
    std::vector<Event> d_events;
    std::vector<std::uint32_t> d_flips;
};

} // namespace gr::viterbi
