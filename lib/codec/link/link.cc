// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/link.h>

#include "framing/layout.h"
#include "support/names.h"
#include "support/refuse.h"

#include <functional>
#include <tuple>

namespace gr::viterbi {
namespace {

const LinkFormat& format_named(const std::string& name)
{
    for (const NamedLink& entry : link_catalogue())
        if (same_name(name, entry.name))
            return entry.format;
    refuse("link ", in_quotes(name), " is not known; use one of ", listed(Link::names()));
}

std::string checked_marker(const std::string& typed)
{
    std::string digits;
    for (const unsigned char letter : typed)
        if (letter != ' ')
            digits += static_cast<char>(std::tolower(letter));
    if (digits.rfind("0x", 0) == 0)
        digits.erase(0, 2);
    if (digits.size() < 4 || digits.size() > 16 ||
        digits.find_first_not_of("0123456789abcdef") != std::string::npos)
        refuse("marker=", in_quotes(typed), " is not 16 to 64 bits in hex; give 4 to 16 digits, ",
               "such as 1acffc1d");
    if (digits.find_first_not_of(digits[0]) == std::string::npos)
        refuse("marker=", in_quotes(typed),
               " is periodic, so it cannot mark one position; give the ",
               "sync word that follows the preamble");
    return digits;
}

int checked_payload_size(const LinkFormat& format)
{
    if (format.parity != 0 && format.parity != 16 && format.parity != 32)
        refuse("parity=", format.parity, " is not a Reed-Solomon code of CCSDS; use 32 for ",
               "RS(255,223), 16 for RS(255,239), or 0 for none");
    if (format.interleave < 1 || format.interleave > 8)
        refuse("interleave=", format.interleave, " is out of range; use 1 to 8");
    if (format.parity == 0) {
        if (format.interleave != 1)
            refuse("interleave=", format.interleave, " needs Reed-Solomon; use 1 with parity=0");
        if (!format.frame_bytes || *format.frame_bytes < 1 ||
            *format.frame_bytes > limits::payload_bytes)
            refuse("with parity=0, give frame_bytes, from 1 to the limit of ",
                   limits::payload_bytes);
        return *format.frame_bytes;
    }
    const int most = (255 - format.parity) * format.interleave;
    const int size = format.frame_bytes.value_or(most);
    if (size < 1 || size > most || size % format.interleave != 0)
        refuse("frame_bytes=", size, " does not fit interleave=", format.interleave,
               "; give the payload's size without parity, a multiple of ", format.interleave,
               " up to ", most);
    return size;
}

auto fixed_fields(const LinkFormat& format)
{
    return std::tie(format.code, format.marker, format.frame_bytes, format.parity,
                    format.interleave, format.basis, format.randomiser, format.differential,
                    format.modulation);
}

/// The named link whose fields the framing demands, if it does. Of several, the code tells which.
const NamedLink* row_that_fixes(const LinkFormat& format)
{
    const NamedLink* row = nullptr;
    for (const NamedLink& entry : link_catalogue())
        if (entry.format.framing == format.framing &&
            (row == nullptr || entry.format.code == format.code))
            row = &entry;
    return Layout::fixes_format(format.framing) ? row : nullptr;
}

} // namespace

Link::Link(LinkFormat format) : d_format(std::move(format))
{
    const NamedLink* fixed = row_that_fixes(d_format);
    if (fixed == nullptr || d_format.marker != fixed->format.marker)
        d_format.marker = checked_marker(d_format.marker);
    d_format.frame_bytes = checked_payload_size(d_format);
    if (fixed != nullptr) {
        if (d_format.marker == LinkFormat().marker)
            d_format.marker = fixed->format.marker;
        if (fixed_fields(fixed->format) != fixed_fields(d_format))
            refuse("the framing of ", fixed->name,
                   " fixes every field but the CRC; use the link \"", fixed->name, "\" as it is");
    } else if (d_format.randomiser != 0 && d_format.randomiser != 255 &&
               d_format.randomiser != 131071) {
        refuse("randomiser=", d_format.randomiser,
               " is not the period of a CCSDS randomiser; use 255, 131071 or none");
    }
    const std::size_t smallest = payload_sizes().back(); // refuses a sync word that the code hides
    if (const std::optional<Crc>& crc = d_format.crc;
        crc && (crc->width() % 8 != 0 || static_cast<std::size_t>(crc->width() / 8) >= smallest))
        refuse("a CRC of ", crc->width(), " bits cannot end a payload of ", smallest,
               " bytes; use one of whole bytes, and count them in frame_bytes");
}

Link::Link(const std::string& name) : Link(format_named(name)) {}

std::vector<std::string> Link::names() { return names_of(link_catalogue()); }

std::vector<std::size_t> Link::payload_sizes() const
{
    const std::unique_ptr<const Layout> layout = Layout::of(d_format);
    std::vector<std::size_t> sizes(layout->codeblocks.size());
    std::transform(layout->codeblocks.begin(), layout->codeblocks.end(), sizes.begin(),
                   std::mem_fn(&Codeblock::payload_size));
    return sizes;
}

} // namespace gr::viterbi
