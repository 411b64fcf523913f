// SPDX-License-Identifier: GPL-3.0-or-later
// Any link, on damaged frames and any bytes: no crash, and the same frames for any chunking.

#include <gnuradio/viterbi/codec/link_decoder.h>

#include <algorithm>
#include <cstdlib>
#include <random>
#include <stdexcept>

using namespace gr::viterbi;

namespace {

struct Dice {
    int below(int bound) { return next < end ? *next++ % bound : 0; }
    template <class Item>
    Item of(std::initializer_list<Item> items)
    {
        return items.begin()[below(static_cast<int>(items.size()))];
    }
    const std::uint8_t* next;
    const std::uint8_t* end;
};

Link make_link(Dice& dice)
{
    if (dice.below(8) == 7)
        return dice.of({"usp", "ao40", "ao40_short", "ccsds_rs", "terra_db", "fengyun3_ahrpt",
                        "dvb_s_1_2", "dvb_s_7_8", "metop_ahrpt"});
    LinkFormat format;
    format.code = dice.of({"ccsds", "7,5", "ccsds_7_8", "1,1", "lte_umts_rsc", "mceliece_3_4_m3",
                           "nxdn_udch", "dab"});
    format.marker = dice.of({"1acffc1d", "eb90", "faf320a", "034776c7272895b0"});
    format.parity = dice.of({32, 16, 0});
    format.interleave = format.parity == 0 ? 1 : 1 + dice.below(3);
    format.frame_bytes = format.interleave * (1 + dice.below(240));
    format.basis = dice.of({Basis::dual, Basis::conventional});
    format.randomiser = dice.of({255, 0, 131071});
    format.differential = dice.below(2) == 1;
    format.modulation = static_cast<Modulation>(dice.below(3));
    if (dice.below(4) == 3)
        format.crc = dice.of({"crc8", "ccsds", "crc32"});
    return format;
}

std::vector<std::int8_t> make_values(const Link& link, Dice& dice, std::minstd_rand& random)
{
    LinkEncoder sender(link);
    const int noise = 1 + dice.below(160);
    const bool is_constant = dice.below(8) == 7;
    std::vector<std::int8_t> values;
    const bool is_dvb = link.format().framing == Framing::dvb_s;
    for (int frame = dice.below(is_dvb ? 48 : 4); frame > 0; --frame) {
        Bytes payload(link.payload_sizes().back() -
                      (link.format().crc ? link.format().crc->width() / 8 : 0));
        std::generate(payload.begin(), payload.end(),
                      [&] { return is_constant ? 0 : random() >> 8; });
        payload[0] = is_dvb ? 0x47 : payload[0];
        for (const std::uint8_t bit : sender.push(payload))
            values.push_back(static_cast<std::int8_t>(
                80 * bit - 40 + static_cast<int>(random() % noise) - noise / 2));
    }
    for (int mishap = dice.below(4); mishap > 0 && !values.empty(); --mishap) {
        const auto place = values.begin() + (dice.below(256) * 64 + dice.below(64)) %
                                                static_cast<int>(values.size());
        const std::ptrdiff_t count =
            std::min<std::ptrdiff_t>(dice.below(256), values.end() - place);
        if (dice.below(2) == 0)
            values.erase(place, place + count);
        else
            values.insert(place, 8 * count, static_cast<std::int8_t>(dice.below(256)));
    }
    values.insert(values.end(), dice.next, dice.end);
    return values;
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size)
{
    try {
        Dice dice{bytes, bytes + size};
        const Link link = make_link(dice);
        LinkDecoder decoder(link, {InputKind::int8, static_cast<Effort>(dice.below(3))});
        std::minstd_rand random(1 + dice.below(256));
        const std::vector<std::int8_t> values = make_values(link, dice, random);
        const auto payloads = [&](std::size_t most) {
            std::vector<Bytes> found;
            for (std::size_t first = 0, count = 1; count > 0; first += count) {
                count = std::min(1 + random() % most, values.size() - first);
                for (const Frame& frame :
                     count > 0 ? decoder.push(Items(values).slice(first, count)) : decoder.flush())
                    found.push_back(frame.payload);
            }
            return found;
        };
        if (payloads(1 << 20) != payloads(300))
            std::abort();
        decoder.decode_frame(values);
    } catch (const std::invalid_argument&) { // NOLINT: a refusal is an answer
    }
    return 0;
}
