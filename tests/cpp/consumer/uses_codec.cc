// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/frames.h>

int main()
{
    using namespace gr::viterbi;
    const Bytes message = {1, 0, 1, 1, 1};
    std::vector<float> values;
    for (const std::uint8_t bit : encode("ccsds", message))
        values.push_back(bit == 1 ? 1 : -1);
    values[3] = -values[3];
    return decode("ccsds", values) == message ? 0 : 1;
}
