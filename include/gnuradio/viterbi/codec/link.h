// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/code.h>
#include <gnuradio/viterbi/codec/crc.h>

#include <memory>

namespace gr::viterbi {

enum class Basis { dual, conventional };

/// How frames lie among the channel's values. docs/links.md gives each format.
enum class Framing {
    stream,     ///< the marker is encoded with the frames, and the inner code runs on
    meteor_80k, ///< the same, and then Meteor's convolutional interleaver
    usp,        ///< these three have uncoded markers, and fix every field but the CRC
    ao40,
    ao40_short
};

struct LinkFormat {
    Code code = "ccsds";
    std::string marker = "1acffc1d"; ///< hex, 16 to 64 bits
    std::optional<int> frame_bytes;  ///< the payload; if absent, the most that the outer code takes
    int parity = 32;                 ///< bytes a Reed-Solomon codeword: 32, 16, or 0 for none
    int interleave = 1;              ///< codewords a frame, 1 to 8
    Basis basis = Basis::dual;
    int randomiser = 255;      ///< its period: 255, 131071, or 0 for none
    bool differential = false; ///< NRZ-M, ahead of the inner code
    Modulation modulation = Modulation::bpsk;
    std::optional<Crc> crc; ///< it ends the payload, and stays in it
    Framing framing = Framing::stream;
};

/// One row of the table of known links.
struct NamedLink {
    const char* name;
    const char* title;
    LinkFormat format;
};

VITERBI_API const std::vector<NamedLink>& link_catalogue();

/// How frames become channel bits: an immutable value. An impossible one throws
/// std::invalid_argument.
class VITERBI_API Link
{
public:
    Link(LinkFormat format = {});
    /// Implicit, so that every `link` argument takes a name. Ignores case, and takes - for _.
    Link(const std::string& name);
    Link(const char* name) : Link(std::string(name)) {}
    static std::vector<std::string> names();

    /// With frame_bytes filled in, and the marker in lower case.
    const LinkFormat& format() const { return d_format; }
    /// The sizes that a payload may have, largest first.
    std::vector<std::size_t> payload_sizes() const;

private:
    LinkFormat d_format;
};

/// The first bytes of the randomiser with this period; zeros for 0.
VITERBI_API Bytes randomiser_bytes(int period, std::size_t size);

/// Turns payloads into channel bits, one a byte. One thread at a time may use an object.
class VITERBI_API LinkEncoder
{
public:
    explicit LinkEncoder(const Link& link);
    ~LinkEncoder();

    /// A payload may come with the link's CRC or without. Another size, or a wrong CRC, throws
    /// std::invalid_argument.
    Bytes push(const Bytes& payload);
    /// The payload with its parity, as between the markers but not randomised.
    Bytes codeblock(const Bytes& payload) const;
    /// Returns what a partial symbol or an interleaver holds, and is ready for a new stream.
    Bytes flush();

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

} // namespace gr::viterbi
