// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/tcm_branches.h"

namespace gr::viterbi {

class TcmEncoder::Impl
{
public:
    explicit Impl(const Tcm& tcm) : d_tcm(tcm), d_k(tcm.code().k()), d_n(tcm.code().n())
    {
        const std::vector<TcmBranch> branches = tcm_branches(tcm, Trellis(tcm.code()));
        d_by_message.resize(branches.size());
        for (std::size_t i = 0; i < branches.size(); ++i)
            d_by_message[i >> d_k << d_k | branches[i].message] = branches[i];
    }

    Points push(const std::uint8_t* bits, std::size_t count)
    {
        const int width = d_tcm.bits_per_symbol();
        Points points;
        points.reserve(count / width + 1);
        for (std::size_t i = 0; i < count; ++i) {
            d_symbol = 2 * d_symbol + (bits[i] & 1);
            if (++d_held < width)
                continue;
            const TcmBranch& branch = d_by_message[d_state << d_k | d_symbol % (1U << d_k)];
            points.push_back(d_tcm.constellation()[d_symbol >> d_k << d_n | branch.subset]);
            d_state = branch.to;
            d_symbol = d_held = 0;
        }
        return points;
    }

    Points flush()
    {
        const Bytes padding(d_held > 0 ? d_tcm.bits_per_symbol() - d_held : 0);
        Points last = push(padding.data(), padding.size());
        reset();
        return last;
    }

    void reset() { d_state = d_symbol = d_held = 0; }

private:
    Tcm d_tcm;
    int d_k;
    int d_n;
    std::vector<TcmBranch> d_by_message; // [state left][message]
    unsigned d_state = 0;
    unsigned d_symbol = 0;
    int d_held = 0; // bits in d_symbol
};

TcmEncoder::TcmEncoder(const Tcm& tcm) : d_impl(std::make_unique<Impl>(tcm)) {}
TcmEncoder::~TcmEncoder() = default;

Points TcmEncoder::push(const std::uint8_t* bits, std::size_t count)
{
    return d_impl->push(bits, count);
}

Points TcmEncoder::flush() { return d_impl->flush(); }
void TcmEncoder::reset() { d_impl->reset(); }

} // namespace gr::viterbi
