#pragma once

#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/viterbi/codec/code.h>

namespace gr::viterbi {

/// A decoder definition for GNU Radio's FEC blocks. It takes floats of any scale, depunctures by
/// itself, and gives one bit a byte. Each FEC block needs a definition of its own.
class VITERBI_BLOCKS_API fec_decoder : public gr::fec::generic_decoder
{
public:
    using sptr = std::shared_ptr<fec_decoder>;

    /// @param frame_bits of the message; the Tagged and Async blocks change it for each frame
    static sptr make(const Code& code, std::size_t frame_bits,
                     Termination termination = Termination::zero_tail);

protected:
    using generic_decoder::generic_decoder;
};

} // namespace gr::viterbi
