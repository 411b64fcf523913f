// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/code.h>

namespace gr::viterbi {

/// Sequential decoding by the stack (Zigangirov-Jelinek) algorithm, for a code with one input:
/// always extend the path with the best Fano metric. It needs no trellis.
///
/// That metric is the log, to base 2, of how much likelier the values are under a path than under
/// coin tosses, less the bits that chose the path. On values whose signs are coin tosses, some path
/// reaches b in at most one frame in 2^b, whatever their sizes.
class StackSearch
{
public:
    struct Found {
        Bytes message;
        float fano_metric;
    };

    StackSearch(const Code& code, std::size_t max_nodes);

    /// From state 0. `llrs` are natural, n for each step, and the steps past `message_steps` shift
    /// in zeros. Gives nothing once it has made `max_nodes` nodes.
    std::optional<Found> run(const std::vector<float>& llrs, std::size_t message_steps);

private:
    struct Node {
        std::uint32_t parent;
        std::uint32_t steps;
        std::uint32_t shift_register; ///< the bit that entered last is highest
    };
    using Open = std::pair<float, std::uint32_t>; // a metric, and its node

    Bytes message_to(std::uint32_t node, std::size_t message_steps) const;

    Code d_code;
    std::size_t d_max_nodes;
    std::vector<Node> d_nodes;
    std::vector<Open> d_heap;
};

} // namespace gr::viterbi
