// SPDX-License-Identifier: GPL-3.0-or-later
#include "../../../lib/blocks/input_end.h"
#include "bindings.h"

#include <gnuradio/viterbi/auto_decoder.h>
#include <gnuradio/viterbi/ccsds_decoder.h>
#include <gnuradio/viterbi/ccsds_encoder.h>
#include <gnuradio/viterbi/decoder.h>
#include <gnuradio/viterbi/encoder.h>
#include <gnuradio/viterbi/fec_decoder.h>
#include <gnuradio/viterbi/fec_encoder.h>
#include <gnuradio/viterbi/link_decoder.h>
#include <gnuradio/viterbi/link_encoder.h>
#include <gnuradio/viterbi/link_pdu_decoder.h>
#include <gnuradio/viterbi/pdu_decoder.h>
#include <gnuradio/viterbi/pdu_encoder.h>
#include <gnuradio/viterbi/soft_decoder.h>
#include <gnuradio/viterbi/sync_decoder.h>
#include <gnuradio/viterbi/sync_encoder.h>
#include <gnuradio/viterbi/tagged_decoder.h>
#include <gnuradio/viterbi/tagged_encoder.h>
#include <gnuradio/viterbi/tcm_decoder.h>
#include <gnuradio/viterbi/tcm_encoder.h>

namespace gr::viterbi {
namespace {

// A getter waits for the block's thread, which must not keep Python blocks from running.
using WithoutGil = py::call_guard<py::gil_scoped_release>;

// The Python wrappers document the constructors, and the methods that they override.
constexpr auto low_latency_doc = R"(Choose the size of the buffers, before the flowgraph starts.

Parameters
----------
wanted
    Whether to keep GNU Radio's small buffers, which costs about half the speed.)";

constexpr auto error_rate_doc = R"(Estimate the error rate of the channel.

Returns
-------
float
    The share of the last 131,072 or so values whose sign the decoder overruled.)";

constexpr auto choose_doc = R"(Take another of the alignments that fit equally, from now on.

Parameters
----------
choice
    Which one, from 0 (the plainest) to the number of `ambiguities()`.)";

constexpr auto status_doc = R"(Report on the synchronisation at one moment.

Returns
-------
LinkStatus
    Its attributes are `locked`, `channel_error_rate`, `alignment` and a list of `ambiguities`.
    Each alignment has `offset`, `q_delay`, `i_inverted` and `q_inverted`.)";

constexpr auto frame_size_doc = R"(Change the length of the frames.

Parameters
----------
frame_size
    The message's length in bits.

Returns
-------
bool
    False if no frame can have that length.)";

template <class Block, class... Bases>
auto bind(py::module_& module, const char* name)
{
    py::class_<Block, Bases..., std::shared_ptr<Block>> bound(module, name);
    bound.def(py::init(&Block::make));
    return bound;
}

template <class Block>
auto bind_block(py::module_& module, const char* name)
{
    return bind<Block, gr::block, gr::basic_block>(module, name);
}

template <class Bound>
Bound add_link_getters(Bound bound)
{
    using Block = typename Bound::type;
    bound.def("set_low_latency", &Block::set_low_latency, py::arg("wanted"), low_latency_doc)
        .def("locked", &Block::locked, WithoutGil(), "Tell whether the decoder is in sync.")
        .def("channel_error_rate", &Block::channel_error_rate, WithoutGil(), error_rate_doc)
        .def("hypothesis", &Block::hypothesis, WithoutGil(),
             "Describe the alignment in use, such as 'offset 1, inverted'.");
    return bound;
}

} // namespace

void bind_blocks(py::module_& module)
{
    module.def("items_before_the_end", &items_before_the_end, WithoutGil());
    bind_block<encoder>(module, "encoder").def("set_code", &encoder::set_code, WithoutGil());
    bind_block<decoder>(module, "decoder")
        .def("depth", &decoder::depth, WithoutGil(), "Return the traceback depth, in steps.")
        .def("set_code", &decoder::set_code, WithoutGil())
        .def("set_low_latency", &decoder::set_low_latency, py::arg("wanted"), low_latency_doc)
        .def("channel_error_rate", &decoder::channel_error_rate, WithoutGil(), error_rate_doc);
    add_link_getters(
        bind_block<auto_decoder>(module, "auto_decoder")
            .def("set_code", &auto_decoder::set_code, WithoutGil())
            .def("choose", &auto_decoder::choose, py::arg("choice"), WithoutGil(), choose_doc)
            .def("status", &auto_decoder::status, WithoutGil(), status_doc));
    bind<sync_encoder, gr::sync_interpolator, gr::sync_block, gr::block, gr::basic_block>(
        module, "sync_encoder");
    bind<sync_decoder, gr::sync_decimator, gr::sync_block, gr::block, gr::basic_block>(
        module, "sync_decoder")
        .def("delay", &sync_decoder::delay,
             "Return the delay in output items, which equals the traceback depth.");
    bind_block<soft_decoder>(module, "soft_decoder");
    bind_block<tcm_encoder>(module, "tcm_encoder");
    bind_block<tcm_decoder>(module, "tcm_decoder")
        .def("set_low_latency", &tcm_decoder::set_low_latency, py::arg("wanted"), low_latency_doc);
    bind_block<tagged_encoder>(module, "tagged_encoder");
    bind_block<tagged_decoder>(module, "tagged_decoder");
    bind_block<pdu_encoder>(module, "pdu_encoder");
    bind_block<pdu_decoder>(module, "pdu_decoder");
    bind<fec_encoder, gr::fec::generic_encoder>(module, "fec_encoder")
        .def("rate", &fec_encoder::rate, "Return the coded bits for each message bit.")
        .def("set_frame_size", &fec_encoder::set_frame_size, py::arg("frame_size"), frame_size_doc);
    bind<fec_decoder, gr::fec::generic_decoder>(module, "fec_decoder")
        .def("rate", &fec_decoder::rate, "Return the message bits for each received value.")
        .def("get_input_size", &fec_decoder::get_input_size, "Return the values in a frame.")
        .def("get_output_size", &fec_decoder::get_output_size,
             "Return the message bits in a frame.")
        .def("set_frame_size", &fec_decoder::set_frame_size, py::arg("frame_size"), frame_size_doc);
    bind_block<link_encoder>(module, "link_encoder");
    add_link_getters(bind_block<link_decoder>(module, "link_decoder"))
        .def("set_live", &link_decoder::set_live, py::arg("is_live"),
             "Say whether the input cannot wait. Call it before the flowgraph starts.\n\n"
             "Parameters\n----------\nis_live\n    As the block's argument `live`.")
        .def("skipped_frames", &link_decoder::skipped_frames,
             "Return how many frames were lost while a backlog held the effort down.");
    bind_block<link_pdu_decoder>(module, "link_pdu_decoder");
    bind<ccsds_encoder, gr::hier_block2, gr::basic_block>(module, "ccsds_encoder");
    add_link_getters(
        bind<ccsds_decoder, gr::hier_block2, gr::basic_block>(module, "ccsds_decoder"));
}

} // namespace gr::viterbi
