// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// For the tables of named things.

#include <algorithm>
#include <cctype>
#include <string>
#include <vector>

namespace gr::viterbi {

/// Ignores case, and takes - for _.
inline bool same_name(const std::string& typed, const std::string& name)
{
    return std::equal(
        typed.begin(), typed.end(), name.begin(), name.end(),
        [](unsigned char a, char b) { return (a == '-' ? '_' : std::tolower(a)) == b; });
}

template <class Table>
std::vector<std::string> names_of(const Table& table)
{
    std::vector<std::string> names;
    names.reserve(table.size());
    for (const auto& entry : table)
        names.emplace_back(entry.name);
    return names;
}

inline std::string listed(const std::vector<std::string>& names)
{
    std::string text;
    for (const std::string& name : names)
        text += (text.empty() ? "" : ", ") + name;
    return text;
}

} // namespace gr::viterbi
