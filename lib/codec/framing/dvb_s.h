// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// DVB-S. A transport packet is randomised ("energy dispersal"), gets Reed-Solomon parity, and goes
// through Forney's convolutional interleaver to the inner code. A row is the 204 bytes from one
// sync byte to the next, as they are sent. Byte j of packet p is byte j of row p + j % 12.

#include "framing/stream.h"

namespace gr::viterbi {

/// Its frames are the rows.
class DvbLayout : public StreamLayout
{
public:
    static constexpr std::size_t packet_bytes = 188;
    static constexpr std::size_t row_bytes = 204;
    static constexpr int branches = 12;
    static constexpr int group = 8; ///< packets, after which the randomiser starts again
    static constexpr std::uint8_t sync_byte = 0x47;
    static constexpr std::uint8_t first_sync_byte = 0xb8; ///< of a group

    explicit DvbLayout(const LinkFormat& link);

    /// Randomises a packet or a codeword, or undoes that, at this place in its group.
    void disperse(Bytes& bytes, int place) const;

    std::vector<Offsets> cut_outs(const FrameVariant& variant) const override;
    std::unique_ptr<Sender> make_sender() const override;

private:
    std::array<Bytes, group> d_masks; // with their own parity, as Reed-Solomon is linear
};

} // namespace gr::viterbi
