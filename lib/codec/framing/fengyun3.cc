// SPDX-License-Identifier: GPL-3.0-or-later
// FengYun-3. The stream's bits are taken in pairs and coded differentially. The first of each pair
// goes through one inner coder to I, and the second through another to Q. Together the two coders
// are one code with two inputs, so the frames lie as in any stream.

#include "framing/stream.h"
#include "support/refuse.h"

namespace gr::viterbi {
namespace {

/// Two coders whose inputs, and whose outputs, take turns.
Code paired(const Code& code)
{
    std::vector<Code::Row> generators(2);
    std::vector<int> invert;
    for (int output = 0; output < code.n(); ++output) {
        const std::int64_t generator = code.generators()[0][output];
        generators[0].insert(generators[0].end(), {generator, 0});
        generators[1].insert(generators[1].end(), {0, generator});
        invert.insert(invert.end(), 2, code.invert()[output]);
    }
    std::string puncture;
    for (const char flag : code.puncture())
        puncture.append(2, flag);
    return {std::vector(2, code.constraint_lengths()[0]), generators, invert, {}, puncture};
}

LinkFormat with_paired_code(LinkFormat format)
{
    constexpr int longest = 7;
    const Code& code = format.code;
    if (code.k() > 1 || code.n() > 2 || !code.feedback().empty() || code.memory() >= longest)
        refuse("the framing fengyun3 cannot pair code ", in_quotes(code.str()), "; give the code ",
               "of I alone, of rate 1/2 or punctured, with no feedback and K up to ", longest);
    // The check on a weak Reed-Solomon word needs the soft decoder.
    if (!format.differential || format.modulation == Modulation::bpsk || format.parity == 16)
        refuse("the framing fengyun3 is differential, has I and Q, and has a parity of 32 or 0; ",
               "start from the link \"fengyun3_ahrpt\"");
    format.code = paired(code);
    return format;
}

class Fengyun3Layout : public StreamLayout
{
public:
    explicit Fengyun3Layout(const LinkFormat& link) : StreamLayout(with_paired_code(link), 2)
    {
        branch_code = link.code;
    }
};

} // namespace

std::unique_ptr<const Layout> make_fengyun3_layout(const LinkFormat& format)
{
    return std::make_unique<Fengyun3Layout>(format);
}

} // namespace gr::viterbi
