// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"

#include <gnuradio/viterbi/codec/costs.h>
#include <gnuradio/viterbi/codec/tcm.h>

#include <pybind11/complex.h>

namespace gr::viterbi {
namespace {

/// All that a new coder gives for these items.
template <class Coder, class Item>
auto through(Coder&& coder, const py::array_t<Item, py::array::c_style>& items)
{
    return array_from([&] {
        auto output = coder.push(items.data(), items.size());
        const auto rest = coder.flush();
        output.insert(output.end(), rest.begin(), rest.end());
        return output;
    });
}

} // namespace

void bind_tcm(py::module_& module)
{
    using ComplexArray = py::array_t<std::complex<float>, py::array::c_style>;
    module.def("decode_costs", [](const Code& code,
                                  const py::array_t<double, py::array::c_style>& costs,
                                  Termination termination) {
        const std::size_t steps = costs.size() >> code.n();
        return array_from([&] { return decode_costs(code, costs.data(), steps, termination); });
    });
    py::class_<TcmOptions>(module, "TcmOptions")
        .def(py::init<std::optional<int>, std::optional<int>, std::optional<double>>());
    py::class_<Tcm>(module, "Tcm")
        .def(py::init<Code, Points, int, bool>())
        .def_static("named", [](const std::string& name) { return Tcm(name); })
        .def_static("names", Tcm::names)
        .def("fields",
             [](const Tcm& tcm) {
                 return py::make_tuple(tcm.code().str(), tcm.constellation(), tcm.uncoded_bits(),
                                       tcm.systematic());
             })
        .def("default_depth", &Tcm::default_depth)
        .def("encode",
             [](const Tcm& tcm, const ByteArray& bits) { return through(TcmEncoder(tcm), bits); })
        .def("decode", [](const Tcm& tcm, const ComplexArray& samples, const TcmOptions& options) {
            return through(TcmDecoder(tcm, options), samples);
        });
}

} // namespace gr::viterbi
