// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coders/symbol_history.h"

namespace gr::viterbi {

/// Turns the symbols that a path shifts into the registers into message bits.
class MessageWriter
{
public:
    MessageWriter(const Code& code, const Trellis& trellis, bool packed, bool differential = false);

    /// Returns the bytes written, at most size_of(path.steps).
    std::size_t write(const Decided& path, std::uint8_t* message);
    /// Pads and writes a partial byte, if there is one, and is ready for a new stream.
    std::size_t flush(std::uint8_t* message);

    std::size_t size_of(std::size_t steps) const;
    /// The output item that holds a step's first bit.
    std::uint64_t item_of(std::uint64_t step) const;

private:
    const std::uint8_t* undo_feedback(const Decided& path);
    void undo_differential(std::uint8_t* bits, std::size_t count);

    const Trellis& d_trellis;
    bool d_packed;
    bool d_differential;
    Bytes d_fed_back; // for each age from 1, the inputs that feed it back; empty if none do
    SymbolHistory d_history;
    Bytes d_inputs;
    Bytes d_bits; // a partial byte's, then those in hand
    std::size_t d_spare_bits = 0;
    std::uint8_t d_last_bit = 0;
};

} // namespace gr::viterbi
