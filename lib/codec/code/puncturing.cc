// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/puncturing.h"

#include <numeric>

namespace gr::viterbi {

Puncturing::Puncturing(const Code& code) : d_n(code.n()), d_sent_before{0}
{
    const std::string pattern = code.puncture().empty() ? "1" : code.puncture();
    for (std::uint32_t place = 0; place < pattern.size(); ++place) {
        if (pattern[place] == '1')
            d_sent.push_back(place);
        d_sent_before.push_back(d_sent.size());
    }
    d_next_eight.resize(pattern.size());
    unsigned flags = 0;
    for (std::size_t place = pattern.size() + 8; place-- > 0;) {
        const std::size_t wrapped = place < pattern.size() ? place : place % pattern.size();
        flags = flags << 1 | (pattern[wrapped] == '1' ? 1 : 0);
        d_next_eight[wrapped] = flags;
    }
}

std::size_t Puncturing::period() const { return length() / std::gcd(length(), d_n); }

std::size_t Puncturing::drop(std::uint8_t* bits, std::size_t count, std::uint64_t position) const
{
    if (!drops_any())
        return count;
    const std::uint8_t* flags = d_next_eight.data();
    const std::size_t end = length();
    std::size_t place = position % end;
    std::size_t kept = 0;
    for (std::size_t i = 0; i < count; ++i) {
        bits[kept] = bits[i];
        kept += flags[place] & 1;
        place = place + 1 == end ? 0 : place + 1;
    }
    return kept;
}

} // namespace gr::viterbi
