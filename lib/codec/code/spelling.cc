// SPDX-License-Identifier: GPL-3.0-or-later
// Codes to and from the ways in which people write them.

#include <gnuradio/viterbi/codec/code.h>

#include "support/bits.h"
#include "support/names.h"
#include "support/refuse.h"

#include <algorithm>
#include <cctype>

namespace gr::viterbi {
namespace {

constexpr const char* blanks = " \t\r\n";

std::string trimmed(const std::string& text)
{
    const std::size_t first = text.find_first_not_of(blanks);
    if (first == std::string::npos)
        return {};
    return text.substr(first, text.find_last_not_of(blanks) - first + 1);
}

std::vector<std::string> split(const std::string& text, const char* separators)
{
    std::vector<std::string> parts;
    for (std::size_t first = 0; first <= text.size();) {
        const std::size_t end = std::min(text.find_first_of(separators, first), text.size());
        parts.push_back(trimmed(text.substr(first, end - first)));
        first = end + 1;
    }
    return parts;
}

/// Items between commas or, if there is no comma, between blanks.
std::vector<std::string> list_items(const std::string& text)
{
    if (text.empty() || text.find(',') != std::string::npos)
        return split(text, ",");
    std::vector<std::string> items = split(text, blanks);
    items.erase(std::remove(items.begin(), items.end(), ""), items.end());
    return items;
}

std::string folded(std::string name)
{
    for (char& letter : name)
        letter = letter == '-'
                     ? '_'
                     : static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
    return name;
}

std::int64_t read_octal(const std::string& word)
{
    const std::string digits = folded(word).rfind("0o", 0) == 0 ? word.substr(2) : word;
    if (digits.empty() || digits.find_first_not_of("01234567") != std::string::npos)
        refuse(in_quotes(word), " is not an octal polynomial; write a code as '171,~133', where ~ ",
               "inverts, or use Code.from_gr_fec for gr-fec's decimal polynomials");
    if (digits.size() > 20)
        refuse("polynomial ", in_quotes(word), " exceeds the limit of constraint length ",
               limits::constraint_length);
    return std::stoll(digits, nullptr, 8);
}

int read_length(const std::string& word)
{
    if (word.empty() || word.size() > 6 ||
        word.find_first_not_of("0123456789") != std::string::npos)
        refuse(in_quotes(word), " is not a constraint length; write one for each input, as in K=7");
    return std::stoi(word);
}

/// The constraint lengths that the widest polynomial of each input implies.
std::vector<int> implied_lengths(const std::vector<Code::Row>& generators,
                                 const Code::Row& feedback)
{
    std::vector<int> lengths;
    for (std::size_t input = 0; input < generators.size(); ++input) {
        std::int64_t taps = input < feedback.size() ? feedback[input] : 0;
        for (const std::int64_t generator : generators[input])
            taps |= generator;
        lengths.push_back(bit_width(taps | 1));
    }
    return lengths;
}

/// A code's parts while they are read.
struct Draft {
    void read_generators(const std::string& text)
    {
        for (const std::string& row : split(text, "/;")) {
            generators.emplace_back();
            for (const std::string& word : list_items(row)) {
                const bool inverted = word.rfind('~', 0) == 0;
                const std::size_t output = generators.back().size();
                generators.back().push_back(read_octal(trimmed(word.substr(inverted ? 1 : 0))));
                invert.resize(std::max(invert.size(), output + 1));
                invert[output] |= inverted ? 1 : 0;
            }
        }
    }

    void read_option(const std::string& option)
    {
        const std::vector<std::string> sides = split(option, "=");
        const std::string key = sides.size() == 2 && !sides[1].empty() ? folded(sides[0]) : "";
        if (key == "k") {
            lengths.clear();
            for (const std::string& word : list_items(sides[1]))
                lengths.push_back(read_length(word));
        } else if (key == "feedback") {
            feedback.clear();
            for (const std::string& word : list_items(sides[1]))
                feedback.push_back(read_octal(word));
        } else if (key == "puncture") {
            puncture = sides[1];
        } else {
            refuse(in_quotes(option),
                   " is not an option of a code; write ':K=7', ':feedback=13' or ",
                   "':puncture=1101' after the generators");
        }
    }

    void read(const std::string& text)
    {
        const std::vector<std::string> parts = split(text, ":");
        read_generators(parts.front());
        for (std::size_t i = 1; i < parts.size(); ++i)
            read_option(parts[i]);
    }

