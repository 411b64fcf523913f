// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/stack_search.h"

#include "support/builtins.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::viterbi {
namespace {

/// Fano's bit metric without its bias: log2(2 P(the bit)), given its LLR.
float bit_metric(float llr)
{
    constexpr float surest = 1e4;
    llr = std::isnan(llr) ? 0 : std::clamp(llr, -surest, surest);
    const float surprise = std::max(-llr, 0.0F) + std::log1p(std::exp(-std::abs(llr)));
    return llr == 0 ? 0 : 1 - surprise * static_cast<float>(M_LOG2E);
}

} // namespace

StackSearch::StackSearch(const Code& code, std::size_t max_nodes)
    : d_code(code), d_max_nodes(max_nodes)
{
}

std::optional<StackSearch::Found> StackSearch::run(const std::vector<float>& llrs,
                                                   std::size_t message_steps)
{
    const std::size_t n = d_code.n();
    const Code::Row& generators = d_code.generators().front();
    std::vector<std::array<float, 2>> bit_metrics(llrs.size()); // by the parity of the taps
    for (std::size_t i = 0; i < llrs.size(); ++i) {
        const float llr = d_code.invert()[i % n] != 0 ? -llrs[i] : llrs[i];
        bit_metrics[i] = {bit_metric(-llr), bit_metric(llr)};
    }

    const std::uint32_t newest = 1U << d_code.memory();
    d_nodes.assign(1, Node{});
    d_heap.assign(1, Open{});
    while (d_nodes[d_heap.front().second].steps * n < llrs.size()) {
        const auto [metric, index] = d_heap.front();
        std::pop_heap(d_heap.begin(), d_heap.end());
        d_heap.pop_back();
        const Node node = d_nodes[index];
        const bool is_choice = node.steps < message_steps;
        for (std::uint32_t bit = 0; bit <= (is_choice ? 1U : 0U); ++bit) {
            if (d_nodes.size() >= d_max_nodes)
                return {};
            const std::uint32_t shift_register = node.shift_register >> 1 | bit * newest;
            float next = metric - (is_choice ? 1.0F : 0.0F);
            for (std::size_t output = 0; output < n; ++output)
                next += bit_metrics[node.steps * n + output]
                                   [parity_of(shift_register & generators[output])];
            d_heap.emplace_back(next, d_nodes.size());
            std::push_heap(d_heap.begin(), d_heap.end());
            d_nodes.push_back({index, node.steps + 1, shift_register});
        }
    }
    return Found{message_to(d_heap.front().second, message_steps), d_heap.front().first};
}

Bytes StackSearch::message_to(std::uint32_t node, std::size_t message_steps) const
{
    const std::int64_t newest = std::int64_t{1} << d_code.memory();
    const std::int64_t taps = d_code.feedback().empty() ? newest : d_code.feedback().front();
    Bytes message(message_steps);
    for (; node != 0; node = d_nodes[node].parent)
        if (d_nodes[node].steps <= message_steps)
            message[d_nodes[node].steps - 1] = parity_of(d_nodes[node].shift_register & taps);
    return message;
}

} // namespace gr::viterbi
