#include "code/catastrophic.h"

#include <gnuradio/viterbi/codec/trellis.h>

#include "code/puncturing.h"
#include "code/taps.h"
#include "support/refuse.h"

namespace gr::viterbi {
namespace {

constexpr std::size_t most_branches = std::size_t{1} << 24;

bool is_single_register(const Code& code)
{
    return code.k() == 1 && code.puncture().empty() && code.feedback().empty();
}

bool can_tell(const Code& code)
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
                common ^= other << (__builtin_clzll(other) - __builtin_clzll(common));
        }
    }
    return (common & (common - 1)) != 0;
}

/// Looks for a path, endless both ways, that sends only zeros although its message has a 1.
class SilentPaths
{
public:
    explicit SilentPaths(const Code& code) : d_trellis(code), d_inverted(inverted_outputs(code))
    {
        const Puncturing puncturing(code);
        d_sent.resize(puncturing.period());
        for (std::size_t position = 0; position < d_sent.size() * code.n(); ++position)
            if (puncturing.sends(position))
                d_sent[position / code.n()] |= 1U << position % code.n();
        d_alive.assign(d_sent.size() * d_trellis.states, true);
    }

    bool carry_a_message()
    {
        while (prune()) {
        }
        bool found = false;
        each_silent_branch([&](std::size_t, std::size_t, bool has_input) { found |= has_input; });
        return found;
    }

private:
    template <class Visit>
    void each_silent_branch(Visit visit) const
    {
        for (std::size_t phase = 0; phase < d_sent.size(); ++phase) {
            const std::size_t before = phase * d_trellis.states;
            const std::size_t after = (phase + 1) % d_sent.size() * d_trellis.states;
            for (std::size_t i = 0; i < d_trellis.branches.size(); ++i) {
                const Trellis::Branch& branch = d_trellis.branches[i];
                const std::size_t from = before + branch.from;
                const std::size_t to = after + (i >> d_trellis.k);
                if (((branch.output ^ d_inverted) & d_sent[phase]) == 0 && d_alive[from] &&
                    d_alive[to])
                    visit(from, to, branch.input != 0);
            }
        }
    }

    /// Drops the nodes that no silent branch enters or none leaves. Returns whether any went.
    bool prune()
    {
        std::vector<bool> left(d_alive.size());
        std::vector<bool> entered(d_alive.size());
        each_silent_branch([&](std::size_t from, std::size_t to, bool) {
            left[from] = true;
            entered[to] = true;
        });
        bool dropped = false;
        for (std::size_t node = 0; node < d_alive.size(); ++node)
            if (d_alive[node] && !(left[node] && entered[node])) {
                d_alive[node] = false;
                dropped = true;
            }
        return dropped;
    }

    Trellis d_trellis;
    unsigned d_inverted;
    std::vector<unsigned> d_sent; // for each step of the puncturing period, its sent outputs
    std::vector<bool> d_alive;    // for each such step and state
};

} // namespace

bool Code::is_catastrophic() const
{
    if (!can_tell(*this))
        refuse("code ", in_quotes(str()),
               " is past the limit for analysis: 65536 states, and 2^24 ",
               "branches in a puncturing period; shorten its registers or its pattern");
    if (is_single_register(*this))
        return share_a_factor(d_generators.front());
    return SilentPaths(*this).carry_a_message();
}

std::vector<std::string> code_warnings(const Code& code)
{
    if (!can_tell(code) || !code.is_catastrophic())
        return {};
    return {sentence("code ", in_quotes(code.str()), " is catastrophic: a few channel errors can ",
                     "cause endless message errors; check its generators and puncture pattern")};
}

} // namespace gr::viterbi