    Code code() const
    {
        return {lengths.empty() ? implied_lengths(generators, feedback) : lengths, generators,
                invert, feedback, puncture};
    }

    std::vector<int> lengths;
    std::vector<Code::Row> generators;
    std::vector<int> invert;
    Code::Row feedback;
    std::string puncture;
};

std::string spelling_of(const std::string& name)
{
    const std::string wanted = folded(trimmed(name));
    std::string similar;
    for (const NamedCode& entry : catalogue()) {
        if (wanted == entry.name)
            return entry.spelling;
        if (wanted.size() >= 3 && wanted.compare(0, 3, entry.name, 3) == 0)
            similar += sentence(entry.name, ", ");
    }
    refuse("no code is named ", in_quotes(name), "; use ", similar,
           "a name from Code.names() or `gr_viterbi codes`, or octal generators such as '171,133'");
}

template <class Values, class Spell>
std::string joined(const Values& values, Spell spell)
{
    std::string text;
    for (std::size_t i = 0; i < values.size(); ++i)
        text += (i > 0 ? "," : "") + spell(i);
    return text;
}

} // namespace

Code Code::parse(const std::string& text)
{
    const std::size_t options = std::min(text.find(':'), text.size());
    const std::string head = trimmed(text.substr(0, options));
    const bool is_name = head.empty() || std::isalpha(static_cast<unsigned char>(head[0])) != 0;
    Draft draft;
    if (same_name(head, "none")) // each bit is sent as it is
        return parse("1" + text.substr(options));
    draft.read((is_name ? spelling_of(head) : head) + text.substr(options));
    return draft.code();
}

Code Code::named(const std::string& name) { return parse(spelling_of(name)); }

std::vector<std::string> Code::names() { return names_of(catalogue()); }

Code Code::from_taps(const std::vector<std::vector<std::string>>& taps)
{
    const std::size_t inputs = taps.empty() ? 0 : taps.front().size();
    std::vector<int> lengths(inputs);
    for (const auto& output : taps) {
        if (output.size() != inputs)
            refuse("outputs with ", inputs, " and ", output.size(),
                   " tap strings; taps[output][input] needs one string for each input");
        for (std::size_t input = 0; input < inputs; ++input) {
            const std::string& bits = output[input];
            if (bits.empty() || bits.size() > limits::constraint_length ||
                bits.find_first_not_of("01") != std::string::npos)
                refuse("taps ", in_quotes(bits), " must be 1 to ", limits::constraint_length,
                       " digits, each 0 or 1, with the newest bit on the left");
            lengths[input] = std::max(lengths[input], static_cast<int>(bits.size()));
        }
    }
    std::vector<Row> generators(inputs);
    for (const auto& output : taps)
        for (std::size_t input = 0; input < inputs; ++input)
            generators[input].push_back(std::stoll(output[input], nullptr, 2)
                                        << (lengths[input] - output[input].size()));
    return {lengths, generators};
}

Code Code::from_gr_fec(int constraint_length, const Row& polynomials)
{
    const int length = Code(constraint_length, {1}).memory() + 1;
    Row generators;
    std::vector<int> invert;
    for (const std::int64_t polynomial : polynomials) {
        const std::int64_t widest = (std::int64_t{1} << length) - 1;
        if (polynomial > widest || polynomial < -widest)
            refuse("gr-fec polynomial ", polynomial, " is wider than K=", length,
                   "; gr-fec writes NASA's code as 79, 109. For octal generators, use Code()");
        generators.push_back(reversed_bits(std::abs(polynomial), length));
        invert.push_back(polynomial < 0 ? 1 : 0);
    }
    return {length, generators, invert};
}

std::string Code::str() const
{
    std::string text;
    for (const Row& row : d_generators) {
        const bool first_row = text.empty();
        text += (first_row ? "" : "/") + joined(row, [&](std::size_t output) {
                    return (first_row && d_invert[output] != 0 ? "~" : "") + octal(row[output]);
                });
    }
    if (d_constraint_lengths != implied_lengths(d_generators, d_feedback))
        text += ":K=" + joined(d_constraint_lengths, [&](std::size_t input) {
                    return std::to_string(d_constraint_lengths[input]);
                });
    if (!d_feedback.empty())
        text += ":feedback=" +
                joined(d_feedback, [&](std::size_t input) { return octal(d_feedback[input]); });
    if (!d_puncture.empty())
        text += ":puncture=" + d_puncture;
    return text;
}

} // namespace gr::viterbi
