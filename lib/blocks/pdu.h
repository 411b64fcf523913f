// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/options.h>

#include "support/refuse.h"

#include <pmt/pmt.h>

namespace gr::viterbi {

inline pmt::pmt_t corrected_errors_key() { return pmt::mp("corrected_errors"); }

/// A PDU's items, which last as long as it does. Refuses a message that is no PDU of this type.
inline Items items_of(const pmt::pmt_t& message, InputKind kind)
{
    if (!pmt::is_pair(message) || !pmt::is_dict(pmt::car(message)) ||
        !pmt::is_uniform_vector(pmt::cdr(message)))
        refuse("the message is not a PDU; send a pair of a dictionary and a vector");
    const pmt::pmt_t vector = pmt::cdr(message);
    if (kind == InputKind::float32 && !pmt::is_f32vector(vector))
        refuse("its vector is of the wrong type; send float32, or for bytes choose another input, ",
               "such as input=\"hard\"");
    if (kind == InputKind::complex && !pmt::is_c32vector(vector))
        refuse("its vector is of the wrong type; send complex64");
    const std::size_t item_size = Input(kind).item_size();
    if (item_size == 1 && !pmt::is_u8vector(vector) && !pmt::is_s8vector(vector))
        refuse("its vector is of the wrong type; send bytes");
    const std::size_t count = pmt::length(vector);
    std::size_t size = 0;
    return {count > 0 ? pmt::uniform_vector_elements(vector, size) : nullptr, count, item_size};
}

inline pmt::pmt_t make_pdu(const pmt::pmt_t& metadata, const Bytes& bytes)
{
    return pmt::cons(metadata, pmt::init_u8vector(bytes.size(), bytes));
}

} // namespace gr::viterbi
