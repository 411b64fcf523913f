// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/viterbi/ccsds_format.h>

namespace gr::viterbi {

void bind_options(py::module_& module)
{
    using MaybeInt = std::optional<int>;

    py::enum_<InputKind>(module, "InputKind")
        .value("float", InputKind::float32)
        .value("int8", InputKind::int8)
        .value("uint8", InputKind::uint8)
        .value("hard", InputKind::hard)
        .value("complex", InputKind::complex);
    py::enum_<Termination>(module, "Termination")
        .value("zero_tail", Termination::zero_tail)
        .value("truncated", Termination::truncated)
        .value("tail_biting", Termination::tail_biting);
    py::enum_<BitOrder>(module, "BitOrder").value("msb", BitOrder::msb).value("lsb", BitOrder::lsb);
    py::enum_<Modulation>(module, "Modulation")
        .value("bpsk", Modulation::bpsk)
        .value("qpsk", Modulation::qpsk)
        .value("oqpsk", Modulation::oqpsk);

    py::class_<Input>(module, "Input").def(py::init<InputKind, int>());
    py::class_<DecoderOptions>(module, "DecoderOptions")
        .def(py::init<Input, MaybeInt, MaybeInt, bool, int>());
    py::class_<FrameOptions>(module, "FrameOptions")
        .def(py::init<Termination, Input, std::optional<std::size_t>, bool, int, int, MaybeInt>());
    py::class_<AutoOptions>(module, "AutoOptions")
        .def(py::init<Input, Modulation, bool, bool, bool>());
    py::class_<CcsdsFormat>(module, "CcsdsFormat").def(py::init<MaybeInt, int, bool, bool, bool>());
}

} // namespace gr::viterbi
