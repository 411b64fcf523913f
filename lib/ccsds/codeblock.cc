#include "codeblock.h"

#include "support/bits.h"
#include "support/refuse.h"

#include <gnuradio/fec/api.h>
extern "C" {
#include <gnuradio/fec/rs.h>
}

#include <algorithm>

namespace gr::viterbi {
namespace {

// CCSDS 131.0-B, section 4.
constexpr unsigned field_polynomial = 0x187;
constexpr unsigned first_root = 112;
constexpr unsigned root_spacing = 11;
constexpr int dual_basis_exponent = 117;
constexpr int data_bytes = 223;
constexpr std::size_t parity_bytes = 32;

unsigned product(unsigned a, unsigned b)
{
    unsigned result = 0;
    for (; b != 0; b >>= 1) {
        result ^= (b & 1) * a;
        a = a << 1 ^ (a >> 7) * field_polynomial;
    }
    return result;
}

/// Berlekamp's coordinates: bit i, from the highest, is the trace of x times beta^i.
std::uint8_t in_dual_basis(unsigned x)
{
    unsigned beta = 1;
    for (int i = 0; i < dual_basis_exponent; ++i)
        beta = product(beta, 2);
    unsigned coordinates = 0;
    for (int bit = 0; bit < 8; ++bit, x = product(x, beta)) {
        unsigned trace = 0;
        for (unsigned i = 0, conjugate = x; i < 8; ++i, conjugate = product(conjugate, conjugate))
            trace ^= conjugate;
        coordinates = coordinates << 1 | trace;
    }
    return coordinates;
}

/// The sequence of x^8 + x^7 + x^5 + x^3 + 1, from all ones.
Bytes randomiser_sequence(std::size_t size)
{
    Bytes bits(8 * size, 1);
    for (std::size_t i = 8; i < bits.size(); ++i)
        bits[i] = bits[i - 1] ^ bits[i - 3] ^ bits[i - 5] ^ bits[i - 8];
    Bytes bytes(size);
    pack_bits(bits.data(), bits.size(), bytes.data());
    return bytes;
}

std::size_t checked_payload_size(const CcsdsFormat& format)
{
    if (format.interleave < 1 || format.interleave > 8)
        refuse("interleave=", format.interleave, " is out of range; use 1 to 8");
    const int most = data_bytes * format.interleave;
    const int size = format.frame_bytes.value_or(most);
    if (size < 1 || size > most || size % format.interleave != 0)
        refuse("frame_bytes=", size, " does not fit interleave=", format.interleave,
               "; give the payload's size without parity, a multiple of ", format.interleave,
               " up to ", most);
    return size;
}

} // namespace

Codeblock::Codeblock(const CcsdsFormat& format)
    : d_interleave(format.interleave), d_payload_size(checked_payload_size(format)),
      d_padding(data_bytes - d_payload_size / d_interleave),
      d_noise(d_payload_size + parity_bytes * d_interleave),
      d_reed_solomon(init_rs_char(8, field_polynomial, first_root, root_spacing, parity_bytes),
                     free_rs_char)
{
    if (!d_reed_solomon)
        throw std::bad_alloc();
    if (format.randomiser)
        d_noise = randomiser_sequence(d_noise.size());
    for (unsigned x = 0; x < d_to_sent.size(); ++x) {
        d_to_sent[x] = format.dual_basis ? in_dual_basis(x) : x;
        d_from_sent[d_to_sent[x]] = x;
    }
}

Codeblock::Codeword Codeblock::extract(const Bytes& block, std::size_t index) const
{
    Codeword word{};
    for (std::size_t i = d_padding; i < word.size(); ++i)
        word[i] = d_from_sent[block[(i - d_padding) * d_interleave + index]];
    return word;
}

void Codeblock::insert(const Codeword& word, std::size_t index, Bytes& block) const
{
    for (std::size_t i = d_padding; i < word.size(); ++i)
        block[(i - d_padding) * d_interleave + index] = d_to_sent[word[i]];
}

void Codeblock::randomise(Bytes& block) const
{
    for (std::size_t i = 0; i < block.size(); ++i)
        block[i] ^= d_noise[i];
}

Bytes Codeblock::encode(const std::uint8_t* payload) const
{
    Bytes block(size());
    std::copy_n(payload, d_payload_size, block.begin());
    for (std::size_t index = 0; index < d_interleave; ++index) {
        Codeword word = extract(block, index);
        encode_rs_char(d_reed_solomon.get(), word.data(), word.data() + data_bytes);
        insert(word, index, block);
    }
    randomise(block);
    return block;
}

std::optional<int> Codeblock::decode(Bytes& block) const
{
    randomise(block);
    int corrected = 0;
    for (std::size_t index = 0; index < d_interleave; ++index) {
        Codeword word = extract(block, index);
        const int count = decode_rs_char(d_reed_solomon.get(), word.data(), nullptr, 0);
        // A "correction" among the zeros that were never sent is a false decode.
        if (count < 0 || std::any_of(word.data(), word.data() + d_padding,
                                     [](std::uint8_t byte) { return byte != 0; }))
            return {};
        corrected += count;
        insert(word, index, block);
    }
    block.resize(d_payload_size);
    return corrected;
}

} // namespace gr::viterbi
