#include <gnuradio/viterbi/codec/input_watch.h>

#include <algorithm>
#include <utility>

namespace gr::viterbi {

template <class Item>
void InputWatch::count(const Item* items, std::size_t size)
{
    constexpr std::size_t enough = 32;
    for (std::size_t i = 0; i < size && d_watching; ++i) {
        ++d_seen[items[i] == 0 ? 0 : 1];
        const bool is_bit = items[i] == 0 || items[i] == 1;
        d_found = is_bit && std::min(d_seen[0], d_seen[1]) >= enough;
        d_watching = is_bit && !d_found;
    }
}

void InputWatch::look(Input input, Items items)
{
    if (input.kind == InputKind::float32)
        count(static_cast<const float*>(items.data), items.count);
    else if (input.kind == InputKind::int8 ||
             (input.kind == InputKind::uint8 && input.soft_bits > 1))
        count(static_cast<const std::uint8_t*>(items.data), items.count);
}

void InputWatch::conclude()
{
    if (d_watching && d_seen[0] > 1 && d_seen[1] > 1) {
        d_found = true;
        d_watching = false;
    }
}

void InputWatch::report(std::vector<std::string>& warnings)
{
    if (std::exchange(d_found, false))
        warnings.emplace_back("the soft values are all 0 or 1, and will not decode; for bits use "
                              "input=\"hard\", with one byte for each");
}

} // namespace gr::viterbi
