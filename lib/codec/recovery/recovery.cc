// SPDX-License-Identifier: GPL-3.0-or-later
#include "recovery/recovery.h"

#include "search/list_search.h"
#include "support/bits.h"

#include <cmath>
#include <limits>
#include <numeric>

namespace gr::viterbi {
namespace {

// A true codeword's surprisal is the entropy on average, and seldom under three quarters of it.
constexpr double most_entropy_ratio = 1.3;
constexpr double safety_bits = 30; // see Recovery

double most_surprisal(const Codeblock& codeblock) { return 8.0 * codeblock.parity() - safety_bits; }

} // namespace

double Recovery::log_probability(const float* llrs)
{
    return d_inner.soft().total(true, llrs, d_inner.steps(), d_inner.start(), d_inner.end());
}

double Recovery::entropy()
{
    // As in thermodynamics, it follows from how the sum over all paths changes with the LLRs'
    // scale.
    constexpr float change = 1.0F / 16;
    const float* llrs = d_inner.llrs();
    d_posteriors.assign(llrs, llrs + d_inner.steps() * d_inner.soft().plan().columns);
    for (float& llr : d_posteriors)
        llr *= 1 + change;
    return d_total - (log_probability(d_posteriors.data()) - d_total) / change;
}

bool Recovery::accept(const Codeblock& codeblock, const Bytes& candidate, std::size_t word,
                      Bytes& block)
{
    const std::size_t stride = codeblock.codewords();
    d_inner.pin_bytes(candidate, word, stride);
    const double pinned = log_probability(d_inner.llrs());
    if (d_total - pinned >= most_surprisal(codeblock)) {
        d_inner.pin_bytes(candidate, word, stride, false);
        return false;
    }
    d_total = pinned;
    for (std::size_t i = word; i < block.size(); i += stride)
        block[i] = candidate[i];
    return true;
}

void Recovery::decide_bits(const Codeblock& codeblock)
{
    SoftSearch& soft = d_inner.soft();
    const SoftPlan& plan = soft.plan();
    const std::size_t steps = d_inner.steps();
    SoftSearch::Row alpha = d_inner.start();
    d_total = soft.run(
        true, d_inner.llrs(), steps, steps, alpha, d_inner.end(),
        soft.writing(plan.n, plan.n + plan.k, with_room(d_posteriors, steps * plan.columns)));
    d_total += soft.joined(true, alpha, d_inner.end());
    d_likeliest.resize(codeblock.size());
    d_reliabilities.resize(codeblock.size());
    for (std::size_t byte = 0; byte < codeblock.size(); ++byte) {
        unsigned bits = 0;
        float least = std::numeric_limits<float>::max();
        for (std::size_t bit = 8 * byte; bit < 8 * byte + 8; ++bit) {
            const float llr = d_posteriors[d_inner.llr_of(bit)];
            bits = 2 * bits + (llr > 0 ? 1 : 0);
            least = std::min(least, std::abs(llr));
        }
        d_likeliest[byte] = bits;
        d_reliabilities[byte] = least;
    }
}

bool Recovery::try_erasures(const Codeblock& codeblock, std::size_t word, Bytes& block)
{
    Bytes order(codeblock.word_size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
        return d_reliabilities[a * codeblock.codewords() + word] <
               d_reliabilities[b * codeblock.codewords() + word];
    });
    // With more erasures nearly every word passes, and only costs a test.
    for (std::size_t count = 0; count + 4 <= codeblock.parity(); count += 2) {
        Bytes candidate = d_likeliest;
        if (codeblock.correct(candidate, word, Bytes(order.data(), order.data() + count)) &&
            accept(codeblock, candidate, word, block))
            return true;
    }
    return false;
}

bool Recovery::solve(const Codeblock& codeblock, Bytes& block, std::vector<std::size_t> open,
                     Effort effort)
{
    for (std::size_t word = 0; word < codeblock.codewords(); ++word)
        if (std::find(open.begin(), open.end(), word) == open.end())
            d_inner.pin_bytes(block, word, codeblock.codewords());
    const auto close_any = [&](auto attempt) {
        const std::size_t before = open.size();
        open.erase(std::remove_if(open.begin(), open.end(), attempt), open.end());
        return open.size() < before;
    };
    while (!open.empty()) {
        decide_bits(codeblock);
        if (close_any([&](std::size_t word) { return try_erasures(codeblock, word, block); }))
            continue;
        if (effort != Effort::full ||
            entropy() - d_inner.erased_bits_outside() >
                most_entropy_ratio * most_surprisal(codeblock) * open.size())
            return false;
        d_events.gather(d_inner, codeblock.size(), open.size());
        bool is_first = true; // the next are far cheaper to find once it is pinned
        if (!close_any([&](std::size_t word) {
                const bool found =
                    is_first &&
                    d_solver.solve(codeblock, d_events, word, [&](const Bytes& candidate) {
                        return accept(codeblock, candidate, word, block);
                    });
                is_first = is_first && !found;
                return found;
            }))
            return false;
    }
    return true;
}

bool Recovery::try_list(const Codeblock& codeblock, Bytes& block, Effort effort)
{
    constexpr int long_list = 1024;
    constexpr int short_list = 4;
    const std::size_t size =
        std::min(codeblock.crc()->max_list_size(), effort == Effort::full ? long_list : short_list);
    SoftSearch& soft = d_inner.soft();
    const std::size_t k = soft.plan().k;
    const std::size_t columns = soft.plan().columns;
    const std::size_t first = d_inner.index_of(0) / k;
    const std::size_t end = units_for(d_inner.index_of(8 * block.size()), k);
    ListSearch list(soft);
    if (!list.fits(end - first, size, false))
        return false;

    // Paths that differ only outside the block would waste the list.
    SoftSearch::Row before = d_inner.start();
    SoftSearch::Row after = d_inner.end();
    const float* llrs = d_inner.llrs();
    soft.sweep(false, false, llrs, first, before);
    soft.sweep(true, false, llrs + end * columns, d_inner.steps() - end, after);
    bool found = false;
    list.run(llrs + first * columns, end - first, before, after, size,
             [&](const Bytes& bits, double) {
                 pack_bits(&bits[d_inner.index_of(0) % k], 8 * block.size(), block.data());
                 return found = codeblock.passes_crc(block);
             });
    return found;
}

} // namespace gr::viterbi
