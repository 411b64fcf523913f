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
    /// For a block of `bytes`, of which some codewords are not yet pinned.
    void gather(InnerDecoder& inner, std::size_t bytes, std::size_t open_codewords);

    /// The best path's block.
    const Bytes& best() const { return d_best; }
    std::size_t size() const { return d_events.size(); }
    float probability(std::size_t event) const { return d_losers[event].probability; }
    /// Calls visit(place, flips) for an event's bytes in one of the block's interleaved codewords.
    template <class Visit>
    void for_bytes(std::size_t event, std::uint32_t word, std::uint32_t codewords,
                   Visit visit) const
    {
        const Event& own = d_events[event];
        // A whole round is added, so that nothing is negative.
        const std::uint32_t shifted = own.last_byte + codewords - word;
        std::uint32_t place = shifted / codewords;
        for (std::uint32_t i = own.first + shifted % codewords; i < own.end; i += codewords)
            visit(--place, d_flips[i]);
    }

private:
    /// Its bytes are in d_flips, the last one first.
    struct Event {
        std::uint32_t last_byte; ///< in the block
        std::uint32_t first;
        std::uint32_t end;
    };
    /// Some steps of a path.
    struct Stretch {
        std::uint32_t bits;  ///< of the message, the last one lowest
        std::uint32_t start; ///< the state before them
    };

    /// Fills the decisions, and finds the `count` likeliest losing branches. Returns the last
    /// alpha.
    SoftSearch::Row survey(InnerDecoder& inner, std::size_t bytes, std::size_t count);
    void keep_likeliest(std::size_t count);
    std::size_t best_into(const SoftPlan& plan, std::size_t step, std::size_t state) const
    {
        return state * plan.fan + d_decisions[step * plan.row() + state];
    }
    /// The steps from `first` to `last` of the path whose last branch is given.
    template <std::size_t fixed_k>
    Stretch follow(const SoftPlan& plan, std::size_t branch, std::size_t first,
                   std::size_t last) const;
    template <std::size_t fixed_k>
    void trace_events(const SoftPlan& plan, std::size_t longest, std::size_t first_bit);

    Bytes d_decisions; // [step][state]
    std::vector<LosingBranch> d_losers;
    std::size_t d_count = 0; // of those
    float d_least_probability = 0;
    Bytes d_best;
    std::vector<Event> d_events;
    Bytes d_flips;
    std::vector<Stretch> d_hops; // [hop][state]: the survivors' eight steps, once they are needed
};

} // namespace gr::viterbi
