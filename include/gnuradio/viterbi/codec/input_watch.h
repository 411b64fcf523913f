#pragma once

#include <gnuradio/viterbi/codec/options.h>

#include <array>
#include <string>

namespace gr::viterbi {

/// Notices 0/1 bits that are given as soft values.
class VITERBI_API InputWatch
{
public:
    void look(Input input, Items items);
    /// At the end of a stream or frame, a few values are enough to tell.
    void conclude();
    /// Adds the warning, the first time that there is one.
    void report(std::vector<std::string>& warnings);

private:
    template <class Item>
    void count(const Item* items, std::size_t size);

    std::array<std::size_t, 2> d_seen{}; // zeros and ones
    bool d_watching = true;
    bool d_found = false;
};

} // namespace gr::viterbi
