// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/frame_finder.h"
#include "recovery/dvb_packets.h"

namespace gr::viterbi {

/// The receiver of DVB-S, whose sync byte is too short to find among the soft values.
///
/// While it searches, it decodes a few rows under every alignment and looks for a column of sync
/// bytes. In lock, one Viterbi decoder runs on the stream, from some rows before those.
class DvbFrameFinder : public FrameFinder
{
public:
    DvbFrameFinder(const DvbLayout& layout, Effort effort);

    SampleRange sample_range() override { return d_inner.sample_range(); }
    void advance(bool ended, std::vector<Frame>& frames, std::vector<LostFrame>& losses) override;
    void expect_pause() override { d_will_pause = true; }
    void take_over(const FrameFinder& other) override;
    void restart() override;

private:
    struct Lock {
        DvbPackets packets;
        std::int64_t trusted_rows; // up to the end of those that the search saw
        std::uint16_t hits = 0;    // for each of the last rows, whether it had a sync byte
        std::optional<double> ebn0_db = {};
        Position measured = 0; // the start of the packet at which that was
    };
    /// All that belongs to one stream.
    struct StreamState {
        Position cursor = 0; // where the search looks next
        std::optional<Lock> lock;
        std::optional<Position> last_good;     // the start of the last packet that was given
        std::optional<FrameLocation> reported; // the last that was given or counted as lost
    };

    /// These return false if they must wait for more values.
    bool search(bool ended);
    bool track(bool ended);

    /// The location of a sync byte in the rows from the cursor on, if they show one.
    std::optional<FrameLocation> find_sync_bytes();
    /// Sets the Viterbi decoder to give the lock's next row.
    void start_viterbi();
    /// Returns whether the lock holds.
    bool add_row(const std::uint8_t* bits);
    void settle(bool will_come);
    double level_at(const FrameLocation& location);

    const DvbLayout& d_dvb;
    Position d_length; // of a row
    InnerDecoder d_inner;
    WeightedTrellis d_trellis;
    StreamPipeline d_viterbi;

    StreamState d_stream;
    Position d_fed = 0;         // the next value for the Viterbi decoder
    Bytes d_bits;               // that it has decided
    std::size_t d_next_bit = 0; // among those, the next row's first
    bool d_will_pause = false;
    std::vector<Frame>* d_frames = nullptr;
    std::vector<LostFrame>* d_losses = nullptr;
};

} // namespace gr::viterbi
