// SPDX-License-Identifier: GPL-3.0-or-later
// MetOp's AHRPT. It is a stream in which each pair of coded bits is swapped, because at rate 3/4
// the satellite sends its second pair out of the order in which any puncture pattern gives it.

#include "framing/stream.h"

namespace gr::viterbi {
namespace {

class SwappingSender : public Sender
{
public:
    explicit SwappingSender(std::unique_ptr<Sender> stream) : d_stream(std::move(stream)) {}

    Bytes push(const Bytes& block, std::size_t index) override
    {
        return swapped(d_stream->push(block, index));
    }
    Bytes flush() override
    {
        Bytes bits = d_stream->flush();
        bits.resize(bits.size() + (bits.size() + d_odd.size()) % 2); // a whole QPSK symbol
        return swapped(std::move(bits));
    }

private:
    Bytes swapped(Bytes bits)
    {
        bits.insert(bits.begin(), d_odd.begin(), d_odd.end());
        d_odd.assign(bits.end() - static_cast<int>(bits.size() % 2), bits.end());
        bits.resize(bits.size() - d_odd.size());
        for (std::size_t i = 0; i < bits.size(); i += 2)
            std::swap(bits[i], bits[i + 1]);
        return bits;
    }

    std::unique_ptr<Sender> d_stream;
    Bytes d_odd; // a bit that waits for its partner
};

class MetopLayout : public StreamLayout
{
public:
    using StreamLayout::StreamLayout;

    std::unique_ptr<Sender> make_sender() const override
    {
        return std::make_unique<SwappingSender>(StreamLayout::make_sender());
    }
    /// The swap is one of QPSK's ambiguities, so the receiver needs nothing more.
    Modulation ambiguity() const override { return std::max(format.modulation, Modulation::qpsk); }
};

} // namespace

std::unique_ptr<const Layout> make_metop_layout(const LinkFormat& format)
{
    return std::make_unique<MetopLayout>(format);
}

} // namespace gr::viterbi
