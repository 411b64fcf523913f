// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"

#include <gnuradio/viterbi/codec/auto_decoder.h>
#include <gnuradio/viterbi/codec/decoder.h>
#include <gnuradio/viterbi/codec/encoder.h>
#include <gnuradio/viterbi/codec/frames.h>
#include <gnuradio/viterbi/codec/input_watch.h>

namespace gr::viterbi {
namespace {

void bind_stream_coders(py::module_& module)
{
    py::class_<Encoder>(module, "Encoder")
        .def(py::init<const Code&, bool, int>())
        .def("push",
             [](Encoder& encoder, const ByteArray& message) {
                 return written_by(encoder.max_output(message.size()), [&](std::uint8_t* coded) {
                     return encoder.push(message.data(), message.size(), coded);
                 });
             })
        .def("flush", flush<Encoder>)
        .def("reset", &Encoder::reset);

    py::class_<Decoder>(module, "Decoder")
        .def(py::init<const Code&, const DecoderOptions&>())
        .def("push",
             [](Decoder& decoder, const py::array& values) {
                 const Items items = items_of(values);
                 return written_by(decoder.max_output(items.count), [&](std::uint8_t* message) {
                     return decoder.push(items, message);
                 });
             })
        .def("flush", flush<Decoder>)
        .def("reset", &Decoder::reset)
        .def("depth", &Decoder::depth)
        .def("channel_error_rate", &Decoder::channel_error_rate)
        .def("take_warnings", &Decoder::take_warnings);
}

void bind_input_watch(py::module_& module)
{
    py::class_<InputWatch>(module, "InputWatch")
        .def(py::init())
        .def_static("of_message", InputWatch::of_message)
        .def("look", [](InputWatch& watch, Input input, const py::array& values, bool ends) {
            std::vector<std::string> warnings;
            watch.look(input, items_of(values));
            if (ends)
                watch.conclude();
            watch.report(warnings);
            return warnings;
        });
}

void bind_auto_decoder(py::module_& module)
{
    py::class_<Alignment>(module, "Alignment")
        .def_readonly("offset", &Alignment::offset)
        .def_readonly("q_delay", &Alignment::q_delay)
        .def_readonly("i_inverted", &Alignment::i_inverted)
        .def_readonly("q_inverted", &Alignment::q_inverted)
        .def("__str__", &Alignment::str);
    py::class_<LinkStatus>(module, "LinkStatus")
        .def_readonly("locked", &LinkStatus::locked)
        .def_readonly("alignment", &LinkStatus::alignment)
        .def_readonly("ambiguities", &LinkStatus::ambiguities)
        .def_readonly("channel_error_rate", &LinkStatus::channel_error_rate);
    py::class_<LinkEvent>(module, "LinkEvent")
        .def_property_readonly(
            "locked", [](const LinkEvent& event) { return event.kind == LinkEvent::Kind::lock; })
        .def_readonly("output_index", &LinkEvent::output_index)
        .def_readonly("alignment", &LinkEvent::alignment);

    py::class_<AutoDecoder>(module, "AutoDecoder")
        .def(py::init<const Code&, const AutoOptions&>())
        .def("push",
             [](AutoDecoder& decoder, const py::array& values) {
                 return array_from([&, items = items_of(values)] { return decoder.push(items); });
             })
        .def("flush", flush<AutoDecoder>)
        .def("reset", &AutoDecoder::reset)
        .def("take_events", &AutoDecoder::take_events)
        .def("choose", &AutoDecoder::choose)
        .def("status", &AutoDecoder::status)
        .def("locked_error_rate", &AutoDecoder::locked_error_rate)
        .def("take_warnings", &AutoDecoder::take_warnings);
}

std::vector<std::string> take_frame_warnings(FrameDecoder& decoder, bool renews)
{
    std::vector<std::string> warnings = decoder.take_warnings();
    if (renews)
        decoder.renew_warnings();
    return warnings;
}

/// The fast path for one frame in a flat float32 array. It returns the message, or a pair of the
/// message and warnings, or None for any other kind of `values`. A call from Python takes as long
/// as decoding a short frame, so this does all in one. Releasing the GIL takes as long again, so it
/// is kept for frames of up to `brief` values.
py::object decode_ready(FrameDecoder& decoder, py::handle values, bool renews, std::size_t brief)
{
    if (!FloatArray::check_(values))
        return py::none();
    const auto array = py::reinterpret_borrow<FloatArray>(values);
    if (array.ndim() != 1)
        return py::none();
    const Items items = items_of(array);
    ByteArray message(static_cast<py::ssize_t>(decoder.output_size(items.count)));
    const auto decode = [&, bytes = message.mutable_data()] { decoder.decode(items, 1, bytes); };
    if (items.count <= brief)
        decode();
    else
        without_gil(decode);
    const std::vector<std::string> warnings = take_frame_warnings(decoder, renews);
    return warnings.empty() ? py::object(std::move(message)) : py::make_tuple(message, warnings);
}

/// Frames go in as the rows of a 2-D array, and come out end to end.
void bind_frame_coders(py::module_& module)
{
    py::class_<FrameEncoder>(module, "FrameEncoder")
        .def(py::init<const Code&, Termination, bool, int>())
        .def("output_size", &FrameEncoder::output_size)
        .def("encode", [](FrameEncoder& encoder, const ByteArray& rows) {
            const std::size_t frames = rows.shape(0);
            const std::size_t count = rows.shape(1);
            const std::size_t size = encoder.output_size(count);
            return written_by(frames * size, [&](std::uint8_t* coded) {
                for (std::size_t i = 0; i < frames; ++i)
                    encoder.encode(rows.data() + i * count, count, coded + i * size);
                return frames * size;
            });
        });

    py::class_<FrameDecoder>(module, "FrameDecoder")
        .def(py::init<const Code&, const FrameOptions&>())
        .def("output_size", &FrameDecoder::output_size)
        .def("decode",
             [](FrameDecoder& decoder, const py::array& rows) {
                 const Items items = items_of(rows);
                 const std::size_t frames = rows.shape(0);
                 const std::size_t size = frames * decoder.output_size(rows.shape(1));
                 return written_by(size, [&](std::uint8_t* messages) {
                     if (frames > 0)
                         decoder.decode(items, frames, messages);
                     return size;
                 });
             })
        .def("decode_ready", decode_ready)
        .def("corrected_errors",
             [](FrameDecoder& decoder, const py::array& values, const ByteArray& message) {
                 return decoder.corrected_errors(items_of(values), copy_of(message));
             })
        .def("take_warnings", take_frame_warnings);

    module.def("encode_bytes", [](const Code& code, const ByteArray& data, BitOrder order,
                                  Termination ending) {
        return array_from([&] { return encode_bytes(code, copy_of(data), order, ending); });
    });
    module.def("decode_bytes", [](const Code& code, const ByteArray& data, std::size_t length,
                                  BitOrder order, Termination ending) {
        return array_from([&] { return decode_bytes(code, copy_of(data), length, order, ending); });
    });
}

} // namespace

void bind_coders(py::module_& module)
{
    bind_stream_coders(module);
    bind_input_watch(module);
    bind_auto_decoder(module);
    bind_frame_coders(module);
}

} // namespace gr::viterbi
