// SPDX-License-Identifier: GPL-3.0-or-later
// The Unified SPUTNIX Protocol. An uncoded sync word and a length word, of 64 bits each, go before
// a codeblock that is encoded with no tail. The length word counts as part of the sync word here.

#include "framing/burst.h"

namespace gr::viterbi {
namespace {

constexpr std::size_t word_bits = 64;

class UspLayout : public BurstLayout
{
public:
    explicit UspLayout(const LinkFormat& link) : BurstLayout(link, Termination::truncated)
    {
        add_size(223, "24c8d69c061778af");
        add_size(48, "719d83c953422dfa");
    }

    /// USP's deframers keep the length word.
    std::vector<Offsets> cut_outs(const FrameVariant& variant) const override
    {
        return {variant.coded, offsets_between(word_bits, variant.length)};
    }

private:
    void add_size(std::size_t payload_size, const char* length_word)
    {
        const std::size_t coded_bits = 8 * (payload_size + format.parity) * format.code.n();
        add_variant(payload_size, bits_of_hex(format.marker + length_word),
                    {1, 2 * word_bits + coded_bits}, 2 * word_bits);
    }
};

} // namespace

std::unique_ptr<const Layout> make_usp_layout(const LinkFormat& format)
{
    return std::make_unique<UspLayout>(format);
}

} // namespace gr::viterbi
