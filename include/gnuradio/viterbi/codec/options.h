// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/api.h>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::viterbi {

namespace limits {
constexpr int inputs = 4;
constexpr int outputs = 16;
constexpr int constraint_length = 32;
constexpr int state_bits = 16; ///< for decoding: 65,536 states
constexpr int depth = 4096;
constexpr int threads = 64;
constexpr std::size_t frame_values = std::size_t{1} << 24;
constexpr int payload_bytes = 65536;
constexpr int list_size = 4096;
constexpr int soft_state_bits = 14;       ///< for soft output and lists: 16,384 states
constexpr std::size_t nodes = 50'000'000; ///< of a sequential search
constexpr int points = 256;               ///< of a constellation
} // namespace limits

/// What a received item holds. In every kind, the higher value means 1.
enum class InputKind {
    float32, ///< any scale; 0 and NaN are erasures; an infinity is the strongest value
    int8,    ///< 0 is an erasure
    uint8,   ///< 0 is a sure 0, and 2^soft_bits - 1 a sure 1
    hard,    ///< only the lowest bit counts
    complex  ///< a float32 I,Q pair; for automatic sync and links only
};

struct VITERBI_API Input {
    Input(InputKind kind = InputKind::float32, int soft_bits = 8);
    std::size_t item_size() const;

    InputKind kind;
    int soft_bits;
};

enum class Termination {
    zero_tail,  ///< starts and ends in state 0, after a tail of Code::memory() steps
    truncated,  ///< starts in state 0, with no tail
    tail_biting ///< starts in the state in which it ends
};

enum class BitOrder { msb, lsb };

enum class Modulation { bpsk, qpsk, oqpsk };

struct DecoderOptions {
    Input input;
    std::optional<int> depth;       ///< in steps; Code::default_depth() if absent
    std::optional<int> start_state; ///< if absent, joins the stream anywhere
    bool packed = false;            ///< eight message bits a byte, MSB first
    int threads = 1;
};

struct FrameOptions {
    Termination termination = Termination::zero_tail;
    Input input;
    std::optional<std::size_t> length; ///< of the message, in bits; else found from the frame
    bool packed = false;
    int threads = 1;
    int start_state = 0;               ///< numbered as in Trellis
    std::optional<int> end_state = {}; ///< of a truncated frame, if it is known
};

struct AutoOptions {
    Input input;
    Modulation modulation = Modulation::bpsk;
    bool differential = false; ///< undoes NRZ-M after decoding
    bool packed = false;
    bool squelch = false; ///< produces nothing while unlocked
};

/// Received items, borrowed from the caller.
struct Items {
    Items(const void* data, std::size_t count, std::size_t item_size)
        : data(data), count(count), item_size(item_size)
    {
    }
    template <class T>
    Items(const T* data, std::size_t count) : Items(data, count, sizeof(T))
    {
    }
    template <class T>
    Items(const std::vector<T>& items) : Items(items.data(), items.size())
    {
    }
    Items slice(std::size_t first, std::size_t length) const
    {
        return {static_cast<const char*>(data) + first * item_size, length, item_size};
    }

    const void* data;
    std::size_t count;
    std::size_t item_size;
};

using Bytes = std::vector<std::uint8_t>;

} // namespace gr::viterbi
