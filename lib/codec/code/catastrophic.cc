// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/catastrophic.h"

#include <gnuradio/viterbi/codec/trellis.h>

#include "code/puncturing.h"
#include "code/taps.h"
#include "support/builtins.h"
#include "support/refuse.h"

namespace gr::viterbi {
namespace {

constexpr std::size_t most_branches = std::size_t{1} << 24; // bounds the test's time and memory

bool is_single_register(const Code& code)
{
    return code.k() == 1 && code.puncture().empty() && code.feedback().empty();
}

bool is_analysable(const Code& code)
{
    return is_single_register(code) ||
           (code.state_bits() <= limits::state_bits &&
            Puncturing(code).period() << (code.state_bits() + code.k()) <= most_branches);
}

/// Massey and Sain's test: whether the generators share a factor other than a delay.
bool share_a_factor(const Code::Row& generators)
{
    std::int64_t common = 0;
    for (std::int64_t other : generators) {
        while (other != 0) {
            if (common < other)
                std::swap(common, other);
            if (other != 0)
                common ^= other << (bit_width(common) - bit_width(other));
        }
    }
    return (common & (common - 1)) != 0;
}

/// Looks for a zero-weight loop in the state diagram: a path, endless both ways, that sends only
/// zeros although its message has a 1.
class ZeroOutputPaths
{
public:
    explicit ZeroOutputPaths(const Code& code) : d_trellis(code), d_inverted(inverted_outputs(code))
    {
        const Puncturing puncturing(code);
        d_sent.resize(puncturing.period());
        for (std::size_t position = 0; position < d_sent.size() * code.n(); ++position)
            if (puncturing.sends(position))
                d_sent[position / code.n()] |= 1U << position % code.n();
        d_alive.assign(d_sent.size() * d_trellis.states, true);
    }

    /// Drops the nodes that no zero-output branch enters or none leaves, each once, and sees what
    /// stays.
    bool carry_a_message()
    {
        std::vector<std::uint8_t> entering(d_alive.size());
        std::vector<std::uint8_t> leaving(d_alive.size());
        for (std::size_t node = 0; node < d_alive.size(); ++node)
            each_neighbour(node, true, [&](std::size_t next, bool) {
                ++leaving[node];
                ++entering[next];
            });
        std::vector<std::uint32_t> dropped;
        const auto drop_if_open = [&](std::size_t node) {
            if (d_alive[node] && (entering[node] == 0 || leaving[node] == 0)) {
                d_alive[node] = false;
                dropped.push_back(node);
            }
        };
        for (std::size_t node = 0; node < d_alive.size(); ++node)
            drop_if_open(node);
        while (!dropped.empty()) {
            const std::size_t node = dropped.back();
            dropped.pop_back();
            for (const bool forward : {true, false})
                each_neighbour(node, forward, [&](std::size_t other, bool) {
                    --(forward ? entering : leaving)[other];
                    drop_if_open(other);
                });
        }
        bool found = false;
        for (std::size_t node = 0; node < d_alive.size(); ++node)
            if (d_alive[node])
                each_neighbour(node, true,
                               [&](std::size_t, bool has_input) { found |= has_input; });
        return found;
    }

private:
    /// Calls visit(other node, whether the message has a 1) for each zero-output branch to a live
    /// node.
    template <class Visit>
    void each_neighbour(std::size_t node, bool forward, Visit visit) const
    {
        const std::size_t phases = d_sent.size();
        const std::size_t phase = node >> d_trellis.state_bits;
        const std::size_t state = node & (d_trellis.states - 1);
        const std::size_t other_phase = (phase + (forward ? 1 : phases - 1)) % phases;
        for (std::size_t choice = 0; choice < d_trellis.fan_in; ++choice) {
            const std::size_t index =
                forward ? d_trellis.leaving(state, choice) : state << d_trellis.k | choice;
            const Trellis::Branch& branch = d_trellis.branches[index];
            const std::size_t other =
                other_phase * d_trellis.states + (forward ? index >> d_trellis.k : branch.from);
            if (((branch.output ^ d_inverted) & d_sent[forward ? phase : other_phase]) == 0 &&
                d_alive[other])
                visit(other, branch.input != 0);
        }
    }

    Trellis d_trellis;
    unsigned d_inverted;
    std::vector<unsigned> d_sent; // for each step of the puncturing period, its sent outputs
    std::vector<bool> d_alive;    // for each such step and state
};

} // namespace

bool Code::is_catastrophic() const
{
    if (!is_analysable(*this))
        refuse("code ", in_quotes(str()),
               " exceeds the limit for analysis: 65536 states, and 2^24 ",
               "branches in a puncturing period; shorten its registers or its pattern");
    if (is_single_register(*this))
        return share_a_factor(d_generators.front());
    return ZeroOutputPaths(*this).carry_a_message();
}

std::vector<std::string> code_warnings(const Code& code)
{
    if (!is_analysable(code) || !code.is_catastrophic())
        return {};
    return {sentence("code ", in_quotes(code.str()), " is catastrophic: a few channel errors can ",
                     "cause endless message errors; check its generators and puncture pattern")};
}

} // namespace gr::viterbi
