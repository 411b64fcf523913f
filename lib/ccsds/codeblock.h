#pragma once

#include <gnuradio/viterbi/ccsds_format.h>
#include <gnuradio/viterbi/codec/options.h>

#include <array>
#include <memory>

namespace gr::viterbi {

constexpr std::uint32_t sync_marker = 0x1ACFFC1D;
constexpr std::size_t marker_bits = 32;

/// What follows the marker: interleaved Reed-Solomon (255,223) codewords, randomised.
class Codeblock
{
public:
    /// Wrong bytes that each codeword can lose.
    static constexpr std::size_t correctable = 16;

    /// Refuses a format that the standard does not have.
    explicit Codeblock(const CcsdsFormat& format);

    std::size_t payload_size() const { return d_payload_size; }
    std::size_t size() const { return d_noise.size(); }
    std::size_t interleave() const { return d_interleave; }

    Bytes encode(const std::uint8_t* payload) const;
    /// Turns a received block into its payload, and returns the bytes corrected.
    /// Returns nothing if any codeword is past correcting.
    std::optional<int> decode(Bytes& block) const;

private:
    using Codeword = std::array<std::uint8_t, 255>;
    /// A codeword of the block, in the conventional basis, behind the zeros of shortening.
    Codeword extract(const Bytes& block, std::size_t index) const;
    void insert(const Codeword& word, std::size_t index, Bytes& block) const;
    void randomise(Bytes& block) const;

    std::size_t d_interleave;
    std::size_t d_payload_size;
    std::size_t d_padding; // zeros ahead of each codeword, which are not sent
    Bytes d_noise;
    std::array<std::uint8_t, 256> d_to_sent{};
    std::array<std::uint8_t, 256> d_from_sent{};
    std::unique_ptr<void, void (*)(void*)> d_reed_solomon;
};

} // namespace gr::viterbi
