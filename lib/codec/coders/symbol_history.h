// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/stream_search.h"
#include "support/aligned.h"

#include <algorithm>
#include <cstring>

namespace gr::viterbi {

/// Joins each piece of a path to the symbols that were in the registers when it began.
class SymbolHistory
{
public:
    explicit SymbolHistory(const Trellis& trellis) : d_trellis(trellis) {}

    /// The path's symbols. Indices down to -memory are valid too, until the next call.
    const std::uint8_t* extend(const Decided& path)
    {
        const int memory = d_trellis.memory;
        std::uint8_t* symbols = with_room(d_symbols, memory + path.steps) + memory;
        std::memmove(symbols - memory, symbols - memory + d_steps, memory);
        for (int age = 1; path.origin && age <= memory; ++age)
            symbols[-age] = d_trellis.past_symbol(*path.origin, age);
        std::copy_n(path.symbols, path.steps, symbols);
        d_steps = path.steps;
        return symbols;
    }

private:
    const Trellis& d_trellis;
    Bytes d_symbols;
    std::size_t d_steps = 0; // of the last piece
};

} // namespace gr::viterbi
