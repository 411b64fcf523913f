// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/code.h>
#include <gnuradio/viterbi/codec/crc.h>

#include <memory>

namespace gr::viterbi {

/// How bytes stand for Reed-Solomon symbols. CCSDS 131.0-B specifies the dual basis.
enum class Basis { dual, conventional };

/// How frames lie among the channel's values. docs/links.md gives each format.
enum class Framing {
    stream,     ///< the sync word is encoded with the frames, and the inner code runs on
    meteor_80k, ///< the same, and then Meteor's convolutional interleaver
    usp,        ///< these three have uncoded sync words, and fix every field but the CRC
    ao40,
    ao40_short,
    terra,    ///< a stream whose payload is randomised before Reed-Solomon, from its seventh byte
    fengyun3, ///< a stream that is coded differentially in pairs, with a coder each on I and Q
    dvb_s, ///< transport packets behind a convolutional interleaver; only the code's rate may vary
    metop  ///< a stream in which the two coded bits of each QPSK symbol are swapped
};

/// The fields of a Link.
struct LinkFormat {
    Code code = "ccsds";             ///< the inner convolutional code
    std::string marker = "1acffc1d"; ///< the sync word: hex, 16 to 64 bits
    std::optional<int> frame_bytes;  ///< the payload; if absent, the most that the outer code takes
    int parity = 32;                 ///< bytes a Reed-Solomon codeword: 32, 16, or 0 for none
    int interleave = 1;              ///< codewords a frame, 1 to 8
    Basis basis = Basis::dual;       ///< of the Reed-Solomon symbols
    int randomiser = 255;            ///< its period: 255, 131071, or 0 for none
    bool differential = false;       ///< NRZ-M, ahead of the inner code
    Modulation modulation = Modulation::bpsk; ///< sets the phase ambiguities to resolve
    std::optional<Crc> crc;                   ///< it ends the payload, and stays in it
    Framing framing = Framing::stream;        ///< how frames lie among the channel's values
};

/// One row of the table of known links.
struct NamedLink {
    const char* name;         ///< as Link takes it
    const char* title;        ///< a short description
    LinkFormat format;        ///< its fields
    double symbol_rate = 0;   ///< in baud; 0 if it has no usual one
    bool is_recorded = false; ///< tested on a recording, and not only against another definition
    const char* waveform = nullptr; ///< "dbpsk" or "fsk"; null for the format's own modulation
};

/// Lists the known links.
/// \return the table, which lasts as long as the program
VITERBI_API const std::vector<NamedLink>& link_catalogue();

/// How frames become channel bits: an immutable value. An impossible one throws
/// std::invalid_argument.
class VITERBI_API Link
{
public:
    /// Makes a link from its fields.
    /// \param format the fields; the default is CCSDS 131.0-B's concatenated code
    Link(LinkFormat format = {});

    /// Looks up a known link. Implicit, so that every `link` argument takes a name.
    /// \param name one of names(), in any case, and with - or _
    Link(const std::string& name);

    /// The same, for a string literal.
    /// \param name one of names()
    Link(const char* name) : Link(std::string(name)) {}
    /// \return the names of the known links
    static std::vector<std::string> names();

    /// \return the fields, with frame_bytes filled in, and the sync word in lower case
    const LinkFormat& format() const { return d_format; }
    /// \return the sizes in bytes that a payload may have, largest first
    std::vector<std::size_t> payload_sizes() const;

private:
    LinkFormat d_format;
};

/// Generates the start of a randomiser's sequence.
/// \param period in bits, as LinkFormat::randomiser; 0 gives zeros
/// \param size the number of bytes
/// \return the sequence, MSB first
VITERBI_API Bytes randomiser_bytes(int period, std::size_t size);

/// Turns payloads into channel bits, one a byte. One thread at a time may use an object.
class VITERBI_API LinkEncoder
{
public:
    /// Makes an encoder.
    /// \param link the link's format, or its name
    explicit LinkEncoder(const Link& link);
    ~LinkEncoder();

    /// Encodes one frame.
    /// \param payload its bytes, with the link's CRC or without
    /// \return the next channel bits, one a byte
    /// \throws std::invalid_argument for a payload of another size, or with a wrong CRC
    Bytes push(const Bytes& payload);

    /// Encodes one payload with the outer code alone.
    /// \param payload as for push()
    /// \return the payload with its parity, as between the sync words but not randomised
    Bytes codeblock(const Bytes& payload) const;

    /// Says whether a payload's codeblock is an idle pattern, such as a constant or a shift of the
    /// randomiser. Reed-Solomon passes those under many links, so they identify none.
    /// \param payload as for push()
    /// \return true for such a pattern; false for any other payload, or with no outer code
    bool is_idle_pattern(const Bytes& payload) const;

    /// Ends the stream, and is ready for a new one.
    /// \return the channel bits that a partial symbol or an interleaver holds
    Bytes flush();

private:
    class Impl;
    std::unique_ptr<Impl> d_impl;
};

} // namespace gr::viterbi
