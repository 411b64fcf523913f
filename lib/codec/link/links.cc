// SPDX-License-Identifier: GPL-3.0-or-later
// The one table of known links. grc/CMakeLists.txt reads the drop-down's options from this file, so
// keep each name and title on one line.

#include <gnuradio/viterbi/codec/link.h>

namespace gr::viterbi {
namespace {

/// A row of the table. It starts as CCSDS 131.0's format, and each call names a difference.
struct Row : NamedLink {
    Row& code(const char* text) { return set(format.code, Code(text)); }
    Row& sync_word(const char* digits) { return set(format.marker, std::string(digits)); }
    Row& payload(int bytes) { return set(format.frame_bytes, std::optional(bytes)); }
    Row& interleave(int depth) { return set(format.interleave, depth); }
    Row& conventional_basis() { return set(format.basis, Basis::conventional); }
    Row& nrzm() { return set(format.differential, true); }
    Row& modulation(Modulation kind) { return set(format.modulation, kind); }
    Row& framing(Framing kind) { return set(format.framing, kind); }

    template <class Field>
    Row& set(Field& field, Field value)
    {
        field = std::move(value);
        return *this;
    }
};

Row row(const char* name, const char* title) { return Row{{name, title, {}}}.payload(223); }

Row meteor(const char* name, const char* title)
{
    return row(name, title).code("meteor_lrpt").payload(892).interleave(4).conventional_basis();
}

} // namespace

const std::vector<NamedLink>& link_catalogue()
{
    // clang-format off
    static const std::vector<NamedLink> links = {
        row("ccsds", "CCSDS concatenated"),
        row("by70_1", "BY70-1")
            .payload(114).conventional_basis().nrzm(),
        meteor("meteor_lrpt", "Meteor-M LRPT")
            .modulation(Modulation::qpsk),
        meteor("meteor_lrpt_nrzm", "Meteor-M LRPT with NRZ-M")
            .nrzm().modulation(Modulation::oqpsk),
        meteor("meteor_lrpt_80k", "Meteor-M LRPT at 80k, interleaved")
            .nrzm().modulation(Modulation::oqpsk).framing(Framing::meteor_80k),
        row("goes_hrit", "GOES-R HRIT")
            .code("goes_hrit").payload(892).interleave(4).nrzm(),
        row("usp", "Unified SPUTNIX Protocol")
            .framing(Framing::usp).sync_word("5072f64b2d90b1f5"),
        row("ao40", "AO-40 FEC (FUNcube)")
            .framing(Framing::ao40).sync_word("fe1de592044c5d6c")
            .payload(256).interleave(2).conventional_basis(),
        row("ao40_short", "AO-40 FEC, short frames (SMOG-P)")
            .framing(Framing::ao40_short).sync_word("fe1de592044c5")
            .payload(128).conventional_basis(),
    };
    // clang-format on
    return links;
}

} // namespace gr::viterbi
