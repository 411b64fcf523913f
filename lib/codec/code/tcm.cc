// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/tcm_branches.h"
#include "support/names.h"
#include "support/refuse.h"

#include <bitset>

namespace gr::viterbi {
namespace {

Points psk8(const std::vector<int>& eighths)
{
    Points points;
    for (const int eighth : eighths)
        points.emplace_back(std::polar(1.0, eighth * M_PI_4));
    return points;
}

/// Each axis has an uncoded bit for its sign, and a coded one for the neighbours.
Points qam16()
{
    Points points;
    for (int number = 0; number < 16; ++number) {
        const auto axis = [&](int bit) {
            return 4 * (number >> (bit + 2) & 1) + 2 * (number >> bit & 1) - 3;
        };
        points.emplace_back(axis(1), axis(0));
    }
    return points;
}

struct NamedTcm {
    const char* name;
    const char* code;
    Points points;
    int uncoded_bits;
    bool systematic;
};

/// Ungerboeck gives his codes as parity checks on (z2, z1, z0). These generators span the same
/// sequences with as few states, so as systematic codes they send what his encoders do.
/// grc/CMakeLists.txt reads the names, so keep each on one line.
const std::vector<NamedTcm>& tcm_catalogue()
{
    static const Points natural = psk8({0, 1, 2, 3, 4, 5, 6, 7});
    static const std::vector<NamedTcm> table = {
        {"8psk_4", "5,2", natural, 1, true},
        {"8psk_8", "2,1,0/1,4,2", natural, 0, true},
        {"8psk_16", "2,7,0/7,6,2", natural, 0, true},
        {"8psk_32", "2,1,0/11,20,16", natural, 0, true},
        {"8psk_64", "2,11,0/15,2,6", natural, 0, true},
        {"8psk_128", "14,7,4/13,21,2", natural, 0, true},
        {"8psk_256", "6,1,0/61,140,64", natural, 0, true},
        {"8psk_k7", "171,133", psk8({0, 1, 3, 2, 4, 5, 7, 6}), 1, false},
        {"16qam_k7", "171,133", qam16(), 2, false},
    };
    return table;
}

Tcm tcm_named(const std::string& name)
{
    for (const NamedTcm& entry : tcm_catalogue())
        if (same_name(name, entry.name))
            return {entry.code, entry.points, entry.uncoded_bits, entry.systematic};
    refuse("tcm ", in_quotes(name), " is not known; use one of ", listed(Tcm::names()));
}

void normalise(Points& points)
{
    double power = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
        power += std::norm(std::complex<double>(points[i])) / static_cast<double>(points.size());
        if (!std::isfinite(power))
            refuse("point ", i, " of the constellation is not finite; give a number for each");
    }
    // Points that are scaled already stay as they are, so that a copy is equal.
    if (power > 0 && std::abs(power - 1) > 1e-6)
        for (std::complex<float>& point : points)
            point = std::complex<double>(point) / std::sqrt(power);
    for (std::size_t i = 0; i < points.size(); ++i)
        for (std::size_t j = 0; j < i; ++j)
            if (std::abs(points[i] - points[j]) < 1e-4)
                refuse("points ", j, " and ", i, " of the constellation are the same; give each ",
                       "number a point of its own");
}

} // namespace

Tcm::Tcm(Code code, Points constellation, int uncoded_bits, bool systematic)
    : d_code(std::move(code)), d_points(std::move(constellation)), d_uncoded_bits(uncoded_bits),
      d_systematic(systematic)
{
    if (!d_code.puncture().empty())
        refuse("a punctured code has steps of several sizes, and each must pick one point; give ",
               "a code without puncturing");
    if (uncoded_bits < 0 || uncoded_bits > 8 || 1 << (d_code.n() + uncoded_bits) > limits::points)
        refuse(d_code.n(), " outputs and uncoded_bits=", uncoded_bits, " are out of range; use 8 ",
               "bits at most in all, for the limit of ", limits::points, " points");
    if (const std::size_t size = 1U << (d_code.n() + uncoded_bits); d_points.size() != size)
        refuse("the constellation has ", d_points.size(), " points, and ", d_code.n(),
               " outputs with uncoded_bits=", uncoded_bits, " need ", size,
               "; change the points, the code or uncoded_bits");
    normalise(d_points);

    const Trellis trellis(d_code);
    const std::vector<TcmBranch> branches = tcm_branches(*this, trellis);
    std::bitset<16> messages;
    for (std::size_t shifted = 0; shifted < trellis.fan_in; ++shifted)
        messages.set(branches[shifted].message);
    if (messages.count() != trellis.fan_in)
        refuse("the first ", trellis.k, " outputs of ", in_quotes(d_code.str()), " cannot carry ",
               "every message; put others first, or leave systematic out");
}

Tcm::Tcm(const std::string& name) : Tcm(tcm_named(name)) {}

std::vector<std::string> Tcm::names() { return names_of(tcm_catalogue()); }

int Tcm::default_depth() const
{
    constexpr int steps_per_state_bit = 16; // empirical
    return std::min(limits::depth,
                    std::max(d_code.default_depth(), steps_per_state_bit * d_code.state_bits()));
}

} // namespace gr::viterbi
