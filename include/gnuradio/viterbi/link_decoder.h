// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/viterbi/codec/link_decoder.h>

namespace gr::viterbi {

/// Turns soft symbols of unknown alignment into a link's payloads, as PDUs on port "frames". Their
/// metadata has the other fields of Frame. Ports "status", "locked" and "error_rate" are those of
/// auto_decoder.
class VITERBI_BLOCKS_API link_decoder : virtual public gr::block
{
public:
    /// A shared pointer to the block.
    using sptr = std::shared_ptr<link_decoder>;

    /// Makes the block.
    /// \param link the link's format, or its name
    /// \param options the input type, and the effort spent on recovery
    /// \return the new block
    static sptr make(const Link& link, const LinkOptions& options = {});

    /// Reads the state of frame sync. Any thread may ask.
    /// \return the same as LinkDecoder::status()
    virtual LinkStatus status() = 0;
    /// \return LinkStatus::locked, from status()
    bool locked() { return status().locked; }
    /// \return LinkStatus::channel_error_rate, from status()
    double channel_error_rate() { return status().channel_error_rate; }
    /// \return the alignment as text, from status()
    std::string hypothesis() { return status().alignment.str(); }

    /// Keeps GNU Radio's small buffers, at about half the speed. Call it before the flowgraph
    /// starts.
    /// \param wanted true for low latency, false for throughput
    virtual void set_low_latency(bool wanted) = 0;

    /// Says that the input cannot wait, as a radio's cannot. The block then queues up to 2^22
    /// items, and lowers its effort as the queue fills. Call it before the flowgraph starts. \param
    /// is_live false for a file, whose frames must not depend on the CPU's speed
    virtual void set_live(bool is_live) = 0;
    /// Any thread may ask.
    /// \return the same as LinkDecoder::skipped_frames()
    virtual std::uint64_t skipped_frames() = 0;
};

} // namespace gr::viterbi
