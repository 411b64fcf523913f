// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/code.h>

namespace gr::viterbi {

/// The bits that entered the registers in the memory() steps before a state, oldest first. States
/// are numbered as in Trellis. Refuses one that the code does not have.
Bytes past_bits(const Code& code, int state, const char* name = "start_state");

/// Turns a recursive code's message bits into the bits that enter its registers.
class Feedback
{
public:
    explicit Feedback(const Code& code);

    bool exists() const { return d_exists; }
    /// In place, one bit a byte. A call goes on where the last one ended.
    void apply(std::uint8_t* bits, std::size_t count);
    /// `past` is as past_bits() gives it.
    void reset(const Bytes& past);

    /// Refuses a tail-biting frame length that has no unique circulation state.
    void check_circular(std::size_t steps) const;
    /// As apply(), from the state in which these whole steps end.
    void apply_circular(std::uint8_t* bits, std::size_t count);

private:
    /// One register's circulation state: the start to which it returns after `steps`. `end` is
    /// where a start at 0 leads.
    std::uint32_t circular_start(std::size_t input, std::size_t steps, std::uint32_t end) const;

    struct Register {
        int length;
        std::uint32_t taps; // the newest bit is lowest, here and in `bits`
        std::uint32_t bits;
    };
    bool d_exists;
    std::vector<Register> d_registers;
    std::size_t d_next_input = 0;
};

} // namespace gr::viterbi
