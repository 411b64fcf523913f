#pragma once

#include "codeblock.h"
#include "support/refuse.h"

namespace gr::viterbi {

/// Wraps payloads into the packed bits that go to the inner encoder.
class Framer
{
public:
    explicit Framer(const CcsdsFormat& format)
        : d_codeblock(format), d_differential(format.differential)
    {
    }

    Bytes wrap(Items payload)
    {
        if (payload.count != d_codeblock.payload_size())
            refuse("it has ", payload.count, " bytes, but frame_bytes=", d_codeblock.payload_size(),
                   "; every frame of a link has the same size");
        Bytes frame = d_codeblock.encode(static_cast<const std::uint8_t*>(payload.data));
        for (std::size_t shift = 0; shift < marker_bits; shift += 8)
            frame.insert(frame.begin(), static_cast<std::uint8_t>(sync_marker >> shift));
        for (std::size_t i = 0; d_differential && i < frame.size(); ++i)
            frame[i] = as_levels(frame[i]);
        return frame;
    }

private:
    /// NRZ-M: each 1 changes the level.
    std::uint8_t as_levels(std::uint8_t bits)
    {
        std::uint8_t levels = 0;
        for (int bit = 7; bit >= 0; --bit) {
            d_level ^= bits >> bit & 1;
            levels = levels << 1 | d_level;
        }
        return levels;
    }

    Codeblock d_codeblock;
    bool d_differential;
    std::uint8_t d_level = 0;
};

} // namespace gr::viterbi
