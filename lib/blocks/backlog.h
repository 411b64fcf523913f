// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/options.h>

#include <algorithm>
#include <deque>
#include <vector>

namespace gr::viterbi {

/// The items of a live input that wait for a busy decoder. A GNU Radio buffer this large would make
/// a File Source on a pipe wait for seconds, until it had filled half of it.
class Backlog
{
public:
    static constexpr std::size_t capacity = std::size_t{1} << 22;

    explicit Backlog(std::size_t item_size) : d_item_size(item_size) {}

    std::size_t size() const { return d_bytes.size() / d_item_size; }
    void clear() { d_bytes.clear(); }

    void add(Items items)
    {
        const auto* bytes = static_cast<const char*>(items.data);
        d_bytes.insert(d_bytes.end(), bytes, bytes + items.count * d_item_size);
    }

    /// The oldest items, which last until the next call.
    Items take(std::size_t most)
    {
        const std::size_t count = std::min(most, size());
        const auto end = d_bytes.begin() + static_cast<std::ptrdiff_t>(count * d_item_size);
        d_taken.resize(count * d_item_size);
        std::copy(d_bytes.begin(), end, d_taken.begin());
        d_bytes.erase(d_bytes.begin(), end);
        return {d_taken.data(), count, d_item_size};
    }

private:
    std::size_t d_item_size;
    std::deque<char> d_bytes;
    std::vector<char> d_taken;
};

} // namespace gr::viterbi
