// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/api.h>
#include <gnuradio/viterbi/codec/options.h>

#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

namespace gr::viterbi {

/// One row of the table of standard codes.
struct NamedCode {
    const char* name;        ///< as Code::named() takes it
    const char* spelling;    ///< as Code::parse reads it
    const char* termination; ///< how the standard ends a frame
    const char* title;       ///< a short description
};

/// Lists the standard codes.
/// \return the table, which lasts as long as the program
VITERBI_API const std::vector<NamedCode>& catalogue();

/// A rate k/n convolutional code: an immutable value.
///
/// Generators have the newest input bit as the most significant, as in textbooks. Rows are
/// inputs; columns are outputs, in transmit order. Whatever cannot make a code throws
/// std::invalid_argument.
class VITERBI_API Code
{
public:
    /// Polynomials over GF(2), each as a number. In C++, write octal with a leading 0.
    using Row = std::vector<std::int64_t>;

    /// Makes a code with any number of inputs.
    /// \param constraint_lengths K for each input, which counts the input bit too
    /// \param generators a row for each input, with a generator for each output
    /// \param invert a 0 or 1 for each output, where 1 inverts it; or none
    /// \param feedback a polynomial for each input, as MATLAB's poly2trellis takes it; or none
    /// \param puncture 1 (send) or 0 (drop) for each bit of the serial coded stream, repeated
    /// \throws std::invalid_argument if these make no code
    Code(std::vector<int> constraint_lengths, std::vector<Row> generators,
         std::vector<int> invert = {}, Row feedback = {}, std::string puncture = {});

    /// Makes a rate 1/n code.
    /// \param constraint_length K, which counts the input bit too
    /// \param generators one for each output
    /// \param invert a 0 or 1 for each output, where 1 inverts it; or none
    /// \param feedback one polynomial, or none
    /// \param puncture 1 (send) or 0 (drop) for each bit of the serial coded stream, repeated
    /// \throws std::invalid_argument if these make no code
    Code(int constraint_length, const Row& generators, std::vector<int> invert = {},
         Row feedback = {}, std::string puncture = {});

    /// Implicit, so that every `code` argument takes a string for parse().
    /// \param text a name or generators, as parse() takes them
    Code(const std::string& text);

    /// The same, for a string literal.
    /// \param text a name or generators, as parse() takes them
    Code(const char* text);

    /// Reads a code from text.
    /// \param text a name, or octal generators such as "171,~133", "23,35,0/0,5,13" or
    ///     "13,15:feedback=13". A ~ inverts an output, and a / starts the next input's row. The
    ///     options are ":K=", ":feedback=" and ":puncture=".
    /// \return the code
    /// \throws std::invalid_argument if the text is no code
    static Code parse(const std::string& text);

    /// Looks up a standard code.
    /// \param name one of names(), in any case, and with - or _
    /// \return the code
    /// \throws std::invalid_argument if no code has this name
    static Code named(const std::string& name);
    /// \return the names of the standard codes
    static std::vector<std::string> names();

    /// Makes a code from strings of taps.
    /// \param taps indexed as [output][input]; each is a string of 0 and 1, with the newest bit
    ///     leftmost
    /// \return the code
    static Code from_taps(const std::vector<std::vector<std::string>>& taps);

    /// Makes a rate 1/n code from polynomials as gr-fec and libfec write them.
    /// \param constraint_length K, which counts the input bit too
    /// \param polynomials one for each output, with the newest bit lowest, and negative to invert
    /// \return the code
    static Code from_gr_fec(int constraint_length, const Row& polynomials);

    /// Punctures the code.
    /// \param pattern 1 (send) or 0 (drop) for each bit of the serial coded stream, repeated
    /// \return the same code with this pattern in place of its own
    Code punctured(const std::string& pattern) const;

    /// \return the message bits that enter at each trellis step
    int k() const { return static_cast<int>(d_generators.size()); }
    /// \return the coded bits of each step, before puncturing
    int n() const { return static_cast<int>(d_generators.front().size()); }
    /// \return the length of the longest register, K - 1, which is also the steps in a zero tail
    int memory() const;
    /// \return the length of all registers together; there are 2^state_bits states
    int state_bits() const;
    /// \return the number of states, as a double, since a code that is only encoded may have 2^124
    double states() const { return std::ldexp(1.0, state_bits()); }
    /// \return the message bits per sent bit, puncturing included
    double rate() const;
    /// \return the traceback depth, in steps, that costs no measurable error rate
    int default_depth() const;

    /// Gives a frame's length without encoding it.
    /// \param bit_count the message's length, in bits
    /// \param termination how a frame starts and ends
    /// \return the sent bits, after the tail and puncturing
    std::uint64_t encoded_length(std::uint64_t bit_count,
                                 Termination termination = Termination::zero_tail) const;

    /// Tests whether a few channel errors can cause endless message errors.
    /// \return true if they can
    /// \throws std::invalid_argument if the code is too large to tell
    bool is_catastrophic() const;

    /// \return K for each input
    const std::vector<int>& constraint_lengths() const { return d_constraint_lengths; }
    /// \return a row of generators for each input
    const std::vector<Row>& generators() const { return d_generators; }
    /// \return a flag for each output, which is 1 if it is inverted
    const std::vector<int>& invert() const { return d_invert; }
    /// \return a polynomial for each input; empty unless the code is recursive
    const Row& feedback() const { return d_feedback; }
    /// \return the puncture pattern; empty unless a bit is dropped
    const std::string& puncture() const { return d_puncture; }

    /// \return text that parse() turns back into an equal code
    std::string str() const;

    /// Compares two codes.
    /// \param other the other code
    /// \return whether they have the same registers, polynomials, inversions and puncture pattern
    bool operator==(const Code& other) const { return str() == other.str(); }

    /// Compares two codes.
    /// \param other the other code
    /// \return whether they differ
    bool operator!=(const Code& other) const { return !(*this == other); }

private:
    void check_shape() const;
    void check_generators() const;
    void check_feedback() const;
    void check_puncture() const;

    std::vector<int> d_constraint_lengths;
    std::vector<Row> d_generators;
    std::vector<int> d_invert;
    Row d_feedback;
    std::string d_puncture;
};

} // namespace gr::viterbi
