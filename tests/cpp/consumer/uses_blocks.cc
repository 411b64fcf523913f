// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/top_block.h>
#include <gnuradio/viterbi/decoder.h>
#include <gnuradio/viterbi/encoder.h>

int main()
{
    using namespace gr;
    const viterbi::Bytes message = {1, 0, 1, 1, 1};
    viterbi::DecoderOptions options;
    options.input = viterbi::InputKind::hard;
    const auto encoder = viterbi::encoder::make("ccsds_3_4");
    const auto decoder = viterbi::decoder::make("ccsds_3_4", options);
    const auto sink = blocks::vector_sink_b::make();
    const auto graph = make_top_block("link");
    graph->connect(blocks::vector_source_b::make(message), 0, encoder, 0);
    graph->connect(encoder, 0, decoder, 0);
    graph->connect(decoder, 0, sink, 0);
    graph->run();
    return sink->data() == message ? 0 : 1;
}
