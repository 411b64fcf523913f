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
    Row& no_outer_code() { return set(format.parity, 0); }
    Row& no_randomiser() { return set(format.randomiser, 0); }
    Row& recorded() { return set(is_recorded, true); }

    /// These also give the usual symbol rate.
    Row& bpsk(double baud) { return sent_as(Modulation::bpsk, baud); }
    Row& qpsk(double baud) { return sent_as(Modulation::qpsk, baud); }
    Row& oqpsk(double baud) { return sent_as(Modulation::oqpsk, baud); }
    Row& dbpsk(double baud) { return bpsk(baud).set(waveform, +"dbpsk"); }
    Row& fsk(double baud) { return bpsk(baud).set(waveform, +"fsk"); }
    Row& sent_as(Modulation kind, double baud) { return modulation(kind).set(symbol_rate, baud); }

    template <class Field>
    Row& set(Field& field, Field value)
    {
        field = std::move(value);
        return *this;
    }
};

Row row(const char* name, const char* title) { return Row{{name, title, {}}}.payload(223); }

/// The weather satellites' usual frame of 1,024 bytes, with no output of the code inverted.
Row cadu(const char* name, const char* title)
{
    return row(name, title).code("ccsds_uninverted").payload(892).interleave(4);
}

Row dvb_s(const char* name, const char* title, const char* code)
{
    Row link = row(name, title).code(code).sync_word("47").payload(188).conventional_basis();
    link.format.parity = 16;
    link.format.randomiser = 32767;
    return link.framing(Framing::dvb_s).modulation(Modulation::qpsk);
}

} // namespace

const std::vector<NamedLink>& link_catalogue()
{
    // clang-format off
    static const std::vector<NamedLink> links = {
        row("ccsds", "CCSDS concatenated"),
        row("by70_1", "BY70-1")
            .payload(114).conventional_basis().nrzm().bpsk(9600).recorded(),
        cadu("meteor_lrpt", "Meteor-M LRPT")
            .conventional_basis().qpsk(72'000).recorded(),
        cadu("meteor_lrpt_nrzm", "Meteor-M LRPT with NRZ-M")
            .conventional_basis().nrzm().oqpsk(72'000).recorded(),
        cadu("meteor_lrpt_80k", "Meteor-M LRPT at 80k, interleaved")
            .conventional_basis().nrzm().framing(Framing::meteor_80k).oqpsk(80'000).recorded(),
        cadu("goes_hrit", "GOES-R HRIT")
            .nrzm().bpsk(927'000),
        row("usp", "Unified SPUTNIX Protocol")
            .framing(Framing::usp).sync_word("5072f64b2d90b1f5").fsk(9600).recorded(),
        row("ao40", "AO-40 FEC (FUNcube)")
            .framing(Framing::ao40).sync_word("fe1de592044c5d6c")
            .payload(256).interleave(2).conventional_basis().dbpsk(1200).recorded(),
        row("ao40_short", "AO-40 FEC, short frames (SMOG-P)")
            .framing(Framing::ao40_short).sync_word("fe1de592044c5")
            .payload(128).conventional_basis().fsk(1250).recorded(),
        row("ccsds_rs", "CCSDS Reed-Solomon, with no inner code")
            .code("none"),
        row("lilacsat1", "LilacSat-1")
            .payload(116).no_outer_code().nrzm().bpsk(9600).recorded(),

        // These follow SatDump's pipelines.
        cadu("goes_lrit", "GOES-N LRIT")
            .bpsk(293'000),
        cadu("gk2a_lrit", "GK-2A LRIT")
            .bpsk(128'000),
        cadu("gk2a_hrit", "GK-2A HRIT")
            .qpsk(3'000'000),
        cadu("elektro_lrit", "Elektro-L LRIT")
            .bpsk(294'000),
        cadu("elektro_hrit", "Elektro-L HRIT")
            .oqpsk(1'150'000),
        cadu("metop_ahrpt", "MetOp AHRPT")
            .code("wifi_3_4").framing(Framing::metop).qpsk(2'333'333),
        cadu("npp_hrd", "Suomi NPP and NOAA-20 HRD")
            .nrzm().qpsk(15'000'000),
        cadu("jpss_hrd", "JPSS-2 (NOAA-21) HRD")
            .payload(1115).interleave(5).nrzm().oqpsk(25'000'000),
        cadu("fengyun3_ahrpt", "FengYun-3 AHRPT")
            .code("ccsds_3_4").nrzm().framing(Framing::fengyun3).modulation(Modulation::qpsk),
        cadu("terra_db", "Terra direct broadcast")
            .code("ccsds").nrzm().framing(Framing::terra).bpsk(26'250'000),
        row("coriolis_db", "Coriolis direct broadcast")
            .code("ccsds_uninverted").sync_word("352ef853").payload(1020).no_outer_code()
            .no_randomiser().bpsk(512'000),

        dvb_s("dvb_s_1_2", "DVB-S at rate 1/2", "dvb_1_2"),
        dvb_s("dvb_s_2_3", "DVB-S at rate 2/3", "dvb_2_3"),
        dvb_s("dvb_s_3_4", "DVB-S at rate 3/4", "dvb_3_4"),
        dvb_s("dvb_s_5_6", "DVB-S at rate 5/6", "dvb_5_6"),
        dvb_s("dvb_s_7_8", "DVB-S at rate 7/8", "dvb_7_8"),
    };
    // clang-format on
    return links;
}

} // namespace gr::viterbi
