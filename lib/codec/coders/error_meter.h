// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/convolver.h"
#include "search/stream_search.h"

namespace gr::viterbi {

/// Encodes a decided path again, to compare it with what was received.
class Reencoder
{
public:
    explicit Reencoder(const Code& code);

    /// Steps at the start of a path that only fill the registers.
    std::size_t lead_in() const { return d_memory; }
    /// The mother stream's bits for the steps after the lead-in, of which there must be one.
    /// The result lasts until the next call.
    const std::uint8_t* encode(const std::uint8_t* symbols, std::size_t steps);

private:
    int d_k;
    std::size_t d_memory;
    Convolver d_convolver;
    Bytes d_bits;
};

/// Estimates the channel error rate of the last decided steps, by re-encoding them and comparing
/// signs. Until it is asked, it only keeps copies.
class ErrorMeter
{
public:
    /// About how many values, punctured ones included, the rate is taken over.
    static constexpr std::size_t span = std::size_t{1} << 17;

    explicit ErrorMeter(const Code& code);

    void add(const Sample* values, const std::uint8_t* symbols, std::size_t steps);
    /// Says that the next steps do not follow the last ones.
    void skip();
    void reset();
    /// Nothing until a step can be judged.
    std::optional<double> error_rate();

private:
    struct Chunk {
        std::vector<Sample> values;
        Bytes symbols;
        bool counted = false;
        std::size_t errors = 0;
        std::size_t judged = 0;
    };
    void count(Chunk& chunk);

    std::size_t d_n;
    std::size_t d_chunk_steps;
    Reencoder d_reencoder;
    std::vector<Chunk> d_chunks; // a ring
    std::size_t d_current = 0;
};

} // namespace gr::viterbi
