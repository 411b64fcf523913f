// SPDX-License-Identifier: GPL-3.0-or-later
#include "alignment/parity_checks.h"

#include "code/puncturing.h"
#include "code/taps.h"
#include "support/refuse.h"

#include <bitset>

namespace gr::viterbi {
namespace {

constexpr std::size_t longest_period = 256;
constexpr std::size_t longest_span = 512;

/// A sum of sent bits, and the same as a sum of the bits that entered the registers.
struct Sum {
    std::bitset<1024> entered; // counted back from the newest
    std::bitset<longest_span> sent;
    bool inverted = false;

    void add(const Sum& other)
    {
        entered ^= other.entered;
        sent ^= other.sent;
        inverted ^= other.inverted;
    }
};

/// The sent bit `back` places before `last`; nothing if it is too far back to write down.
std::optional<Sum> sent_bit(const Code& code, const Puncturing& puncturing, std::uint64_t last,
                            std::size_t back)
{
    const std::uint64_t position = puncturing.position_of(last - back);
    const std::uint64_t steps_back = puncturing.step_of(last) - position / code.n();
    const std::size_t output = position % code.n();
    Sum bit;
    if ((steps_back + code.memory() + 1) * code.k() > bit.entered.size())
        return {};
    for (int input = 0; input < code.k(); ++input)
        for (int age = 0; age <= code.memory(); ++age)
            bit.entered[(steps_back + age) * code.k() + input] =
                taps_age(code, code.generators()[input][output], input, age);
    bit.sent[back] = true;
    bit.inverted = code.invert()[output] != 0;
    return bit;
}

/// Gaussian elimination on ever earlier bits, until the bit at `last` is a sum of them.
std::optional<Sum> shortest_check(const Code& code, const Puncturing& puncturing,
                                  std::uint64_t last, std::size_t reach)
{
    std::optional<Sum> check = sent_bit(code, puncturing, last, 0);
    std::vector<std::pair<std::size_t, Sum>> basis; // each with the bit that it clears
    for (std::size_t back = 1; check && back < reach; ++back) {
        std::optional<Sum> bit = sent_bit(code, puncturing, last, back);
        if (!bit)
            break;
        for (const auto& [pivot, row] : basis)
            if (bit->entered[pivot])
                bit->add(row);
        if (bit->entered.none())
            continue;
        std::size_t pivot = 0;
        while (!bit->entered[pivot])
            ++pivot;
        basis.emplace_back(pivot, *bit);
        if (check->entered[pivot])
            check->add(*bit);
        if (check->entered.none())
            return check;
    }
    return {};
}

} // namespace

ParityChecks::ParityChecks(const Code& code)
{
    const Puncturing puncturing(code);
    period = puncturing.sent_in(puncturing.period());
    if (period > longest_period)
        refuse("the puncture pattern repeats only after ", period,
               " sent values, which exceeds the limit of ", longest_period,
               " for automatic sync; find the frames, and use a frame decoder");
    const double redundancy = std::max(1 - code.rate(), 1e-3);
    const std::size_t reach = std::min<std::size_t>(
        longest_span,
        static_cast<std::size_t>((code.state_bits() + code.k()) / redundancy) + 2 * period + 2);

    for (std::size_t place = 0; place < period; ++place) {
        const std::uint64_t last = longest_span * period + place;
        const auto bit = sent_bit(code, puncturing, last, 0);
        const auto two_before = sent_bit(code, puncturing, last, 2);
        if (bit && two_before && bit->entered == two_before->entered)
            repeated_share += 1.0 / static_cast<double>(period);

        const std::optional<Sum> sum = shortest_check(code, puncturing, last, reach);
        if (!sum)
            continue;
        ParityCheck& check = checks.emplace_back(ParityCheck{place, {}, sum->inverted});
        for (std::size_t back = 0; back < reach; ++back)
            if (sum->sent[back]) {
                check.taps.push_back(-static_cast<int>(back));
                span = std::max(span, back);
            }
    }
    if (checks.empty())
        refuse("code ", in_quotes(code.str()), " has too little redundancy for automatic ",
               "sync; use a lower rate, or a decoder that is given the alignment");
}

} // namespace gr::viterbi
