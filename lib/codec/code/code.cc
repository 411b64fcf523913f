// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/code.h>

#include "code/puncturing.h"
#include "support/builtins.h"
#include "support/refuse.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::viterbi {
namespace {

void check_width(const char* what, std::int64_t polynomial, int constraint_length)
{
    if (polynomial < 0)
        refuse(what, " ", polynomial, " is negative; use invert= to invert an output, or ",
               "Code.from_gr_fec for gr-fec's polynomials");
    if (polynomial >> constraint_length == 0)
        return;
    const std::string decimal = std::to_string(polynomial);
    const bool reads_as_octal = decimal.find_first_of("89") == std::string::npos;
    const int width = bit_width(polynomial);
    // Octal typed as decimal is the likelier slip only if it then fits.
    const bool fits_as_octal = reads_as_octal && decimal.size() < 12 &&
                               std::stoll(decimal, nullptr, 8) >> constraint_length == 0;
    refuse(what, " ", decimal, " (octal ", octal(polynomial),
           ") is wider than K=", constraint_length,
           fits_as_octal
               ? "; polynomials are octal, so write 0o" + decimal + " (0" + decimal + " in C++), or"
               : "; check that it is octal, or",
           " use K=", width, ", which counts the input bit too");
}

} // namespace

Code::Code(std::vector<int> constraint_lengths, std::vector<Row> generators,
           std::vector<int> invert, Row feedback, std::string puncture)
    : d_constraint_lengths(std::move(constraint_lengths)), d_generators(std::move(generators)),
      d_invert(std::move(invert)), d_feedback(std::move(feedback)), d_puncture(std::move(puncture))
{
    check_shape();
    check_generators();
    check_feedback();
    check_puncture();

    // One form for each code, so that equal codes compare equal.
    d_invert.resize(n());
    if (d_puncture.find('0') == std::string::npos)
        d_puncture.clear();
    if (std::none_of(d_feedback.begin(), d_feedback.end(),
                     [](std::int64_t taps) { return (taps & (taps - 1)) != 0; }))
        d_feedback.clear();
}

Code::Code(int constraint_length, const Row& generators, std::vector<int> invert, Row feedback,
           std::string puncture)
    : Code(std::vector<int>{constraint_length}, std::vector<Row>{generators}, std::move(invert),
           std::move(feedback), std::move(puncture))
{
}

Code::Code(const std::string& text) : Code(parse(text)) {}

Code::Code(const char* text) : Code(parse(text)) {}

void Code::check_shape() const
{
    if (d_generators.empty() || d_generators.front().empty())
        refuse("the code has no generators; give one for each output, such as 171,133 in octal");
    for (const Row& row : d_generators)
        if (row.size() != d_generators.front().size())
            refuse("rows of ", n(), " and ", row.size(), " generators; give each input one ",
                   "generator for each output, with 0 for no connection");
    if (n() < k())
        refuse("k=", k(), " inputs but n=", n(), " outputs cannot be decoded; are k and n ",
               "swapped? Rows of generators are inputs, and columns are outputs");
    if (k() > limits::inputs)
        refuse("k=", k(), " inputs exceeds the limit of ", limits::inputs,
               "; puncture a code with fewer inputs to get a high rate");
    if (n() > limits::outputs)
        refuse("n=", n(), " outputs exceeds the limit of ", limits::outputs,
               "; use fewer generators");
    if (d_constraint_lengths.size() != d_generators.size())
        refuse(d_constraint_lengths.size(), " constraint lengths for ", k(),
               " rows of generators; give one length and one row for each input");
    for (const int length : d_constraint_lengths)
        if (length < 1 || length > limits::constraint_length)
            refuse("constraint length ", length, " is out of range; use 1 to the limit of ",
                   limits::constraint_length);
    if (!d_invert.empty() && d_invert.size() != d_generators.front().size())
        refuse("invert has ", d_invert.size(), " flags for ", n(),
               " outputs; give a 0 or 1 for each output");
    for (const int flag : d_invert)
        if (flag != 0 && flag != 1)
            refuse("invert holds ", flag, "; give a 0 or 1 for each output");
}

