#pragma once

#include <gnuradio/fec/generic_encoder.h>
#include <gnuradio/viterbi/codec/code.h>

namespace gr::viterbi {

/// An encoder definition for GNU Radio's FEC blocks. It takes and gives one bit a byte, and
/// punctures by itself. Each FEC block needs a definition of its own.
class VITERBI_BLOCKS_API fec_encoder : public gr::fec::generic_encoder
{
public:
    using sptr = std::shared_ptr<fec_encoder>;

    /// @param frame_bits of the message; the Tagged and Async blocks change it for each frame
    static sptr make(const Code& code, std::size_t frame_bits,
                     Termination termination = Termination::zero_tail);

protected:
    using generic_encoder::generic_encoder;
};

} // namespace gr::viterbi
