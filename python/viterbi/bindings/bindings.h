// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/viterbi/codec/options.h>

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;

namespace gr::viterbi {

void bind_code(py::module_& module);
void bind_options(py::module_& module);
void bind_coders(py::module_& module);
void bind_links(py::module_& module);
void bind_soft(py::module_& module);
void bind_tcm(py::module_& module);
void bind_waveforms(py::module_& module);
void bind_blocks(py::module_& module);

using FloatArray = py::array_t<float, py::array::c_style>;
using ByteArray = py::array_t<std::uint8_t, py::array::c_style>;

} // namespace gr::viterbi