void Code::check_generators() const
{
    const auto is_zero = [](std::int64_t taps) { return taps == 0; };
    Row column_taps(n());
    for (int input = 0; input < k(); ++input) {
        const Row& row = d_generators[input];
        for (int output = 0; output < n(); ++output) {
            check_width("generator", row[output], d_constraint_lengths[input]);
            column_taps[output] |= row[output];
        }
        if (std::all_of(row.begin(), row.end(), is_zero))
            refuse("every generator of input ", input, " is 0, so it is never sent; give it a tap");
    }
    const auto unused = std::find(column_taps.begin(), column_taps.end(), 0);
    if (unused != column_taps.end())
        refuse("output ", unused - column_taps.begin(),
               " has generator 0, so it carries nothing; give it a tap, or remove it");
}

void Code::check_feedback() const
{
    if (!d_feedback.empty() && d_feedback.size() != d_generators.size())
        refuse(d_feedback.size(), " feedback polynomials for ", k(),
               " inputs; give one for each input");
    for (std::size_t input = 0; input < d_feedback.size(); ++input) {
        const int length = d_constraint_lengths[input];
        check_width("feedback", d_feedback[input], length);
        if (d_feedback[input] >> (length - 1) == 0)
            refuse("feedback ", octal(d_feedback[input]), " (octal) lacks the input's own tap; ",
                   "set the highest of its K=", length, " bits");
    }
}

void Code::check_puncture() const
{
    if (d_puncture.empty())
        return;
    if (d_puncture.find_first_not_of("01") != std::string::npos)
        refuse("puncture pattern ", in_quotes(d_puncture), " may hold only 1 (send) and 0 (drop)");
    if (d_puncture.size() > limits::frame_values)
        refuse("a puncture pattern of ", d_puncture.size(), " entries exceeds the limit of ",
               limits::frame_values, "; give one period of it");
    const std::size_t sent = std::count(d_puncture.begin(), d_puncture.end(), '1');
    if (sent == 0)
        refuse("puncture pattern ", in_quotes(d_puncture),
               " sends nothing; write 1 for a sent bit");
    if (sent * n() < d_puncture.size() * k())
        refuse("puncture pattern ", in_quotes(d_puncture),
               " sends fewer bits than the message has ", "(rate ", rate(),
               "); write 1 for a sent bit, and send more");
}

Code Code::punctured(const std::string& pattern) const
{
    if (pattern.empty())
        refuse("the empty puncture pattern sends nothing; use '1' to send every bit");
    return {d_constraint_lengths, d_generators, d_invert, d_feedback, pattern};
}

int Code::memory() const
{
    return *std::max_element(d_constraint_lengths.begin(), d_constraint_lengths.end()) - 1;
}

int Code::state_bits() const
{
    return std::accumulate(d_constraint_lengths.begin(), d_constraint_lengths.end(), -k());
}

double Code::rate() const
{
    const double mother_rate = static_cast<double>(k()) / n();
    if (d_puncture.empty())
        return mother_rate;
    const auto sent = std::count(d_puncture.begin(), d_puncture.end(), '1');
    return mother_rate * static_cast<double>(d_puncture.size()) / static_cast<double>(sent);
}

int Code::default_depth() const
{
    // Wrong paths gain distance in proportion to the redundancy, 1 - rate. The factor and the
    // bounds are empirical; docs/performance.md plots the error rate against the depth.
    constexpr int depth_factor = 6;
    constexpr double least_redundancy = 1.0 / 16;
    constexpr double most_redundancy = 0.6;
    const double redundancy = std::clamp(1 - rate(), least_redundancy, most_redundancy);
    const double steps = depth_factor * std::max(memory(), 2) / redundancy;
    return 8 * static_cast<int>(std::ceil(steps / 8 - 1e-9));
}

std::uint64_t Code::encoded_length(std::uint64_t bit_count, Termination termination) const
{
    if (bit_count >> 56 != 0)
        refuse("bit_count=", bit_count, " exceeds the limit of 2^56");
    const std::uint64_t tail = termination == Termination::zero_tail ? memory() : 0;
    return Puncturing(*this).sent_in((bit_count + k() - 1) / k() + tail);
}

} // namespace gr::viterbi
