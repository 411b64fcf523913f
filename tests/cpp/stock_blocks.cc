// How the Tagged decoders of GNU Radio 3.10.9 and 3.10.12 size a frame.

#include <gnuradio/viterbi/fec_decoder.h>

#include <cmath>
#include <iostream>

int main()
{
    using namespace gr::viterbi;
    for (const bool rounds_both : {false, true})
        for (const Code code : {"ccsds", "ccsds_7_8", "wifi_3_4", "m17_p1", "matlab_2_3"}) {
            const auto decoder = fec_decoder::make(code, 240);
            decoder->set_frame_size(8 * 1500);
            for (int bits = 8; bits <= 4096; bits += 8) {
                const auto values = static_cast<double>(code.encoded_length(bits));
                decoder->rate(); // for the MTU
                const double rate = decoder->rate();
                const double extra = rate * decoder->get_input_size() - decoder->get_output_size();
                const double taken_off = rounds_both ? std::round(extra) : std::trunc(extra);
                decoder->set_frame_size(
                    std::lround(std::round(values * decoder->rate()) - taken_off));
                if (decoder->get_output_size() != bits) {
                    std::cout << code.str() << ": " << bits << " bits became "
                              << decoder->get_output_size() << '\n';
                    return 1;
                }
                std::vector<float> frame(static_cast<std::size_t>(values));
                Bytes message(bits);
                decoder->generic_work(frame.data(), message.data());
            }
        }
}
