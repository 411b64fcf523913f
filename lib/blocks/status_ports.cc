// SPDX-License-Identifier: GPL-3.0-or-later
#include "status_ports.h"

namespace gr::viterbi {

StatusPorts::StatusPorts(gr::basic_block& block, bool has_lock)
    : d_block(block), d_has_lock(has_lock)
{
    block.message_port_register_out(pmt::mp(status));
    block.message_port_register_out(pmt::mp(error_rate));
    if (has_lock)
        block.message_port_register_out(pmt::mp(locked));
}

bool StatusPorts::has_listener()
{
    const auto is_heard = [this](const char* port) {
        return !pmt::is_null(d_block.message_subscribers(pmt::mp(port)));
    };
    return is_heard(status) || is_heard(error_rate) || (d_has_lock && is_heard(locked));
}

bool StatusPorts::report_is_due()
{
    const auto now = std::chrono::steady_clock::now();
    if (now < d_next_report)
        return false;
    d_next_report = now + std::chrono::milliseconds(100);
    return has_listener();
}

void StatusPorts::publish(const pmt::pmt_t& facts, double channel_error_rate)
{
    const pmt::pmt_t key = pmt::mp("channel_error_rate");
    const pmt::pmt_t rate = pmt::from_double(channel_error_rate);
    d_block.message_port_pub(pmt::mp(status), pmt::dict_add(facts, key, rate));
    d_block.message_port_pub(pmt::mp(error_rate), pmt::cons(key, rate));
}

void StatusPorts::publish(double channel_error_rate)
{
    publish(pmt::make_dict(), channel_error_rate);
}

void StatusPorts::publish(const LinkStatus& link)
{
    pmt::pmt_t facts = pmt::make_dict();
    const auto add = [&](const char* key, const pmt::pmt_t& value) {
        facts = pmt::dict_add(facts, pmt::mp(key), value);
    };
    pmt::pmt_t others = pmt::make_vector(link.ambiguities.size(), pmt::PMT_NIL);
    for (std::size_t i = 0; i < link.ambiguities.size(); ++i)
        pmt::vector_set(others, i, pmt::mp(link.ambiguities[i].str()));
    add("ambiguities", others);
    add("q_inverted", pmt::from_bool(link.alignment.q_inverted));
    add("i_inverted", pmt::from_bool(link.alignment.i_inverted));
    add("q_delay", pmt::from_long(link.alignment.q_delay));
    add("offset", pmt::from_long(link.alignment.offset));
    add("hypothesis", pmt::mp(link.alignment.str()));
    add("locked", pmt::from_bool(link.locked));
    publish(facts, link.channel_error_rate);
    d_block.message_port_pub(pmt::mp(locked),
                             pmt::cons(pmt::mp(locked), pmt::from_bool(link.locked)));
}

} // namespace gr::viterbi
