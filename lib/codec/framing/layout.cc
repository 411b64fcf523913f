// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/layout.h"

#include "support/refuse.h"

#include <numeric>

namespace gr::viterbi {
namespace {

struct FramingRow {
    Framing framing;
    std::unique_ptr<const Layout> (*make)(const LinkFormat&);
    bool fixes_format;
};

constexpr std::array framings = {
    FramingRow{Framing::stream, make_stream_layout, false},
    FramingRow{Framing::meteor_80k, make_meteor_80k_layout, false},
    FramingRow{Framing::usp, make_usp_layout, true},
    FramingRow{Framing::ao40, make_ao40_layout, true},
    FramingRow{Framing::ao40_short, make_ao40_short_layout, true},
    FramingRow{Framing::terra, make_terra_layout, false},
    FramingRow{Framing::fengyun3, make_fengyun3_layout, false},
    FramingRow{Framing::dvb_s, make_dvb_s_layout, true},
    FramingRow{Framing::metop, make_metop_layout, false},
};

const FramingRow& row_of(Framing framing)
{
    for (const FramingRow& row : framings)
        if (row.framing == framing)
            return row;
    refuse("framing ", static_cast<int>(framing), " is not known; use a value of Framing");
}

} // namespace

std::unique_ptr<const Layout> Layout::of(const LinkFormat& format)
{
    return row_of(format.framing).make(format);
}

bool Layout::fixes_format(Framing framing) { return row_of(framing).fixes_format; }

Bytes bits_of_hex(const std::string& digits)
{
    Bytes bits;
    for (const char digit : digits)
        for (int bit = 3; bit >= 0; --bit)
            bits.push_back((digit <= '9' ? digit - '0' : digit - 'a' + 10) >> bit & 1);
    return bits;
}

Offsets offsets_between(std::size_t first, std::size_t end)
{
    Offsets offsets(end - first);
    std::iota(offsets.begin(), offsets.end(), first);
    return offsets;
}

} // namespace gr::viterbi
