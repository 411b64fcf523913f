// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// All that the codec asks of a particular compiler. GCC and Clang have builtins for it. Other
// compilers get plain C++, which VITERBI_NO_BUILTINS selects so that it can be tested.

#include <array>
#include <cstdint>

#if defined(__GNUC__) && !defined(VITERBI_NO_BUILTINS)
#define VITERBI_GNU_BUILTINS
#endif

#if defined(__x86_64__) || defined(__i386__) || defined(_M_X64) || defined(_M_IX86)
#define VITERBI_X86
#elif defined(__aarch64__) || defined(_M_ARM64) || defined(__ARM_PCS_VFP)
#define VITERBI_ARM
#endif

#if defined(VITERBI_X86) && defined(_MSC_VER)
#include <intrin.h>
#elif defined(VITERBI_X86)
#include <cpuid.h>
#endif

#ifdef __BYTE_ORDER__ // MSVC lacks it, and has only little-endian targets
static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "bytes are moved in little-endian words");
#endif

namespace gr::viterbi {

/// The lowest bit of each byte in a word.
constexpr std::uint64_t lowest_bits = 0x0101010101010101;

/// Inline and vectorisable, where the builtin is a call unless the build names a CPU.
constexpr int count_ones(std::uint64_t word)
{
    word -= word >> 1 & 0x55 * lowest_bits;
    word = (word & 0x33 * lowest_bits) + (word >> 2 & 0x33 * lowest_bits);
    return static_cast<int>(((word + (word >> 4)) & 0x0F * lowest_bits) * lowest_bits >> 56);
}

/// The sum of the bits, modulo 2.
constexpr int parity_of(std::uint64_t word)
{
#ifdef VITERBI_GNU_BUILTINS
    return __builtin_parityll(word);
#else
    return count_ones(word) & 1;
#endif
}

/// The index of the lowest set bit. The word must not be 0.
constexpr int trailing_zeros(std::uint64_t word)
{
#ifdef VITERBI_GNU_BUILTINS
    return __builtin_ctzll(word);
#else
    return count_ones(~word & (word - 1));
#endif
}

/// The index of the highest set bit, plus one. The word must not be 0.
constexpr int bit_width(std::uint64_t word)
{
#ifdef VITERBI_GNU_BUILTINS
    return 64 - __builtin_clzll(word);
#else
    for (int shift = 1; shift < 64; shift *= 2)
        word |= word >> shift;
    return count_ones(word);
#endif
}

constexpr std::uint64_t reversed_bytes(std::uint64_t word)
{
#ifdef VITERBI_GNU_BUILTINS
    return __builtin_bswap64(word);
#else
    std::uint64_t reversed = 0;
    for (int shift = 0; shift < 64; shift += 8)
        reversed = reversed << 8 | (word >> shift & 0xFF);
    return reversed;
#endif
}

/// Hints that this address will soon be read. It need not be valid.
#ifdef VITERBI_GNU_BUILTINS
// Unless it is inlined at once, GCC finds that it has no effect, and deletes the calls.
[[gnu::always_inline]] inline void prefetch(const void* address) { __builtin_prefetch(address); }
#else
inline void prefetch(const void* /*address*/) {}
#endif

#ifdef VITERBI_X86
/// EAX, EBX, ECX and EDX after the CPUID instruction, for subleaf 0.
inline std::array<unsigned, 4> read_cpuid(unsigned leaf)
{
    std::array<unsigned, 4> registers{};
#ifdef _MSC_VER
    __cpuidex(reinterpret_cast<int*>(registers.data()), static_cast<int>(leaf), 0);
#else
    __cpuid_count(leaf, 0, registers[0], registers[1], registers[2], registers[3]);
#endif
    return registers;
}

/// XCR0: which registers the operating system saves. CPUID must have reported OSXSAVE.
inline unsigned read_xcr0()
{
#ifdef _MSC_VER
    return static_cast<unsigned>(_xgetbv(0));
#else
    unsigned low = 0;
    unsigned high = 0;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
#endif
}
#endif

} // namespace gr::viterbi
