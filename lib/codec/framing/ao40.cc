// SPDX-License-Identifier: GPL-3.0-or-later
// AO-40 FEC, and its short form. The sync word fills the first column of a block interleaver, so it
// is spread through the whole frame.

#include "framing/burst.h"

namespace gr::viterbi {
namespace {

constexpr const char* sync_vector = "fe1de592044c5d6c0"; // of 65 bits

class Ao40Layout : public BurstLayout
{
public:
    Ao40Layout(const LinkFormat& link, BlockInterleaver interleaver, std::size_t first_coded)
        : BurstLayout(link, Termination::zero_tail)
    {
        Bytes sync_word = bits_of_hex(sync_vector);
        sync_word.resize(interleaver.rows);
        add_variant(*format.frame_bytes, std::move(sync_word), interleaver, first_coded);
    }
};

} // namespace

std::unique_ptr<const Layout> make_ao40_layout(const LinkFormat& format)
{
    return std::make_unique<Ao40Layout>(format, BlockInterleaver{65, 80}, 65);
}

std::unique_ptr<const Layout> make_ao40_short_layout(const LinkFormat& format)
{
    return std::make_unique<Ao40Layout>(format, BlockInterleaver{52, 51}, 80);
}

} // namespace gr::viterbi
