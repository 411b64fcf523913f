// SPDX-License-Identifier: GPL-3.0-or-later
#include "recovery/subset_search.h"

#include <algorithm>

namespace gr::viterbi {

void SubsetSearch::run(const std::vector<std::uint64_t>& hashes, std::uint64_t wanted,
                       const Take& take)
{
    if (wanted == 0) {
        take({});
        return;
    }
    const auto count = static_cast<std::uint32_t>(hashes.size());
    d_singles.clear(count);
    d_has_single.clear();
    for (std::uint32_t i = 0; i < count; ++i) {
        d_singles.add(hashes[i], i);
        d_has_single.add(hashes[i]);
    }
    if (const std::uint32_t one = find(wanted); one != HashTable::absent && take({one}))
        return;
    for (std::uint32_t i = 0; i < count; ++i)
        if (const std::uint32_t j = find(wanted ^ hashes[i]); j < i && take({i, j}))
            return;

    d_has_pair.clear();
    for (std::uint32_t i = 0; i < std::min(count, most_paired); ++i)
        for (std::uint32_t j = 0; j < i; ++j) {
            const std::uint64_t rest = wanted ^ hashes[i] ^ hashes[j];
            if (const std::uint32_t k = find(rest);
                k != HashTable::absent && k > i && take({i, j, k}))
                return;
            for (std::uint32_t k = d_has_pair.may_have(rest) ? 1 : j; k < j; ++k)
                if (const std::uint32_t l = find(rest ^ hashes[k]); l < k && take({i, j, k, l}))
                    return;
            d_has_pair.add(hashes[i] ^ hashes[j]);
        }
}

} // namespace gr::viterbi
