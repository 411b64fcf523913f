// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/// \file
/// Trellis-coded modulation. One thread at a time may use a coder.

#include <gnuradio/viterbi/codec/code.h>

#include <complex>
#include <memory>

namespace gr::viterbi {

/// Complex baseband points or samples.
using Points = std::vector<std::complex<float>>;

/// A code joined to a constellation: an immutable value.
///
/// Each symbol takes the uncoded bits, and then the code's k. It sends the point whose number is
/// the uncoded bits and then the code's outputs, with the first highest.
class VITERBI_API Tcm
{
public:
    /// Joins a code to a constellation.
    /// \param code a convolutional code without puncturing
    /// \param constellation 2^(n + uncoded_bits) distinct, finite points, of any scale
    /// \param uncoded_bits the message bits of each symbol that bypass the code
    /// \param systematic whether the message bits are the code's first k outputs, and not its
    ///     inputs
    /// \throws std::invalid_argument if these do not fit together
    Tcm(Code code, Points constellation, int uncoded_bits = 0, bool systematic = false);

    /// Looks up a known one. Implicit, so that every `tcm` argument takes a name.
    /// \param name one of names(), in any case
    /// \throws std::invalid_argument if none has this name
    Tcm(const std::string& name);

    /// The same, for a string literal.
    /// \param name one of names()
    Tcm(const char* name) : Tcm(std::string(name)) {}
    /// \return the names of the known ones
    static std::vector<std::string> names();

    /// \return the convolutional code
    const Code& code() const { return d_code; }
    /// \return the points, scaled to a mean power of 1
    const Points& constellation() const { return d_points; }
    /// \return the message bits of each symbol that bypass the code
    int uncoded_bits() const { return d_uncoded_bits; }
    /// \return whether the message bits are the code's first k outputs
    bool systematic() const { return d_systematic; }
    /// \return the message bits that one point carries
    int bits_per_symbol() const { return d_uncoded_bits + d_code.k(); }

    /// Gives a sufficient traceback depth. Paths take longer to part than the same code's do on
    /// BPSK.
    /// \return the depth, in symbols
    int default_depth() const;

private:
    Code d_code;
    Points d_points;
    int d_uncoded_bits;
    bool d_systematic;
};

/// A stream of bits, one a byte, to points. It starts in state 0, and adds no tail.
class VITERBI_API TcmEncoder
{
public:
    /// Makes an encoder.
    /// \param tcm the trellis-coded modulation, or its name
    explicit TcmEncoder(const Tcm& tcm);
    ~TcmEncoder();

    /// Encodes every whole symbol, and keeps the rest for the next call.
    /// \param bits the next message bits, one a byte
    /// \param count the number of bits
    /// \return a point for each symbol
    Points push(const std::uint8_t* bits, std::size_t count);

    /// Pads a last partial symbol with zeros, sends it, and resets.
    /// \return that symbol's point, if there was one
    Points flush();
    /// Drops a partial symbol, and returns to state 0.
    void reset();

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

/// The settings of a decoder of trellis-coded modulation.
struct TcmOptions {
    std::optional<int> depth;       ///< of the traceback, in symbols; else Tcm::default_depth()
    std::optional<int> start_state; ///< if absent, joins the stream anywhere
    std::optional<double> level;    ///< the signal's root mean square; estimated if absent
};

/// A stream of samples, one a symbol and in phase, to bits. A sample that is not finite is an
/// erasure. The bits are the same for any chunking, and none is delayed or dropped.
class VITERBI_API TcmDecoder
{
public:
    /// Makes a Viterbi decoder.
    /// \param tcm the trellis-coded modulation, or its name
    /// \param options the traceback depth, start state and signal level
    /// \throws std::invalid_argument if an option is out of range
    explicit TcmDecoder(const Tcm& tcm, const TcmOptions& options = {});
    ~TcmDecoder();

    /// Decodes more of the stream.
    /// \param samples the next samples, one a symbol
    /// \param count the number of samples
    /// \return the next message bits, one a byte
    Bytes push(const std::complex<float>* samples, std::size_t count);

    /// Ends the stream, and is ready for a new one.
    /// \return the rest of the message
    Bytes flush();
    /// Drops what is held, and is ready for a new stream.
    void reset();

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

} // namespace gr::viterbi
