// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/encoder.h>

#include <cstdlib>
#include <optional>
#include <stdexcept>

using namespace gr::viterbi;

/// Any text is refused, or is a code that encodes and whose own spelling gives it back.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size)
{
    std::optional<Code> code;
    try {
        code = Code::parse(std::string(bytes, bytes + size));
    } catch (const std::invalid_argument&) {
        return 0;
    }
    const Code twin = Code::parse(code->str());
    const std::size_t bits = 12 * size;
    if (twin.constraint_lengths() != code->constraint_lengths() ||
        twin.generators() != code->generators() || twin.invert() != code->invert() ||
        twin.feedback() != code->feedback() || twin.puncture() != code->puncture() ||
        Encoder(twin).push(Bytes(bits, 1)).size() !=
            code->encoded_length(bits, Termination::truncated))
        std::abort();
    return 0;
}
