// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/simd.h>

#include "kernels/kernels.h"
#include "support/refuse.h"

#include <atomic>
#include <cctype>
#include <cstdlib>

namespace gr::viterbi {
namespace {

std::atomic<const Kernels*> chosen{nullptr};

const std::vector<const Kernels*>& usable_kernels()
{
    static const std::vector<const Kernels*> usable = [] {
        std::vector<const Kernels*> sets = vector_kernels();
        sets.push_back(&plain_kernels());
        return sets;
    }();
    return usable;
}

const Kernels* find_kernels(const char* setting, const std::string& name)
{
    std::string wanted;
    for (const unsigned char letter : name)
        if (std::isalnum(letter) != 0)
            wanted += static_cast<char>(std::tolower(letter));
    if (wanted == "avx3") // Highway's word
        wanted = "avx512";
    if (wanted == "scalar")
        wanted = "plain";
    std::string known;
    for (const Kernels* set : usable_kernels()) {
        if (wanted == set->name)
            return set;
        known += sentence(known.empty() ? "" : ", ", set->name);
    }
    refuse(setting, in_quotes(name), " is not a SIMD target of this CPU; use one of ", known);
}

} // namespace

const Kernels& active_kernels()
{
    if (const Kernels* set = chosen)
        return *set;
    const char* forced = std::getenv("GR_VITERBI_SIMD");
    if (forced == nullptr || *forced == '\0')
        return *usable_kernels().front();
    return *find_kernels("GR_VITERBI_SIMD=", forced);
}

std::string simd_target() { return active_kernels().name; }

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    for (const Kernels* set : usable_kernels())
        names.emplace_back(set->name);
    return names;
}

void set_simd_target(const std::string& name) { chosen = find_kernels("", name); }

} // namespace gr::viterbi
