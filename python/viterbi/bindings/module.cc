// SPDX-License-Identifier: GPL-3.0-or-later
// The strict core of the Python package, whose wrappers check and convert what users pass.

#include "bindings.h"

#include <gnuradio/viterbi/codec/simd.h>

namespace {

constexpr auto simd_target_doc = R"(Name the instruction set that new coders use.

It is the widest that this CPU has, unless `set_simd_target` or the environment variable
GR_VITERBI_SIMD names another.)";

constexpr auto simd_targets_doc = R"(List the instruction sets that this CPU can run, widest first.

The last is "plain", the scalar reference.)";

constexpr auto set_simd_target_doc = R"(Pick the instruction set for coders made from now on.

All of them give the same bits.

Parameters
----------
name
    One of `simd_targets()`.

Raises
------
ValueError
    If the name is unknown, or this CPU cannot run it.)";

/// An older pybind11 misreads NumPy 2's arrays without a word, here and in GNU Radio's own blocks.
/// pip can bring the two together, when it upgrades NumPy for another package.
void check_numpy()
{
    const auto version = py::module_::import("numpy").attr("__version__").cast<std::string>();
    if (PYBIND11_VERSION_HEX < 0x020C0000 && std::stoi(version) >= 2)
        throw py::import_error("NumPy " + version + " needs pybind11 2.12 or later");
}

} // namespace

PYBIND11_MODULE(_native, module)
{
    using namespace gr::viterbi;

    check_numpy();
    module.attr("version") = VITERBI_VERSION;
    module.def("simd_target", simd_target, simd_target_doc);
    module.def("simd_targets", simd_targets, simd_targets_doc);
    module.def("set_simd_target", set_simd_target, py::arg("name"), set_simd_target_doc);
    bind_options(module);
    bind_code(module);
    bind_coders(module);
    bind_links(module);
    bind_soft(module);
    bind_tcm(module);
    bind_waveforms(module);

#ifdef VITERBI_BLOCKS
    py::module_::import("gnuradio.gr");
    py::module_::import("gnuradio.fec");
    bind_blocks(module);
#endif
    module.attr("has_blocks") = py::hasattr(module, "decoder");
}
