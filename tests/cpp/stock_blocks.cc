// SPDX-License-Identifier: GPL-3.0-or-later
// How the Tagged and Async decoders of each release of GNU Radio 3.10 size a frame, and that a
// C++ user's calls are not taken for theirs.

#include <gnuradio/viterbi/fec_decoder.h>
#include <gnuradio/viterbi/fec_encoder.h>

#include <cmath>
#include <future>
#include <iostream>

namespace {

using namespace gr::viterbi;
using Definition = gr::fec::generic_decoder;

/// Up to 3.10.9 the blocks truncate their products; later ones round them.
double whole(double product, bool rounds)
{
    return rounds ? std::round(product) : std::trunc(product);
}

double tail_of(Definition& definition, bool rounds)
{
    const double rate = definition.rate();
    const double steps = rate * definition.get_input_size();
    return whole(steps - definition.get_output_size(), rounds);
}

int tagged_output(Definition& definition, double values, bool rounds)
{
    definition.rate(); // for the MTU
    const double tail = tail_of(definition, rounds);
    definition.set_frame_size(std::lround(std::round(values * definition.rate()) - tail));
    return definition.get_output_size();
}

int async_output(Definition& definition, double values, bool rounds)
{
    const double tail = tail_of(definition, rounds);
    definition.set_frame_size(std::lround(whole(values * definition.rate(), rounds) - tail));
    return static_cast<int>(whole(values * definition.rate(), rounds) - tail);
}

bool sizes_every_frame(Definition& definition, const Code& code)
{
    for (const auto output : {tagged_output, async_output})
        for (const bool rounds : {false, true})
            for (int bits = code.k(); bits <= 1024; bits += code.k()) {
                const auto values = static_cast<double>(code.encoded_length(bits));
                if (const int found = output(definition, values, rounds); found != bits) {
                    std::cout << code.str() << ": " << bits << " bits became " << found << '\n';
                    return false;
                }
            }
    return true;
}

bool answers_a_user(fec_encoder& encoder, fec_decoder& decoder)
{
    return encoder.rate() == 2 && encoder.set_frame_size(201) && encoder.get_output_size() == 414 &&
           decoder.rate() == 0.5 && decoder.rate() == 0.5 && decoder.get_input_size() == 492 &&
           decoder.set_frame_size(201) && decoder.get_output_size() == 201;
}

} // namespace

int main()
{
    for (const Code code : {"ccsds", "ccsds_7_8", "wifi_3_4", "m17_p1", "matlab_2_3"}) {
        const auto decoder = fec_decoder::make(code, 240);
        if (!std::async(std::launch::async, [&] {
                 return sizes_every_frame(*decoder, code);
             }).get())
            return 1;
    }
    const auto encoder = fec_encoder::make("ccsds", 240);
    const auto decoder = fec_decoder::make("ccsds", 240);
    return std::async(std::launch::async, [&] { return answers_a_user(*encoder, *decoder); }).get()
               ? 0
               : 2;
}
