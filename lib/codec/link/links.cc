// SPDX-License-Identifier: GPL-3.0-or-later
// The one table of known links. grc/CMakeLists.txt reads the drop-down's options from this file, so
// keep each name and title on one line.

#include <gnuradio/viterbi/codec/link.h>

namespace gr::viterbi {

const std::vector<NamedLink>& link_catalogue()
{
    constexpr const char* usual = "1acffc1d";
    constexpr Basis dual = Basis::dual;
    constexpr Basis plain = Basis::conventional;
    constexpr Modulation bpsk = Modulation::bpsk;
    constexpr Modulation qpsk = Modulation::qpsk;
    constexpr Modulation oqpsk = Modulation::oqpsk;
    // clang-format off
    static const std::vector<NamedLink> links = {
        {"ccsds", "CCSDS concatenated",
         {"ccsds", usual, 223, 32, 1, dual, 255, false, bpsk, {}, Framing::stream}},
        {"by70_1", "BY70-1",
         {"ccsds", usual, 114, 32, 1, plain, 255, true, bpsk, {}, Framing::stream}},
        {"meteor_lrpt", "Meteor-M LRPT",
         {"meteor_lrpt", usual, 892, 32, 4, plain, 255, false, qpsk, {}, Framing::stream}},
        {"meteor_lrpt_nrzm", "Meteor-M LRPT with NRZ-M",
         {"meteor_lrpt", usual, 892, 32, 4, plain, 255, true, oqpsk, {}, Framing::stream}},
        {"meteor_lrpt_80k", "Meteor-M LRPT at 80k, interleaved",
         {"meteor_lrpt", usual, 892, 32, 4, plain, 255, true, oqpsk, {}, Framing::meteor_80k}},
        {"goes_hrit", "GOES-R HRIT",
         {"goes_hrit", usual, 892, 32, 4, dual, 255, true, bpsk, {}, Framing::stream}},
        {"usp", "Unified SPUTNIX Protocol",
         {"ccsds", "5072f64b2d90b1f5", 223, 32, 1, dual, 255, false, bpsk, {}, Framing::usp}},
        {"ao40", "AO-40 FEC (FUNcube)",
         {"ccsds", "fe1de592044c5d6c", 256, 32, 2, plain, 255, false, bpsk, {}, Framing::ao40}},
        {"ao40_short", "AO-40 FEC, short frames (SMOG-P)",
         {"ccsds", "fe1de592044c5", 128, 32, 1, plain, 255, false, bpsk, {}, Framing::ao40_short}},
    };
    // clang-format on
    return links;
}

} // namespace gr::viterbi
