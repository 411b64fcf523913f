// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <new>
#include <vector>

namespace gr::viterbi {

template <class T>
struct VectorAligned {
    using value_type = T;
    static constexpr std::align_val_t alignment{64};

    VectorAligned() = default;
    template <class Other>
    explicit VectorAligned(const VectorAligned<Other>& /*other*/)
    {
    }
    T* allocate(std::size_t count)
    {
        return static_cast<T*>(::operator new(count * sizeof(T), alignment));
    }
    void deallocate(T* items, std::size_t /*count*/) { ::operator delete(items, alignment); }
    bool operator==(const VectorAligned& /*other*/) const { return true; }
    bool operator!=(const VectorAligned& /*other*/) const { return false; }
};

/// A vector that the kernels may load from directly.
template <class T>
using Aligned = std::vector<T, VectorAligned<T>>;

/// Grows a buffer that is used again and again; never shrinks it.
template <class Vector>
auto* with_room(Vector& buffer, std::size_t count)
{
    if (buffer.size() < count)
        buffer.resize(count);
    return buffer.data();
}

} // namespace gr::viterbi
