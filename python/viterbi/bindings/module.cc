// SPDX-License-Identifier: GPL-3.0-or-later
// The strict core of the Python package, whose wrappers check and convert what users pass.

#include "bindings.h"

#include <gnuradio/viterbi/codec/simd.h>

PYBIND11_MODULE(_native, module)
{
    using namespace gr::viterbi;

    module.attr("version") = VITERBI_VERSION;
    module.def("simd_target", simd_target);
    module.def("simd_targets", simd_targets);
    module.def("set_simd_target", set_simd_target);
    bind_options(module);
    bind_code(module);
    bind_coders(module);
    bind_links(module);
    bind_soft(module);
    bind_tcm(module);

#ifdef VITERBI_BLOCKS
    py::module_::import("gnuradio.gr");
    py::module_::import("gnuradio.fec");
    bind_blocks(module);
#endif
    module.attr("has_blocks") = py::hasattr(module, "decoder");
}
