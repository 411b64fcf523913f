// SPDX-License-Identifier: GPL-3.0-or-later
// The demodulator's loops that NumPy cannot run quickly. The functions in waveform/ that call them
// say what each is for.

#include "bindings.h"

#include <pybind11/complex.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace gr::viterbi {
namespace {

template <class Item>
using Array = py::array_t<Item, py::array::c_style | py::array::forcecast>;
using Single = std::complex<float>;
using Double = std::complex<double>;
using Size = py::ssize_t;

void require(bool condition)
{
    if (!condition)
        throw std::invalid_argument("the arrays do not fit each other");
}

/// Several partial sums let the compiler use vectors.
float dot(const float* a, const float* b, Size count)
{
    constexpr Size lanes = 8;
    std::array<float, lanes> sums{};
    Size i = 0;
    for (; i + lanes <= count; i += lanes)
        for (Size lane = 0; lane < lanes; ++lane)
            sums[lane] += a[i + lane] * b[i + lane];
    for (; i < count; ++i)
        sums[0] += a[i] * b[i];
    return std::accumulate(sums.begin(), sums.end(), 0.0F);
}

/// The products of each cell of values with each row of taps. BLAS would keep idle threads
/// spinning.
Array<float> cell_products(const Array<float>& values, const Array<float>& taps)
{
    require(taps.ndim() == 2 && taps.shape(1) > 0);
    const Size rows = taps.shape(0);
    const Size cell = taps.shape(1);
    const Size count = values.size();
    Array<float> products({(count + cell - 1) / cell, rows});
    float* out = products.mutable_data();
    for (Size first = 0; first < count; first += cell)
        for (Size row = 0; row < rows; ++row)
            *out++ =
                dot(values.data() + first, taps.data() + row * cell, std::min(cell, count - first));
    return products;
}

Array<float> power(const Array<Single>& signal)
{
    Array<float> powers(std::vector<Size>(signal.shape(), signal.shape() + signal.ndim()));
    std::transform(signal.data(), signal.data() + signal.size(), powers.mutable_data(),
                   [](Single z) { return z.real() * z.real() + z.imag() * z.imag(); });
    return powers;
}

template <class Item>
Array<Item> interpolate(const Array<Item>& signal, const Array<double>& positions)
{
    const Size count = signal.size();
    const Item* items = signal.data();
    Array<Item> result(positions.size());
    std::transform(positions.data(), positions.data() + positions.size(), result.mutable_data(),
                   [&](double position) {
                       if (!(position > -2 && position < static_cast<double>(count + 1)))
                           return Item{};
                       const Size whole = static_cast<Size>(position + 2) - 2;
                       const auto x = static_cast<float>(position - static_cast<double>(whole));
                       const auto at = [&](Size i) {
                           return i >= 0 && i < count ? items[i] : Item{};
                       };
                       const float inner = x * (x - 1) * (1.0F / 6);
                       const float outer = (x + 1) * (x - 2) * 0.5F;
                       return inner * ((2 - x) * at(whole - 1) + (x + 1) * at(whole + 2)) +
                              outer * ((x - 1) * at(whole) - x * at(whole + 1));
                   });
    return result;
}

/// Of each whole window of `width` values; they start `hop` apart.
Array<float> medians(const Array<float>& values, Size width, Size hop)
{
    require(width > 0 && hop > 0 && values.size() >= width);
    Array<float> result((values.size() - width) / hop + 1);
    std::vector<float> window(width);
    const auto middle = window.begin() + width / 2;
    float* out = result.mutable_data();
    for (Size first = 0; first + width <= values.size(); first += hop) {
        std::transform(values.data() + first, values.data() + first + width, window.begin(),
                       [](float value) { return std::isnan(value) ? 0 : value; });
        std::nth_element(window.begin(), middle, window.end());
        *out++ =
            width % 2 != 0 ? *middle : (*middle + *std::max_element(window.begin(), middle)) / 2;
    }
    return result;
}

/// Sums under windows with weights of width - |distance|, from one double running sum.
class Triangles
{
public:
    Triangles(const Array<Double>& values, Size widest)
        : d_count(values.size()), d_reach(widest), d_twice(d_count + 2 * widest + 1)
    {
        require(widest > 0);
        std::copy_n(values.data(), d_count, d_twice.begin() + widest + 1);
        for (int pass = 0; pass < 2; ++pass)
            std::partial_sum(d_twice.begin(), d_twice.end(), d_twice.begin());
    }
    Double sum(Size i, Size width) const
    {
        return d_twice[d_reach + i + width] - 2.0 * d_twice[d_reach + i] +
               d_twice[d_reach + i - width];
    }
    /// The sum of the weights that fall on values.
    double weight(Size i, Size width) const
    {
        const auto missing = [&](Size inside) {
            const Size beyond = std::max<Size>(0, width - 1 - inside);
            return beyond * (beyond + 1) / 2;
        };
        return static_cast<double>(width * width - missing(i) - missing(d_count - 1 - i));
    }

private:
    Size d_count;
    Size d_reach;
    std::vector<Double> d_twice;
};

py::tuple triangular_sums(const Array<Double>& values, Size width)
{
    const Triangles triangles(values, width);
    Array<Double> sums(values.size());
    Array<double> weights(values.size());
    for (Size i = 0; i < values.size(); ++i) {
        sums.mutable_data()[i] = triangles.sum(i, width);
        weights.mutable_data()[i] = triangles.weight(i, width);
    }
    return py::make_tuple(sums, weights);
}

/// Of rising `widths`, the one under which each value's neighbours predict it, or its phase, best.
Size best_width(const Array<Double>& values, const std::vector<Size>& widths, bool only_phase)
{
    constexpr double tiny = 1e-30;
    require(!widths.empty() && widths.front() > 0 && std::is_sorted(widths.begin(), widths.end()));
    const Triangles triangles(values, widths.back());
    const Double* items = values.data();
    const Size count = values.size();
    std::vector<double> merits;
    for (const Size width : widths) {
        double& merit = merits.emplace_back();
        const auto own = static_cast<double>(width);
        for (Size i = 0; i < count; ++i) {
            const Double others = triangles.sum(i, width) - own * items[i];
            if (only_phase)
                merit += (others.real() * items[i].real() + others.imag() * items[i].imag()) /
                         std::sqrt(std::norm(others) + tiny);
            else
                merit -= std::norm(others / (triangles.weight(i, width) - own + tiny) - items[i]);
        }
    }
    return widths[std::max_element(merits.begin(), merits.end()) - merits.begin()];
}

/// The Viterbi algorithm over a spectrogram's bins. `costs` are those of moving by 1, 2, ... bins.
Array<Size> best_path(const Array<float>& rows, const std::vector<float>& costs, float jump_cost)
{
    require(rows.ndim() == 2 && rows.size() > 0);
    const Size count = rows.shape(0);
    const Size size = rows.shape(1);
    const auto reach = static_cast<Size>(costs.size());
    std::vector<float> metrics(rows.data(), rows.data() + rows.size());
    std::vector<float> arriving(size);
    for (float* now = metrics.data() + size; now < metrics.data() + metrics.size(); now += size) {
        const float* before = now - size;
        const float best = *std::max_element(before, before + size);
        for (Size bin = 0; bin < size; ++bin)
            arriving[bin] = std::max(before[bin], best - jump_cost);
        for (Size step = 1; step <= reach; ++step) {
            for (Size bin = step; bin < size; ++bin)
                arriving[bin] = std::max(arriving[bin], before[bin - step] - costs[step - 1]);
            for (Size bin = step; bin < size; ++bin)
                arriving[bin - step] =
                    std::max(arriving[bin - step], before[bin] - costs[step - 1]);
        }
        for (Size bin = 0; bin < size; ++bin)
            now[bin] += arriving[bin] - best;
    }

    Array<Size> path(count);
    for (Size row = count - 1, later = 0; row >= 0; --row) {
        const float* own = metrics.data() + row * size;
        Size chosen = std::max_element(own, own + size) - own;
        float merit = own[chosen] - jump_cost;
        for (Size bin = std::min(size - 1, later + reach);
             row < count - 1 && bin >= std::max<Size>(0, later - reach); --bin)
            if (const float stepped =
                    own[bin] - (bin == later ? 0 : costs[std::abs(bin - later) - 1]);
                stepped >= merit) {
                merit = stepped;
                chosen = bin;
            }
        path.mutable_data()[row] = later = chosen;
    }
    return path;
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
