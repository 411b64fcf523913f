// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Trellis-coded modulation. One thread at a time may use a coder.

#include <gnuradio/viterbi/codec/code.h>

#include <complex>
#include <memory>

namespace gr::viterbi {

using Points = std::vector<std::complex<float>>;

/// A code joined to a constellation: an immutable value.
///
/// Each symbol takes the uncoded bits, and then the code's k. It sends the point whose number is
/// the uncoded bits and then the code's outputs, with the first highest.
class VITERBI_API Tcm
{
public:
    /// Throws std::invalid_argument unless there are 2^(n + uncoded_bits) distinct, finite points.
    /// @param systematic the message bits are the code's first k outputs, and not its inputs
    Tcm(Code code, Points constellation, int uncoded_bits = 0, bool systematic = false);
    /// A known one. Implicit, so that every `tcm` argument takes a name.
    Tcm(const std::string& name);
    Tcm(const char* name) : Tcm(std::string(name)) {}
    static std::vector<std::string> names();

    const Code& code() const { return d_code; }
    /// Scaled to a mean power of 1.
    const Points& constellation() const { return d_points; }
    int uncoded_bits() const { return d_uncoded_bits; }
    bool systematic() const { return d_systematic; }
    int bits_per_symbol() const { return d_uncoded_bits + d_code.k(); }
    /// In symbols. Paths take longer to part than the same code's on BPSK.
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
    explicit TcmEncoder(const Tcm& tcm);
    ~TcmEncoder();

    Points push(const std::uint8_t* bits, std::size_t count);
    /// Pads a last partial symbol with zeros, sends it, and resets.
    Points flush();
    void reset();

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

struct TcmOptions {
    std::optional<int> depth;       ///< Tcm::default_depth() if absent
    std::optional<int> start_state; ///< if absent, joins the stream anywhere
    std::optional<double> level;    ///< the signal's root mean square; estimated if absent
};

/// A stream of samples, one a symbol and in phase, to bits. A sample that is not finite is an
/// erasure. The bits are the same for any chunking, and none is delayed or dropped.
class VITERBI_API TcmDecoder
{
public:
    explicit TcmDecoder(const Tcm& tcm, const TcmOptions& options = {});
    ~TcmDecoder();

    Bytes push(const std::complex<float>* samples, std::size_t count);
    /// Ends the stream: returns the rest, and is ready for a new stream.
    Bytes flush();
    void reset();

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

} // namespace gr::viterbi
