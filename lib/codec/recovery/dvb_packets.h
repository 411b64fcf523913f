// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// DVB-S's deinterleaver and outer decoder, with iterative decoding by state pinning. The bytes on
// each side of a packet's own belong to its neighbours. So once those have passed Reed-Solomon,
// Viterbi's algorithm is run again between known states, where it makes far fewer errors.

#include <gnuradio/viterbi/codec/link_decoder.h>

#include "framing/dvb_s.h"
#include "recovery/inner_decoder.h"

namespace gr::viterbi {

/// The rows of one unbroken stream, and their packets. Both count from the first row.
class DvbPackets
{
public:
    using Row = std::array<std::uint8_t, DvbLayout::row_bytes>;
    /// A packet whose fate is settled.
    struct Outcome {
        FrameLocation location;     ///< of its sync byte
        std::optional<Frame> frame; ///< with no offset or level yet
        bool has_sync_bytes;        ///< in its first row and its last, so it was surely sent
    };

    DvbPackets(const DvbLayout& layout, const FrameLocation& first_row)
        : d_layout(&layout), d_origin(first_row)
    {
    }

    std::int64_t rows() const { return d_rows; }
    FrameLocation location_of(std::int64_t row) const { return d_layout->following(d_origin, row); }

    /// Decodes the packet that this row completes, and any that it helps to recover.
    void add(const Row& row, InnerDecoder& inner, Effort effort);
    /// The next packet in order, unless it may yet be recovered and rows `will_come`.
    std::optional<Outcome> take(bool will_come);

private:
    /// Rows that a lost packet waits for its later neighbours. Empirical.
    static constexpr int horizon = 24;
    static constexpr int ring = 64; // holds those, and a packet's rows to each side

    struct Packet {
        Bytes word; // once it has passed Reed-Solomon
        bool is_known = false;
        bool has_news = false; // a neighbour has become known since its last try
        bool is_recovered = false;
        int corrected_bytes = 0;
    };

    Packet& packet(std::int64_t index) { return d_packets[index % ring]; }
    const Row& row(std::int64_t index) const { return d_ring[index % ring]; }
    std::int64_t packets() const { return d_rows - (DvbLayout::branches - 1); }
    /// Of the byte at this place in the stream.
    FrameLocation location_of_byte(std::int64_t place) const;
    std::optional<std::uint8_t> known_byte(std::int64_t place);

    void deinterleave(std::int64_t index, Bytes& word) const;
    /// Makes the packet known, if Reed-Solomon passes its `word`.
    bool correct(std::int64_t index, InnerDecoder& inner);
    bool is_plausible(std::int64_t index, const Bytes& received, InnerDecoder& inner);
    void recover(InnerDecoder& inner);
    std::uint8_t decide_again(std::int64_t place, InnerDecoder& inner);
    /// It tells how a packet was randomised. Nothing, if the packet or its place is not known.
    std::optional<int> place_in_group(std::int64_t index);
    /// The same, by the sync bytes of a packet's worth of rows, if they are clear about it.
    std::optional<int> vote(std::int64_t index, std::int64_t first_row);

    const DvbLayout* d_layout;
    FrameLocation d_origin;
    bool d_recovers = false;
    std::array<Row, ring> d_ring{};
    std::array<Packet, ring> d_packets;
    Bytes d_received;
    std::int64_t d_rows = 0;
    std::int64_t d_settled = 0;                            // packets that have been taken
    std::optional<std::pair<std::int64_t, int>> d_grouped; // the last good one, and its place
};

} // namespace gr::viterbi
