// SPDX-License-Identifier: GPL-3.0-or-later
// What bench.py cannot time fairly from Python. Each function returns the seconds that it took.
// Polynomials are as gr-fec writes them, and decoded bits come out one a byte.

#include <gnuradio/viterbi/codec/frames.h>
#include <gnuradio/viterbi/codec/simd.h>

#include "search/survivors.h"
#include "support/bits.h"

#include <volk/volk.h>
extern "C" {
#include <fec.h>
#include <osmocom/core/conv.h>
}

#include <array>
#include <chrono>

using namespace gr::viterbi;

namespace {

template <class Work>
double seconds_for(Work work)
{
    const auto start = std::chrono::steady_clock::now();
    work();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

struct Libfec {
    void* (*create)(int);
    void (*set_polynomials)(int*);
    int (*init)(void*, int);
    int (*update)(void*, unsigned char*, int);
    int (*chainback)(void*, unsigned char*, unsigned, unsigned);
    void (*destroy)(void*);
};

Libfec libfec_for(int constraint_length, int n)
{
    if (constraint_length == 7)
        return {create_viterbi27,     set_viterbi27_polynomial, init_viterbi27,
                update_viterbi27_blk, chainback_viterbi27,      delete_viterbi27};
    if (constraint_length == 15)
        return {create_viterbi615,     set_viterbi615_polynomial, init_viterbi615,
                update_viterbi615_blk, chainback_viterbi615,      delete_viterbi615};
    if (n == 2)
        return {create_viterbi29,     set_viterbi29_polynomial, init_viterbi29,
                update_viterbi29_blk, chainback_viterbi29,      delete_viterbi29};
    return {create_viterbi39,     set_viterbi39_polynomial, init_viterbi39,
            update_viterbi39_blk, chainback_viterbi39,      delete_viterbi39};
}

} // namespace

extern "C" {

/// Times the kernel alone, on pieces that stay in cache. The traceback is not timed.
VITERBI_API double time_volk(const int* polynomials, std::uint8_t* values, int steps,
                             std::uint8_t* bits)
{
    constexpr std::size_t piece = 2048;
    Aligned<std::uint8_t> branches(64);
    for (unsigned i = 0; i < branches.size(); ++i) {
        const int polynomial = polynomials[i / 32];
        const bool is_one = (__builtin_parity(2 * (i % 32) & std::abs(polynomial)) != 0);
        branches[i] = is_one != (polynomial < 0) ? 255 : 0;
    }
    Aligned<std::uint8_t> metrics(128);
    Aligned<std::uint64_t> scratch(piece);
    std::vector<std::uint64_t> decisions;
    double seconds = 0;
    for (std::size_t first = 0; first + piece <= static_cast<std::size_t>(steps); first += piece) {
        std::fill(scratch.begin(), scratch.end(), 0);
        seconds += seconds_for([&] {
            volk_8u_x4_conv_k7_r2_8u(&metrics[64], metrics.data(), values + 2 * first,
                                     reinterpret_cast<std::uint8_t*>(scratch.data()), piece, 0,
                                     branches.data());
        });
        decisions.insert(decisions.end(), scratch.begin(), scratch.end());
    }
    for (std::size_t step = decisions.size(), state = 0; step-- > 0;) {
        bits[step] = state & 1;
        state = state >> 1 | (decisions[step] >> state & 1) << 5;
    }
    return seconds;
}

/// The whole stream as one frame, which must end in state 0.
VITERBI_API double time_libfec(int constraint_length, int n, int* polynomials, std::uint8_t* values,
                               int steps, std::uint8_t* bits)
{
    const Libfec library = libfec_for(constraint_length, n);
    const int count = (steps - constraint_length + 1) / 8 * 8;
    Bytes packed(steps / 8 + 1);
    void* decoder = library.create(steps);
    library.set_polynomials(polynomials);
    const auto decode = [&] {
        library.init(decoder, 0);
        library.update(decoder, values, count + constraint_length - 1);
        library.chainback(decoder, packed.data(), count, 0);
    };
    const double seconds = seconds_for(decode);
    library.destroy(decoder);
    unpack_bits(packed.data(), count / 8, bits);
    return seconds;
}

/// Zero-tail frames. libosmocore takes a positive value for a 0.
VITERBI_API double time_osmocore(int constraint_length, int n, const int* polynomials,
                                 const std::int8_t* values, int frames, int frame_bits,
                                 std::uint8_t* bits)
{
    const std::size_t states = std::size_t{1} << (constraint_length - 1);
    std::vector<std::array<std::uint8_t, 2>> outputs(states);
    std::vector<std::array<std::uint8_t, 2>> next(states);
    for (unsigned window = 0; window < 2 * states; ++window) {
        next[window / 2][window % 2] = window % states;
        for (int output = 0; output < n; ++output)
            outputs[window / 2][window % 2] |= __builtin_parity(window & polynomials[output])
                                               << (n - 1 - output);
    }
    osmo_conv_code code{};
    code.N = n;
    code.K = constraint_length;
    code.len = frame_bits;
    code.next_output = reinterpret_cast<const std::uint8_t(*)[2]>(outputs.data());
    code.next_state = reinterpret_cast<const std::uint8_t(*)[2]>(next.data());
    const std::ptrdiff_t frame_values = std::ptrdiff_t{n} * (frame_bits + constraint_length - 1);
    return seconds_for([&] {
        for (std::ptrdiff_t frame = 0; frame < frames; ++frame)
            osmo_conv_decode(&code, values + frame * frame_values, bits + frame * frame_bits);
    });
}

/// One call for each zero-tail frame.
VITERBI_API double time_single_frames(const char* code, const std::int8_t* values, int frames,
                                      int frame_values, std::uint8_t* bits)
{
    FrameDecoder decoder(code, {Termination::zero_tail, InputKind::int8, {}});
    const std::size_t size = decoder.output_size(frame_values);
    return seconds_for([&] {
        for (std::ptrdiff_t frame = 0; frame < frames; ++frame)
            decoder.decode(Items(values + frame * frame_values, frame_values), 1,
                           bits + frame * size);
    });
}

/// The lanes' add-compare-select alone, in cache: the ceiling for a whole decoder.
VITERBI_API double time_ceiling(const char* code, int steps)
{
    constexpr std::size_t piece = 32;
    const WeightedTrellis trellis(code, Costs::sums, Precision::saturating);
    for (const Kernels* kernels : vector_kernels()) {
        if (kernels->name != simd_target())
            continue;
        const Plan plan = Plan::across_time(trellis, kernels->lanes);
        WorkMemory memory(plan);
        const LaneKernels& lanes = kernels->lanes_for(trellis);
        const Aligned<Sample> values(piece * trellis.n * plan.lanes, 0x0F0F);
        Aligned<std::uint16_t> decisions(piece * plan.row_words * plan.lanes);
        return seconds_for([&] {
            for (std::size_t done = 0; done < static_cast<std::size_t>(steps);
                 done += piece * lanes.streams)
                lanes.advance(plan, memory.workspace(), values.data(), piece, decisions.data());
        });
    }
    return 0;
}
}
