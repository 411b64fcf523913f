// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/burst.h"

#include <gnuradio/viterbi/codec/frames.h>

#include "support/bits.h"

namespace gr::viterbi {
namespace {

class BurstSender : public Sender
{
public:
    explicit BurstSender(const BurstLayout& layout) : d_layout(layout) {}
    Bytes push(const Bytes& block, std::size_t index) override
    {
        return d_layout.burst(d_layout.variants[index], block);
    }

private:
    const BurstLayout& d_layout;
};

} // namespace

void BurstLayout::add_variant(std::size_t payload_size, Bytes sync_word,
                              BlockInterleaver interleaver, std::size_t first_coded)
{
    KnownValues known{{}, std::move(sync_word)};
    for (std::size_t i = 0; i < known.bits.size(); ++i)
        known.offsets.push_back(interleaver.offset_of(i));
    FrameVariant variant{{known}, codeblocks.size(), interleaver.rows * interleaver.columns, {}};
    const std::size_t bits = 8 * codeblocks.emplace_back(format, payload_size).size();
    const std::size_t coded_bits = format.code.encoded_length(bits, termination);
    for (std::size_t i = 0; i < coded_bits; ++i)
        variant.coded.push_back(interleaver.offset_of(first_coded + i));
    variants.push_back(std::move(variant));
}

Bytes BurstLayout::burst(const FrameVariant& variant, const Bytes& block) const
{
    const Bytes coded = encode(format.code, unpacked(block), termination);
    Bytes sent(variant.length);
    const KnownValues& pattern = variant.markers.front();
    for (std::size_t i = 0; i < pattern.bits.size(); ++i)
        sent[pattern.offsets[i]] = pattern.bits[i];
    for (std::size_t i = 0; i < coded.size(); ++i)
        sent[variant.coded[i]] = coded[i];
    return sent;
}

FrameLocation BurstLayout::moved(const FrameLocation& location, std::int64_t bits) const
{
    return {location.start + bits * format.code.n(), location.variant, location.alignment};
}

FrameLocation BurstLayout::following(const FrameLocation& location, std::int64_t frames) const
{
    const auto length = static_cast<Position>(variant_of(location).length);
    return {location.start + frames * length, location.variant, location.alignment};
}

std::vector<KnownValues> BurstLayout::patterns_at(End /*end*/, const FrameLocation& location,
                                                  const Bytes& block, std::size_t /*bytes*/) const
{
    const FrameVariant& variant = variant_of(location);
    return {{offsets_between(0, variant.length), burst(variant, block)}};
}

std::unique_ptr<Sender> BurstLayout::make_sender() const
{
    return std::make_unique<BurstSender>(*this);
}

} // namespace gr::viterbi
