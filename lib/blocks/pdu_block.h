// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include "warner.h"

#include <optional>

namespace gr::viterbi {

/// Turns each PDU on port "in" into one on port "out", and drops those that it cannot.
class pdu_block : virtual public gr::block
{
protected:
    pdu_block()
    {
        message_port_register_in(pmt::mp("in"));
        message_port_register_out(d_out);
        set_msg_handler(pmt::mp("in"), [this](const pmt::pmt_t& message) { handle(message); });
    }

    /// Throws std::invalid_argument for a bad PDU. Gives nothing for one that fails its check.
    virtual std::optional<pmt::pmt_t> convert(const pmt::pmt_t& message) = 0;

private:
    void handle(const pmt::pmt_t& message)
    {
        try {
            if (const std::optional<pmt::pmt_t> result = convert(message))
                message_port_pub(d_out, *result);
        } catch (const std::logic_error& fault) { // also what pmt throws for broken metadata
            d_warner.dropped(d_logger, fault.what());
        }
    }

    pmt::pmt_t d_out = pmt::mp("out");
    DropWarner d_warner;
};

} // namespace gr::viterbi
