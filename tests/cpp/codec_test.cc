// SPDX-License-Identifier: GPL-3.0-or-later
// What must also hold where Python does not run: on ARM, and under the sanitizers.

#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <doctest/doctest.h>

#include "trial.h"

#include <gnuradio/viterbi/codec/link_decoder.h>
#include <gnuradio/viterbi/codec/sequential.h>

#include <complex>
#include <cstdlib>
#include <numeric>
#include <set>

using namespace gr::viterbi;
using testing::Trial;

namespace {

Bytes bits_of(const std::string& text)
{
    Bytes bits;
    for (const char letter : text)
        if (letter != ' ')
            bits.push_back(letter == '1' ? 1 : 0);
    return bits;
}

Bytes random_bytes(std::minstd_rand& random, std::size_t count, unsigned end)
{
    Bytes bytes(count);
    std::generate(bytes.begin(), bytes.end(), [&] { return (random() >> 8) % end; });
    return bytes;
}

} // namespace

TEST_CASE("the expected SIMD target is there")
{
    if (const char* expected = std::getenv("EXPECTED_SIMD"))
        CHECK(simd_targets().front() == expected);
    CHECK(simd_targets().back() == "plain");
}

TEST_CASE("published examples")
{
    const Code code = Code::from_taps({{"1101"}, {"1011"}});
    CHECK(encode(code, bits_of("10111")) == bits_of("11 10 10 10 00 00 10 11"));
    for (const std::string& target : simd_targets()) {
        set_simd_target(target);
        const FrameOptions hard{Termination::zero_tail, InputKind::hard, {}};
        CHECK(decode(code, bits_of("00 10 10 10 00 00 10 11"), hard) == bits_of("10111"));
    }
}

TEST_CASE("items of the wrong size are refused")
{
    CHECK_THROWS_AS(Decoder("ccsds").push(Bytes(8)), std::invalid_argument);
    CHECK_THROWS_AS(decode("ccsds", std::vector<double>(20)), std::invalid_argument);
}

TEST_CASE("the sequential decoder refuses complex items")
{
    SequentialDecoder decoder("wspr", {Termination::zero_tail, InputKind::complex, {}});
    CHECK_THROWS_AS(decoder.decode(std::vector<std::complex<float>>(162)), std::invalid_argument);
}

TEST_CASE("every target gives the plain kernel's bits")
{
    std::minstd_rand random(2026);
    int compared = 0;
    for (int trial = 0; trial < 400; ++trial) {
        const Bytes bytes = random_bytes(random, 200, 256);
        const Trial::Verdict verdict = Trial(bytes.data(), bytes.size()).run();
        CAPTURE(trial);
        CHECK(verdict != Trial::Verdict::different);
        compared += verdict == Trial::Verdict::same ? 1 : 0;
    }
    CHECK(compared > 120);
}

TEST_CASE("a link recovers weak frames on each target")
{
    std::minstd_rand random(2026);
    LinkEncoder sender("by70_1");
    std::vector<Bytes> payloads;
    std::vector<float> values;
    for (int frame = 0; frame < 6; ++frame)
        for (const std::uint8_t bit :
             sender.push(payloads.emplace_back(random_bytes(random, 114, 256)))) {
            const Bytes dice = random_bytes(random, 12, 256); // their sum is nearly normal
            const int sum = std::accumulate(dice.begin(), dice.end(), 0);
            values.push_back(static_cast<float>(560 * bit - 280 + sum - 1530));
        }
    for (const std::string& target : simd_targets()) {
        set_simd_target(target);
        std::vector<Bytes> found;
        for (const Frame& frame : decode_link("by70_1", values))
            found.push_back(frame.payload);
        CHECK(found == payloads);
        CHECK(decode_link("by70_1", values, {{}, Effort::none}).size() < payloads.size());
    }
}

TEST_CASE("a stream gives the same bits on each target")
{
    std::minstd_rand random(2026);
    const Bytes noise = random_bytes(random, 30'000, 256);
    for (const char* code : {"ccsds", "gsm_xcch", "umts_1_3", "matlab_2_3"}) {
        std::set<Bytes> results;
        for (const std::string& target : simd_targets()) {
            set_simd_target(target);
            results.insert(Decoder(code, {InputKind::int8, {}, {}}).push(noise));
        }
        CHECK(results.size() == 1);
        CHECK(results.begin()->size() > 9000);
    }
}

TEST_CASE("threads recover the frames that one does")
{
    std::minstd_rand random(2026);
    LinkEncoder encoder("ccsds");
    std::vector<float> values;
    for (int frame = 0; frame < 24; ++frame)
        for (const std::uint8_t bit : encoder.push(random_bytes(random, 223, 256))) {
            float noise = -6; // the sum of twelve uniform numbers is nearly normal
            for (int term = 0; term < 12; ++term)
                noise += static_cast<float>(random() % 1000) / 999;
            values.push_back((bit != 0 ? 1.0F : -1.0F) + 0.89F * noise);
        }
    const std::vector<Frame> alone = decode_link("ccsds", values);
    const std::vector<Frame> shared = decode_link("ccsds", values, {{}, Effort::full, 3});
    CHECK(std::count_if(alone.begin(), alone.end(), [](auto& one) { return one.recovered; }) > 5);
    CHECK(std::equal(alone.begin(), alone.end(), shared.begin(), shared.end(),
                     [](auto& one, auto& other) { return one.payload == other.payload; }));
}

TEST_CASE("threads decode a long stream and a batch")
{
    set_simd_target(simd_targets().front());
    std::minstd_rand random(2026);
    const Bytes bits = random_bytes(random, 600'000, 2);
    Bytes received = Encoder("ccsds").push(bits);
    for (std::size_t i = 20; i + 100 < received.size(); i += 41)
        received[i] ^= 1;
    Decoder decoder("ccsds", {InputKind::hard, {}, {}, false, 3});
    Bytes decoded = decoder.push(received);
    const Bytes rest = decoder.flush();
    decoded.insert(decoded.end(), rest.begin(), rest.end());
    CHECK(decoded == bits);

    const Bytes message = random_bytes(random, 40, 2);
    const Bytes frame = encode("lte", message, Termination::tail_biting);
    Bytes frames;
    for (int copy = 0; copy < 500; ++copy)
        frames.insert(frames.end(), frame.begin(), frame.end());
    Bytes messages(500 * message.size());
    FrameDecoder("lte", {Termination::tail_biting, InputKind::hard, {}, false, 3})
        .decode(frames, 500, messages.data());
    CHECK(std::equal(message.rbegin(), message.rend(), messages.rbegin()));
}
