// SPDX-License-Identifier: GPL-3.0-or-later
// The demodulator's loops that NumPy cannot run quickly. The functions in waveform/ that call them
// say what each is for.

#include "bindings.h"
#include "dsp/best_path.h"
#include "dsp/smoothing.h"

#include <pybind11/complex.h>

namespace gr::viterbi {
namespace {

template <class Item>
using Array = py::array_t<Item, py::array::c_style | py::array::forcecast>;
using Single = std::complex<float>;
using dsp::Double;
using dsp::Size;

void require(bool condition)
{
    if (!condition)
        throw std::invalid_argument("the arrays do not fit each other");
}

/// A new array, which `work` fills while other threads run.
template <class Item, class Work>
Array<Item> filled(const std::vector<Size>& shape, Work work)
{
    Array<Item> result(shape);
    Item* out = result.mutable_data();
    {
        const py::gil_scoped_release release;
        work(out);
    }
    return result;
}

Array<float> cell_products(const Array<float>& values, const Array<float>& taps)
{
    require(taps.ndim() == 2 && taps.shape(1) > 0);
    const Size rows = taps.shape(0);
    const Size cell = taps.shape(1);
    return filled<float>({(values.size() + cell - 1) / cell, rows}, [&](float* out) {
        dsp::cell_products(values.data(), values.size(), taps.data(), rows, cell, out);
    });
}

Array<float> power(const Array<Single>& signal)
{
    return filled<float>({signal.shape(), signal.shape() + signal.ndim()}, [&](float* out) {
        std::transform(signal.data(), signal.data() + signal.size(), out,
                       [](Single z) { return z.real() * z.real() + z.imag() * z.imag(); });
    });
}

template <class Item>
Array<Item> interpolate(const Array<Item>& signal, const Array<double>& positions)
{
    return filled<Item>({positions.size()}, [&, items = signal.data(),
                                             count = signal.size()](Item* out) {
        std::transform(positions.data(), positions.data() + positions.size(), out,
                       [=](double position) { return dsp::interpolate(items, count, position); });
    });
}

Array<float> medians(const Array<float>& values, Size width, Size hop)
{
    require(width > 0 && hop > 0 && values.size() >= width);
    return filled<float>({(values.size() - width) / hop + 1}, [&](float* out) {
        dsp::medians(values.data(), values.size(), width, hop, out);
    });
}

py::tuple triangular_sums(const Array<Double>& values, Size width)
{
    require(width > 0);
    Array<double> weights(values.size());
    const auto fill = [&, count = values.size(), out = weights.mutable_data()](Double* sums) {
        const dsp::Triangles triangles(values.data(), count, width);
        for (Size i = 0; i < count; ++i) {
            sums[i] = triangles.sum(i, width);
            out[i] = triangles.weight(i, width);
        }
    };
    return py::make_tuple(filled<Double>({values.size()}, fill), weights);
}

Size best_width(const Array<Double>& values, const std::vector<Size>& widths, bool only_phase)
{
    require(!widths.empty() && widths.front() > 0 && std::is_sorted(widths.begin(), widths.end()));
    const py::gil_scoped_release release;
    return dsp::best_width(values.data(), values.size(), widths, only_phase);
}

Array<Size> best_path(const Array<float>& rows, const std::vector<float>& costs, float jump_cost)
{
    require(rows.ndim() == 2 && rows.size() > 0);
    return filled<Size>({rows.shape(0)}, [&](Size* path) {
        dsp::best_path(rows.data(), rows.shape(0), rows.shape(1), costs, jump_cost, path);
    });
}

} // namespace

void bind_waveforms(py::module_& module)
{
    module.def("cell_products", cell_products);
    module.def("power", power);
    module.def("interpolate_real", interpolate<float>);
    module.def("interpolate_complex", interpolate<Single>);
    module.def("medians", medians);
    module.def("triangular_sums", triangular_sums);
    module.def("best_width", best_width);
    module.def("best_path", best_path);
}

} // namespace gr::viterbi
