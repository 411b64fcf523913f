// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"

#include <gnuradio/viterbi/codec/checked.h>
#include <gnuradio/viterbi/codec/sequential.h>
#include <gnuradio/viterbi/codec/soft.h>

namespace gr::viterbi {
namespace {

/// Frames are the rows. Returns the message's LLRs, and the coded bits' if asked.
py::tuple decode_soft(SoftFrameDecoder& decoder, const FloatArray& rows,
                      const std::optional<FloatArray>& prior, bool with_coded)
{
    const std::size_t frames = rows.shape(0);
    const std::size_t count = rows.shape(1);
    const std::size_t size = decoder.message_size(count);
    if (prior && static_cast<std::size_t>(prior->size()) != frames * size)
        throw std::invalid_argument("the prior does not fit the messages");
    FloatArray messages({frames, size});
    FloatArray coded({frames, with_coded ? count : 0});
    without_gil([&, message = messages.mutable_data(), sent = coded.mutable_data()] {
        for (std::size_t i = 0; i < frames; ++i)
            decoder.decode(rows.data() + i * count, count,
                           prior ? prior->data() + i * size : nullptr, message + i * size,
                           with_coded ? sent + i * count : nullptr);
    });
    return py::make_tuple(messages, coded);
}

/// The messages end to end, and their costs.
py::tuple decode_list(ListDecoder& decoder, const py::array& values)
{
    std::vector<double> costs;
    const ByteArray messages = array_from([&, frame = items_of(values)] {
        Bytes all;
        decoder.decode(frame, [&](const Bytes& message, double cost) {
            all.insert(all.end(), message.begin(), message.end());
            costs.push_back(cost);
            return false;
        });
        return all;
    });
    return py::make_tuple(messages, costs);
}

/// The message, and the values that it overrules.
std::optional<py::tuple> decode_checked(CheckedDecoder& decoder, const py::array& values)
{
    auto result = without_gil([&, frame = items_of(values)] { return decoder.decode(frame); });
    if (!result)
        return {};
    return py::make_tuple(array_from([&] { return result->message; }), result->corrected_errors);
}

std::optional<ByteArray> decode_sequential(SequentialDecoder& decoder, const FloatArray& llrs)
{
    auto message = without_gil([&] { return decoder.decode_llrs(llrs.data(), llrs.size()); });
    if (!message)
        return {};
    return array_from([&] { return *message; });
}

} // namespace

void bind_soft(py::module_& module)
{
    module.def("to_llrs", [](const py::array& values, Input input) {
        return array_from([&, items = items_of(values)] { return to_llrs(items, input); });
    });
    py::class_<SoftFrameDecoder>(module, "SoftFrameDecoder")
        .def(py::init<const Code&, Termination, bool>())
        .def("message_size", &SoftFrameDecoder::message_size)
        .def("decode", decode_soft);
    py::class_<SoftOptions>(module, "SoftOptions").def(py::init<bool, bool, std::optional<int>>());
    py::class_<ListDecoder>(module, "ListDecoder")
        .def(py::init<const Code&, int, const FrameOptions&>())
        .def("decode", decode_list);
    py::class_<CheckOptions>(module, "CheckOptions")
        .def(py::init<std::optional<Crc>, std::optional<int>>());
    py::class_<CheckedDecoder>(module, "CheckedDecoder")
        .def(py::init<const Code&, const CheckOptions&, const FrameOptions&>())
        .def("decode", decode_checked)
        .def("take_warnings", &CheckedDecoder::take_warnings);
    py::class_<SequentialDecoder>(module, "SequentialDecoder")
        .def(py::init<const Code&, const FrameOptions&, std::size_t>())
        .def("decode", decode_sequential);
}

} // namespace gr::viterbi
