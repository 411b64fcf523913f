// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/options.h>

#include <string>

namespace gr::viterbi {

/// Notices items that cannot be what their input kind says, and would decode to garbage.
class VITERBI_API InputWatch
{
public:
    /// For an encoder's message, which is given as hard input.
    static InputWatch of_message();

    void look(Input input, Items items);
    /// At the end of a stream or frame, a few values are enough to tell.
    void conclude();
    /// Adds the warning, the first time that there is one.
    void report(std::vector<std::string>& warnings);

private:
    template <class Item>
    void look_at(const Item* items, std::size_t count);
    bool is_plausible(double value) const;
    std::string diagnosis() const;
    std::string diagnosis_of_bits() const;

    Input d_input;
    std::vector<float> d_seen; // while nothing has spoken for the items
    bool d_is_message = false;
    bool d_watching = true;
    std::string d_found;
};

} // namespace gr::viterbi
