#pragma once

#include <gnuradio/fec/generic_decoder.h>

#include <cstring>
#include <dlfcn.h>
#include <map>
#include <type_traits>

namespace gr::viterbi {

/// What generic_work() reads from: it became const within GNU Radio 3.10.
using FecInput =
    std::conditional_t<std::is_invocable_v<decltype(&gr::fec::generic_decoder::generic_work),
                                           gr::fec::generic_decoder&, const void*, void*>,
                       const void*, void*>;

/// Whether this return address lies in GNU Radio's FEC library. The stock blocks mean other things
/// by the definitions' methods than users do, and nothing else tells their calls apart.
inline bool is_stock_block(const void* caller)
{
    thread_local std::map<const void*, bool> known; // dladdr() takes longer than a frame
    const auto [entry, is_new] = known.try_emplace(caller);
    if (Dl_info found{}; is_new && dladdr(caller, &found) != 0)
        entry->second = std::strstr(found.dli_fname, "libgnuradio-fec") != nullptr;
    return entry->second;
}

/// A definition's lengths after a bad frame size. The stock blocks divide by the input's.
constexpr std::size_t bad_frame_input = 1;
constexpr std::size_t bad_frame_output = 0;

} // namespace gr::viterbi
