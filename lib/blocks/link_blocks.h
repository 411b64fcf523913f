// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What the link blocks share with their covers, ccsds_encoder and ccsds_decoder.

#include <gnuradio/viterbi/ccsds_format.h>
#include <gnuradio/viterbi/link_decoder.h>

#include "pdu.h"

namespace gr::viterbi {

enum class Metadata {
    full,
    brief ///< ccsds_decoder's three keys, and "checked" or "recovered" only where they are unusual
};

link_decoder::sptr make_link_decoder(const Link& link, const LinkOptions& options, Metadata kind);

inline pmt::pmt_t pdu_of(const Frame& frame, Metadata kind, pmt::pmt_t facts = pmt::make_dict())
{
    const bool is_new = pmt::is_null(facts); // and so has no key to search for
    const auto add = [&](bool is_unusual, const char* key, const pmt::pmt_t& value) {
        if (is_unusual || kind == Metadata::full)
            facts = is_new ? pmt::acons(pmt::mp(key), value, facts)
                           : pmt::dict_add(facts, pmt::mp(key), value);
    };
    add(true, "inverted", pmt::from_bool(frame.inverted));
    add(true, "marker_errors", pmt::from_long(frame.marker_errors));
    add(true, "corrected_bytes", pmt::from_long(frame.corrected_bytes));
    add(!frame.checked, "checked", pmt::from_bool(frame.checked));
    add(frame.recovered, "recovered", pmt::from_bool(frame.recovered));
    add(false, "ebn0_db", pmt::from_double(frame.ebn0_db));
    // A long has 32 bits on 32-bit ARM and on Windows.
    const auto offset = static_cast<long>(frame.offset);
    add(false, "offset",
        offset == frame.offset ? pmt::from_long(offset) : pmt::from_uint64(frame.offset));
    return make_pdu(facts, frame.payload);
}

inline Link link_of(const Code& code, const CcsdsFormat& ccsds,
                    Modulation modulation = Modulation::bpsk)
{
    LinkFormat format;
    format.code = code;
    format.frame_bytes = ccsds.frame_bytes;
    format.interleave = ccsds.interleave;
    format.basis = ccsds.dual_basis ? Basis::dual : Basis::conventional;
    format.randomiser = ccsds.randomiser ? 255 : 0;
    format.differential = ccsds.differential;
    format.modulation = modulation;
    return format;
}

} // namespace gr::viterbi
