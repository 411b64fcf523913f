// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/feedback.h"

#include "code/taps.h"
#include "support/builtins.h"
#include "support/refuse.h"

namespace gr::viterbi {
namespace {

/// A linear map over GF(2), as the images of the unit vectors.
using Matrix = std::vector<std::uint32_t>;

std::uint32_t image(const Matrix& map, std::uint32_t vector)
{
    std::uint32_t result = 0;
    for (std::size_t bit = 0; bit < map.size(); ++bit)
        result ^= (vector >> bit & 1) * map[bit];
    return result;
}

Matrix power(Matrix map, std::size_t exponent)
{
    const auto after = [](const Matrix& outer, Matrix inner) {
        for (std::uint32_t& column : inner)
            column = image(outer, column);
        return inner;
    };
    Matrix result;
    for (std::size_t bit = 0; bit < map.size(); ++bit)
        result.push_back(1U << bit);
    for (; exponent > 0; exponent /= 2, map = after(map, map))
        if (exponent % 2 != 0)
            result = after(map, result);
    return result;
}

/// Nothing if the map is singular.
std::optional<Matrix> inverse(Matrix map)
{
    Matrix sources = power(map, 0);
    for (std::size_t bit = 0; bit < map.size(); ++bit) {
        std::size_t pivot = bit;
        while (pivot < map.size() && (map[pivot] >> bit & 1) == 0)
            ++pivot;
        if (pivot == map.size())
            return {};
        std::swap(map[bit], map[pivot]);
        std::swap(sources[bit], sources[pivot]);
        for (std::size_t other = 0; other < map.size(); ++other)
            if (other != bit && (map[other] >> bit & 1) != 0) {
                map[other] ^= map[bit];
                sources[other] ^= sources[bit];
            }
    }
    return sources;
}

} // namespace

Bytes past_bits(const Code& code, int state, const char* name)
{
    if (state < 0 || state >= code.states())
        refuse(name, "=", state, " is not a state of this code; use 0 to ",
               static_cast<std::int64_t>(std::min(code.states(), 0x1p31)) - 1);
    Bytes bits(code.memory() * code.k());
    for (int age = code.memory(); age > 0; --age)
        for (int input = code.k(); input-- > 0;)
            if (age < code.constraint_lengths()[input]) {
                bits[(code.memory() - age) * code.k() + input] = state & 1;
                state >>= 1;
            }
    return bits;
}

Feedback::Feedback(const Code& code) : d_exists(!code.feedback().empty())
{
    for (int input = 0; input < code.k(); ++input) {
        Register shifter{code.constraint_lengths()[input] - 1, 0, 0};
        for (int age = 1; age <= shifter.length; ++age)
            shifter.taps |= feeds_back(code, input, age) ? 1U << (age - 1) : 0;
        d_registers.push_back(shifter);
    }
}

void Feedback::apply(std::uint8_t* bits, std::size_t count)
{
    const std::size_t k = d_registers.size();
    for (std::size_t first = 0; d_exists && first < std::min(k, count); ++first) {
        Register shifter = d_registers[(d_next_input + first) % k];
        for (std::size_t i = first; i < count; i += k) {
            bits[i] = (bits[i] ^ parity_of(shifter.bits & shifter.taps)) & 1;
            shifter.bits = shifter.bits << 1 | bits[i];
        }
        d_registers[(d_next_input + first) % k] = shifter;
    }
    d_next_input = (d_next_input + count) % k;
}

void Feedback::reset(const Bytes& past)
{
    for (Register& shifter : d_registers)
        shifter.bits = 0;
    for (std::size_t i = 0; d_exists && i < past.size(); ++i) {
        Register& shifter = d_registers[i % d_registers.size()];
        shifter.bits = shifter.bits << 1 | past[i];
    }
    d_next_input = 0;
}

std::uint32_t Feedback::circular_start(std::size_t input, std::size_t steps,
                                       std::uint32_t end) const
{
    // With A the map of one step on no input, start = A^steps start + end.
    const Register& shifter = d_registers[input];
    Matrix step;
    for (int bit = 0; bit < shifter.length; ++bit)
        step.push_back((2U << bit | (shifter.taps >> bit & 1)) & ((1U << shifter.length) - 1));
    Matrix system = power(step, steps);
    for (std::size_t bit = 0; bit < system.size(); ++bit)
        system[bit] ^= 1U << bit;
    const std::optional<Matrix> solver = inverse(system);
    if (!solver)
        refuse("this recursive code has no tail-biting frame of ", steps, " steps, since its ",
               "feedback repeats with that length; change the length, or use \"zero_tail\"");
    return image(*solver, end);
}

void Feedback::check_circular(std::size_t steps) const
{
    for (std::size_t input = 0; d_exists && input < d_registers.size(); ++input)
        circular_start(input, steps, 0);
}

void Feedback::apply_circular(std::uint8_t* bits, std::size_t count)
{
    if (!d_exists)
        return;
    Bytes trial(bits, bits + count);
    reset({});
    apply(trial.data(), count);
    for (std::size_t input = 0; input < d_registers.size(); ++input)
        d_registers[input].bits =
            circular_start(input, count / d_registers.size(), d_registers[input].bits);
    apply(bits, count);
}

} // namespace gr::viterbi
