// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/layout.h"

namespace gr::viterbi {

/// The framing of CCSDS 131.0: each sync word is encoded with its codeblock, and the inner code
/// runs on.
class StreamLayout : public Layout
{
public:
    /// A differential link codes symbols of `symbol_bits`; see differential.h.
    explicit StreamLayout(const LinkFormat& link, std::size_t symbol_bits = 1);

    bool is_stream() const override { return true; }
    FrameLocation moved(const FrameLocation& location, std::int64_t bits) const final;
    FrameLocation following(const FrameLocation& location, std::int64_t frames) const final;
    Position marker_length() const override { return values_for(marker.size()); }
    std::vector<KnownValues> patterns_at(End end, const FrameLocation& location, const Bytes& block,
                                         std::size_t bytes) const override;
    std::vector<Offsets> cut_outs(const FrameVariant& variant) const override;
    std::unique_ptr<Sender> make_sender() const override;

protected:
    /// For a stream whose sync byte is part of its codeblock, so that it has no sync word to
    /// encode.
    StreamLayout(const LinkFormat& link, Codeblock codeblock);

private:
    /// For message bits that start at this bit of the puncture period.
    std::vector<KnownValues> patterns_of(const Bytes& bits, std::size_t phase) const;

    std::size_t d_symbol_bits = 1;
};

} // namespace gr::viterbi
