// SPDX-License-Identifier: GPL-3.0-or-later
#include "outer/codeblock.h"

#include "support/bits.h"
#include "support/refuse.h"

#include <utility>

namespace gr::viterbi {

Bytes randomiser_bytes(int period, std::size_t size)
{
    // Over GF(2), a sequence's rule also holds between bits eight times as far apart: whole bytes.
    Bytes bits(8 * 17, period == 255 ? 1 : 0);
    const auto extend = [period](Bytes& items, std::size_t first) {
        for (std::size_t i = first; period != 0 && i < items.size(); ++i)
            items[i] = period == 255 ? items[i - 1] ^ items[i - 3] ^ items[i - 5] ^ items[i - 8]
                                     : items[i - 3] ^ items[i - 17];
    };
    for (std::size_t i = 0; period == 131071 && i < 24; ++i)
        bits[i] = 0x1C71B9 >> (23 - i) & 1;
    extend(bits, period == 255 ? 8 : 24);
    Bytes bytes = packed(bits);
    bytes.resize(size);
    extend(bytes, 17);
    return bytes;
}

Codeblock::Codeblock(const LinkFormat& format, std::size_t payload_size)
    : d_payload_size(payload_size), d_parity(format.parity), d_codewords(format.interleave),
      d_is_randomised(format.randomiser != 0),
      d_randomiser(randomiser_bytes(format.randomiser, payload_size + d_parity * d_codewords)),
      d_payload_mask(d_randomiser), d_crc(format.crc)
{
    // The part of the sequence that shortening cuts off shows as errors where none can be.
    const bool is_cut = d_is_randomised && word_size() + 8 <= ReedSolomon::longest;
    const bool has_long_crc = d_crc && d_crc->width() >= 24;
    d_passes_when_shifted = d_parity > 0 && !is_cut && !has_long_crc;
    if (d_parity > 0)
        d_reed_solomon.emplace(format.framing == Framing::dvb_s ? ReedSolomon::dvb()
                                                                : ReedSolomon::ccsds(d_parity));
    for (unsigned x = 0; x < d_to_sent.size(); ++x) {
        d_to_sent[x] = format.basis == Basis::dual ? GaloisField::ccsds().in_dual_basis(x) : x;
        d_from_sent[d_to_sent[x]] = x;
    }
}

Codeblock Codeblock::randomised_first(LinkFormat format, std::size_t clear_bytes)
{
    const int period = std::exchange(format.randomiser, 0);
    Codeblock codeblock(format, *format.frame_bytes);
    Bytes& mask = codeblock.d_payload_mask = randomiser_bytes(period, codeblock.size());
    mask.insert(mask.begin(), clear_bytes, 0);
    return codeblock;
}

Codeblock::Word Codeblock::extract(const Bytes& block, std::size_t word) const
{
    // A store of a byte might change any member, so they are read first.
    const std::uint8_t* sent = block.data() + word;
    const std::uint8_t* mask = d_randomiser.data() + word;
    Word bytes{};
    for (std::size_t i = 0, stride = d_codewords, end = word_size(); i < end; ++i)
        bytes[i] = d_from_sent[sent[i * stride] ^ mask[i * stride]];
    return bytes;
}

void Codeblock::insert(const Word& bytes, std::size_t word, Bytes& block) const
{
    for (std::size_t i = 0, position = word, end = size(); position < end;
         ++i, position += d_codewords)
        block[position] = d_to_sent[bytes[i]] ^ d_randomiser[position];
}

Bytes Codeblock::encode(Bytes payload) const
{
    Bytes block = payload.size() < d_payload_size ? packed(d_crc->append(unpacked(payload)))
                                                  : std::move(payload);
    block.resize(size());
    for (std::size_t i = 0; i < block.size(); ++i)
        block[i] ^= d_payload_mask[i];
    if (!passes_crc(block))
        refuse("the payload does not end with its CRC; leave its last ", d_crc->width() / 8,
               " bytes off, and the CRC is added");
    for (std::size_t word = 0; d_reed_solomon && word < d_codewords; ++word) {
        Word bytes = extract(block, word);
        d_reed_solomon->encode(bytes.data(), word_size());
        insert(bytes, word, block);
    }
    return block;
}

Bytes Codeblock::derandomised(const Bytes& block, std::size_t count) const
{
    Bytes bytes(count);
    std::transform(block.data(), block.data() + count, d_payload_mask.data(), bytes.data(),
                   std::bit_xor<>());
    return bytes;
}

bool Codeblock::passes_crc(const Bytes& block) const
{
    return !d_crc || d_crc->passes(unpacked(payload_of(block)).data(), 8 * d_payload_size);
}

bool Codeblock::passes(Bytes block) const
{
    for (std::size_t word = 0; word < d_codewords; ++word)
        if (!correct(block, word))
            return false;
    return passes_crc(block);
}

std::optional<int> Codeblock::correct(Bytes& block, std::size_t word, const Bytes& erased) const
{
    Word bytes = extract(block, word);
    const std::optional<int> changed = d_reed_solomon->correct(bytes.data(), word_size(), erased);
    if (changed > 0)
        insert(bytes, word, block);
    return changed;
}

ReedSolomon::Syndrome Codeblock::syndrome(const Bytes& block, std::size_t word) const
{
    return d_reed_solomon->syndrome(extract(block, word).data(), word_size());
}

ReedSolomon::Syndrome Codeblock::syndrome_of_bit(std::size_t bit) const
{
    const Word bytes{d_from_sent[0x80 >> bit % 8]};
    return d_reed_solomon->syndrome(bytes.data(), word_size() - bit / 8);
}

bool Codeblock::is_pattern(const Bytes& block) const
{
    Bytes plain(size() + 1);
    std::transform(block.begin(), block.end(), d_randomiser.begin(), plain.begin(),
                   std::bit_xor<>());
    plain.back() = plain.front();
    for (std::size_t word = 0; word < d_codewords; ++word) {
        const std::uint8_t* pair = plain.data() + word;
        Word late{};
        for (std::size_t i = 0, stride = d_codewords, end = word_size(); i < end; ++i)
            late[i] = d_from_sent[(pair[i * stride] << 1 | pair[i * stride + 1] >> 7) & 0xFF];
        if (d_reed_solomon->syndrome(late.data(), word_size()) != ReedSolomon::Syndrome{})
            return false;
    }
    return true;
}

bool Codeblock::is_unmodulated(const Bytes& block) const
{
    return d_is_randomised && std::equal(&block[d_codewords], block.data() + size(), block.data());
}

bool Codeblock::is_constant(const Bytes& block) const
{
    for (std::size_t position = d_codewords; position < block.size(); ++position)
        if ((block[position] ^ block[position - d_codewords]) !=
            (d_randomiser[position] ^ d_randomiser[position - d_codewords]))
            return false;
    return true;
}

} // namespace gr::viterbi
