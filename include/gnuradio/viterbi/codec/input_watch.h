// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/options.h>

#include <string>

namespace gr::viterbi {

/// Notices items that cannot be what their input kind says, and would decode to garbage.
class VITERBI_API InputWatch
{
public:
    /// Makes a watch for an encoder's message, which is then given as hard input.
    /// \return the new watch
    static InputWatch of_message();

    /// Looks at the next items, until it has seen enough to judge them.
    /// \param input the type of the received items
    /// \param items the items, of that type
    void look(Input input, Items items);
    /// Judges the items so far. Call it at the end of a stream or a frame, where a few must do.
    void conclude();

    /// Gives the warning, the first time that there is one.
    /// \param warnings the list to which it is appended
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
