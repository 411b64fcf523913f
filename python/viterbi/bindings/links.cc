// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"

#include <gnuradio/viterbi/codec/link_decoder.h>

namespace gr::viterbi {
namespace {

/// An enum's name, or None for an empty optional.
template <class Enum>
py::object name_of(const Enum& value)
{
    return py::getattr(py::cast(value), "name", py::none());
}

void bind_crc(py::module_& module)
{
    py::enum_<ByteOrder>(module, "ByteOrder")
        .value("big", ByteOrder::big)
        .value("little", ByteOrder::little);
    py::class_<Crc>(module, "Crc")
        .def(py::init<int, std::uint64_t, std::uint64_t, std::uint64_t, bool, BitOrder,
                      std::optional<ByteOrder>>())
        .def_static("parse", [](const std::string& text) { return Crc(text); })
        .def_static("names", Crc::names)
        .def("fields",
             [](const Crc& crc) { // the arguments of the Python Crc
                 return py::make_tuple(crc.width(), crc.poly(), crc.init(), crc.xor_out(),
                                       crc.reflect(), name_of(crc.bit_order()),
                                       name_of(crc.byte_order()));
             })
        .def("of",
             [](const Crc& crc, const ByteArray& bits) { return crc.of(bits.data(), bits.size()); })
        .def("passes", [](const Crc& crc,
                          const ByteArray& bits) { return crc.passes(bits.data(), bits.size()); })
        .def("append",
             [](const Crc& crc, const ByteArray& bits) {
                 return array_from([&] { return crc.append(copy_of(bits)); });
             })
        .def("__str__", &Crc::str);
}

/// In the order of the Python Link's fields.
auto fields_of(const LinkFormat& format)
{
    return std::tuple(format.code.str(), format.marker, format.frame_bytes, format.parity,
                      format.interleave, format.basis, format.randomiser, format.differential,
                      format.modulation, format.crc, format.framing);
}

void bind_link(py::module_& module)
{
    py::enum_<Basis>(module, "Basis")
        .value("dual", Basis::dual)
        .value("conventional", Basis::conventional);
    py::enum_<Framing>(module, "Framing")
        .value("stream", Framing::stream)
        .value("meteor_80k", Framing::meteor_80k)
        .value("usp", Framing::usp)
        .value("ao40", Framing::ao40)
        .value("ao40_short", Framing::ao40_short)
        .value("terra", Framing::terra)
        .value("fengyun3", Framing::fengyun3)
        .value("dvb_s", Framing::dvb_s)
        .value("metop", Framing::metop);
    py::class_<LinkFormat>(module, "LinkFormat")
        .def(py::init<Code, std::string, std::optional<int>, int, int, Basis, int, bool, Modulation,
                      std::optional<Crc>, Framing>());
    py::class_<Link>(module, "Link")
        .def(py::init<LinkFormat>())
        .def_static("named", [](const std::string& name) { return Link(name); })
        .def("fields", [](const Link& link) { return fields_of(link.format()); })
        .def("payload_sizes", &Link::payload_sizes)
        .def("guess_outer_code",
             [](const Link& link, const ByteArray& bytes,
                const std::vector<std::size_t>& sizes) -> std::optional<Link> {
                 return without_gil(
                     [&] { return guess_outer_code(link.format(), copy_of(bytes), sizes); });
             });
    module.def("randomiser_bytes", [](int period, std::size_t size) {
        return array_from([&] { return randomiser_bytes(period, size); });
    });
    module.def("link_catalogue", [] {
        py::dict rows;
        for (const NamedLink& row : link_catalogue())
            rows[row.name] =
                py::make_tuple(row.title, row.symbol_rate, row.is_recorded, row.waveform);
        return rows;
    });
}

/// Each frame is a tuple of the Python Frame's fields, which is quicker to make than an object.
template <class Work>
py::list frames_from(Work work)
{
    py::list frames;
    for (const Frame& frame : without_gil(work))
        frames.append(py::make_tuple(
            py::bytes(reinterpret_cast<const char*>(frame.payload.data()), frame.payload.size()),
            frame.offset, frame.checked, frame.recovered, frame.corrected_bytes, frame.ebn0_db,
            frame.marker_errors, frame.inverted));
    return frames;
}

void bind_link_coders(py::module_& module)
{
    py::class_<LinkEncoder>(module, "LinkEncoder")
        .def(py::init<const Link&>())
        .def("push",
             [](LinkEncoder& encoder, const ByteArray& payload) {
                 return array_from([&] { return encoder.push(copy_of(payload)); });
             })
        .def("codeblock",
             [](const LinkEncoder& encoder, const ByteArray& payload) {
                 return array_from([&] { return encoder.codeblock(copy_of(payload)); });
             })
        .def("is_idle_pattern",
             [](const LinkEncoder& encoder, const ByteArray& payload) {
                 return encoder.is_idle_pattern(copy_of(payload));
             })
        .def("flush", flush<LinkEncoder>);

    py::enum_<Effort>(module, "Effort")
        .value("none", Effort::none)
        .value("light", Effort::light)
        .value("full", Effort::full);
    py::class_<LinkOptions>(module, "LinkOptions").def(py::init<Input, Effort, int>());
    py::class_<LostFrame>(module, "LostFrame")
        .def_readonly("offset", &LostFrame::offset)
        .def_readonly("ebn0_db", &LostFrame::ebn0_db);
    py::class_<LinkDecoder>(module, "LinkDecoder")
        .def(py::init<const Link&, const LinkOptions&>())
        .def("push",
             [](LinkDecoder& decoder, const py::array& values) {
                 return frames_from([&, items = items_of(values)] { return decoder.push(items); });
             })
        .def("decode_frame",
             [](LinkDecoder& decoder, const py::array& values) {
                 return frames_from([&, items = items_of(values)] {
                     const std::optional<Frame> frame = decoder.decode_frame(items);
                     return frame ? std::vector{*frame} : std::vector<Frame>{};
                 });
             })
        .def("flush",
             [](LinkDecoder& decoder) { return frames_from([&] { return decoder.flush(); }); })
        .def("reset", &LinkDecoder::reset)
        .def("set_backlog", &LinkDecoder::set_backlog)
        .def("skipped_frames", &LinkDecoder::skipped_frames)
        .def("take_losses", &LinkDecoder::take_losses)
        .def("status", &LinkDecoder::status)
        .def("take_warnings", &LinkDecoder::take_warnings);
}

} // namespace

void bind_links(py::module_& module)
{
    bind_crc(module);
    bind_link(module);
    bind_link_coders(module);
}

} // namespace gr::viterbi
