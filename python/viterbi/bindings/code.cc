// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/viterbi/codec/trellis.h>

namespace gr::viterbi {
namespace {

std::vector<std::array<std::string, 4>> catalogue_rows()
{
    std::vector<std::array<std::string, 4>> rows;
    for (const NamedCode& entry : catalogue())
        rows.push_back({entry.name, entry.spelling, entry.termination, entry.title});
    return rows;
}

/// [field][state][decision], with the fields from, input and output.
py::array_t<std::int64_t> branch_table(const Code& code)
{
    const Trellis trellis(code);
    py::array_t<std::int64_t> table({std::size_t{3}, trellis.states, trellis.fan_in});
    std::int64_t* field = table.mutable_data();
    const std::size_t count = trellis.branches.size();
    for (std::size_t i = 0; i < count; ++i) {
        field[i] = trellis.branches[i].from;
        field[count + i] = trellis.branches[i].input;
        field[2 * count + i] = trellis.branches[i].output;
    }
    return table;
}

} // namespace

void bind_code(py::module_& module)
{
    module.def("catalogue", catalogue_rows);
    module.def("branch_table", branch_table);
    py::class_<Code>(module, "Code")
        .def(py::init<std::vector<int>, std::vector<Code::Row>, std::vector<int>, Code::Row,
                      std::string>())
        .def_static("parse", Code::parse)
        .def_static("named", Code::named)
        .def_static("from_taps", Code::from_taps)
        .def_static("from_gr_fec", Code::from_gr_fec)
        .def("punctured", &Code::punctured)
        .def("k", &Code::k)
        .def("n", &Code::n)
        .def("memory", &Code::memory)
        .def("state_bits", &Code::state_bits)
        .def("default_depth", &Code::default_depth)
        .def("encoded_length", &Code::encoded_length)
        .def("is_catastrophic", &Code::is_catastrophic, py::call_guard<py::gil_scoped_release>())
        .def("constraint_lengths", &Code::constraint_lengths)
        .def("generators", &Code::generators)
        .def("invert", &Code::invert)
        .def("feedback", &Code::feedback)
        .def("puncture", &Code::puncture)
        .def("__str__", &Code::str);
}

} // namespace gr::viterbi
