// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fec/generic_decoder.h>

#include <atomic>
#include <cstdint>
#include <type_traits>

namespace gr::viterbi {

/// What generic_work() reads from: it became const within GNU Radio 3.10.
using FecInput =
    std::conditional_t<std::is_invocable_v<decltype(&gr::fec::generic_decoder::generic_work),
                                           gr::fec::generic_decoder&, const void*, void*>,
                       const void*, void*>;

/// Names the calling thread. Unlike a std::thread::id, it is never given to a later thread.
/// A definition is made on one thread, and the stock block that holds it works on another.
inline std::uint64_t thread_number()
{
    static std::atomic<std::uint64_t> threads{0};
    thread_local const std::uint64_t number = ++threads;
    return number;
}

/// A definition's lengths after a bad frame size. The stock blocks divide by the input's.
constexpr std::size_t bad_frame_input = 1;
constexpr std::size_t bad_frame_output = 0;

} // namespace gr::viterbi
