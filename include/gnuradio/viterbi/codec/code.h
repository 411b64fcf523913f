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
    const char* name;
    const char* spelling;    ///< as Code::parse reads it
    const char* termination; ///< how the standard ends a frame
    const char* title;
};

VITERBI_API const std::vector<NamedCode>& catalogue();

/// A rate k/n convolutional code: an immutable value.
///
/// Generators have the newest input bit as the most significant, as in textbooks. Rows are
/// inputs; columns are outputs, in transmit order. Whatever cannot make a code throws
/// std::invalid_argument.
class VITERBI_API Code
{
public:
    using Row = std::vector<std::int64_t>;

    /// @param invert one flag per output, or none
    /// @param feedback one polynomial per input, as poly2trellis takes it, or none
    /// @param puncture 1 (send) or 0 (drop) for each bit of the serial coded stream, repeated
    Code(std::vector<int> constraint_lengths, std::vector<Row> generators,
         std::vector<int> invert = {}, Row feedback = {}, std::string puncture = {});
    Code(int constraint_length, const Row& generators, std::vector<int> invert = {},
         Row feedback = {}, std::string puncture = {});

    /// Implicit, so that every `code` argument takes a string for parse().
    Code(const std::string& text);
    Code(const char* text);

    /// A name, or octal generators: "171,~133", "23,35,0/0,5,13", "13,15:feedback=13".
    /// The options are ":K=", ":feedback=" and ":puncture=".
    static Code parse(const std::string& text);
    /// Ignores case, and takes - for _.
    static Code named(const std::string& name);
    static std::vector<std::string> names();
    /// taps[output][input] is a string of 0 and 1; the leftmost is the newest bit.
    static Code from_taps(const std::vector<std::vector<std::string>>& taps);
    /// Polynomials as gr-fec and libfec write them: bit-reversed, and negative to invert.
    static Code from_gr_fec(int constraint_length, const Row& polynomials);

    /// The same code with this pattern in place of its own.
    Code punctured(const std::string& pattern) const;

    int k() const { return static_cast<int>(d_generators.size()); }
    int n() const { return static_cast<int>(d_generators.front().size()); }
    /// Length of the longest register, and so the steps in a zero tail.
    int memory() const;
    /// Length of all registers together; there are 2^state_bits states.
    int state_bits() const;
    /// A double, since a code that is only encoded may have 2^124.
    double states() const { return std::ldexp(1.0, state_bits()); }
    /// Message bits per sent bit, puncturing included.
    double rate() const;
    /// The traceback depth, in steps, that costs no measurable error rate.
    int default_depth() const;
    /// Sent bits for a message of `bit_count` bits.
    std::uint64_t encoded_length(std::uint64_t bit_count,
                                 Termination termination = Termination::zero_tail) const;
    /// Whether a few channel errors can cause endless message errors. Throws if the code is too
    /// large to tell.
    bool is_catastrophic() const;

    const std::vector<int>& constraint_lengths() const { return d_constraint_lengths; }
    const std::vector<Row>& generators() const { return d_generators; }
    /// Always one flag per output.
    const std::vector<int>& invert() const { return d_invert; }
    /// Empty unless the code is recursive.
    const Row& feedback() const { return d_feedback; }
    /// Empty unless a bit is dropped.
    const std::string& puncture() const { return d_puncture; }

    /// Text that parse() turns back into an equal code.
    std::string str() const;
    bool operator==(const Code& other) const { return str() == other.str(); }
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
