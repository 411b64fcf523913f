// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/api.h>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::viterbi {

/// The largest sizes that the library takes. Past one, it throws std::invalid_argument.
namespace limits {
constexpr int inputs = 4;             ///< of a code: its k
constexpr int outputs = 16;           ///< of a code: its n
constexpr int constraint_length = 32; ///< of one register, counting the input bit
constexpr int state_bits = 16;        ///< for decoding: 65,536 states
constexpr int depth = 4096;           ///< of a traceback, in steps
constexpr int threads = 64;           ///< of one decoder
constexpr std::size_t frame_values = std::size_t{1} << 24; ///< coded values in a frame
constexpr int payload_bytes = 65536;                       ///< of a link's frame
constexpr int list_size = 4096;                            ///< paths in list decoding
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

/// The type of the received items: soft or hard decisions.
struct VITERBI_API Input {
    /// Implicit, so that every `input` argument takes an InputKind.
    /// \param kind what an item holds
    /// \param soft_bits the bits of a uint8 soft decision, 1 to 8; other kinds ignore it
    /// \throws std::invalid_argument if `soft_bits` is out of range
    Input(InputKind kind = InputKind::float32, int soft_bits = 8);
    /// \return the size of one item, in bytes
    std::size_t item_size() const;

    InputKind kind; ///< what an item holds
    int soft_bits;  ///< the bits of a uint8 soft decision
};

/// How a frame starts and ends.
enum class Termination {
    zero_tail,  ///< starts and ends in state 0, after a tail of Code::memory() steps
    truncated,  ///< starts in state 0, with no tail
    tail_biting ///< starts in the state in which it ends
};

/// Which bit of a byte comes first: the most or the least significant.
enum class BitOrder { msb, lsb };

/// How coded bits were put on the carrier, which sets the phase ambiguities to resolve.
enum class Modulation { bpsk, qpsk, oqpsk };

/// The settings of a stream decoder.
struct DecoderOptions {
    Input input;                    ///< the type of the received items
    std::optional<int> depth;       ///< of the traceback, in steps; else Code::default_depth()
    std::optional<int> start_state; ///< if absent, joins the stream anywhere
    bool packed = false;            ///< eight message bits a byte, MSB first
    int threads = 1;                ///< that share the work; the bits are the same
};

/// The settings of a frame decoder.
struct FrameOptions {
    Termination termination = Termination::zero_tail; ///< how a frame starts and ends
    Input input;                                      ///< the type of the received items
    std::optional<std::size_t> length; ///< of the message, in bits; else found from the frame
    bool packed = false;               ///< eight message bits a byte, MSB first
    int threads = 1;                   ///< that share a batch of frames
    int start_state = 0;               ///< numbered as in Trellis
    std::optional<int> end_state = {}; ///< of a truncated frame, if it is known
};

/// The settings of a decoder that finds the alignment by itself.
struct AutoOptions {
    Input input;                              ///< the type of the received items
    Modulation modulation = Modulation::bpsk; ///< sets the alignments to try
    bool differential = false;                ///< undoes NRZ-M after decoding
    bool packed = false;                      ///< eight message bits a byte, MSB first
    bool squelch = false;                     ///< produces nothing while unlocked
};

/// Received items, borrowed from the caller.
struct Items {
    /// Borrows items of any type.
    /// \param data the first item
    /// \param count the number of items
    /// \param item_size the size of one item, in bytes
    Items(const void* data, std::size_t count, std::size_t item_size)
        : data(data), count(count), item_size(item_size)
    {
    }

    /// Borrows an array.
    /// \param data the first item
    /// \param count the number of items
    template <class T>
    Items(const T* data, std::size_t count) : Items(data, count, sizeof(T))
    {
    }

    /// Borrows a vector's items.
    /// \param items the vector, which must outlive this object
    template <class T>
    Items(const std::vector<T>& items) : Items(items.data(), items.size())
    {
    }

    /// Takes a part, without checking its bounds.
    /// \param first the index of the part's first item
    /// \param length the number of items in the part
    /// \return the part
    Items slice(std::size_t first, std::size_t length) const
    {
        return {static_cast<const char*>(data) + first * item_size, length, item_size};
    }

    const void* data;      ///< the first item
    std::size_t count;     ///< the number of items
    std::size_t item_size; ///< in bytes
};

/// Bytes, or bits that are stored one a byte.
using Bytes = std::vector<std::uint8_t>;

} // namespace gr::viterbi
