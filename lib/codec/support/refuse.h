// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <sstream>
#include <stdexcept>
#include <string>

namespace gr::viterbi {

/// The parts as one text, whatever the user's locale.
template <class... Parts>
std::string sentence(const Parts&... parts)
{
    std::ostringstream text;
    text.imbue(std::locale::classic());
    (text << ... << parts);
    return text.str();
}

/// Throws std::invalid_argument. The parts name the bad value, and say how to fix it.
template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts)
{
    throw std::invalid_argument(sentence(parts...));
}

/// A user's text, cut short and made printable, for a message.
inline std::string in_quotes(const std::string& text)
{
    constexpr std::size_t longest = 60;
    std::string shown = text.substr(0, longest);
    for (char& letter : shown)
        if (letter < ' ' || letter > '~')
            letter = '?';
    return "'" + shown + (text.size() > longest ? "...'" : "'");
}

inline std::string octal(std::int64_t value) { return sentence(std::oct, value); }

} // namespace gr::viterbi
