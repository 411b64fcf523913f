// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Between NumPy and the codec. Coding runs without the GIL; the Python wrappers let one thread in
// at a time.

#include "bindings.h"

namespace gr::viterbi {

inline Items items_of(const py::array& array)
{
    if ((array.flags() & py::array::c_style) == 0)
        throw std::invalid_argument("the array is not contiguous");
    return {array.data(), static_cast<std::size_t>(array.size()),
            static_cast<std::size_t>(array.itemsize())};
}

/// An array of at most `room` bytes: as many as write(bytes) says that it wrote.
template <class Write>
ByteArray written_by(std::size_t room, Write write)
{
    ByteArray array(static_cast<py::ssize_t>(room));
    std::uint8_t* bytes = array.mutable_data();
    std::size_t count = 0;
    {
        const py::gil_scoped_release unlocked;
        count = write(bytes);
    }
    array.resize({count}, false); // a view would keep all the room for as long as it lives
    return array;
}

template <class Make>
auto array_from(Make make)
{
    using Vector = decltype(make());
    auto items = std::make_unique<Vector>();
    {
        const py::gil_scoped_release unlocked;
        *items = make();
        if (items->capacity() > items->size() + items->size() / 8)
            items->shrink_to_fit();
    }
    const py::capsule owner(items.get(), [](void* kept) { delete static_cast<Vector*>(kept); });
    const Vector* kept = items.release();
    return py::array_t<typename Vector::value_type, py::array::c_style>(
        static_cast<py::ssize_t>(kept->size()), kept->data(), owner);
}

template <class Coder>
ByteArray flush(Coder& coder)
{
    return array_from([&] { return coder.flush(); });
}

inline Bytes copy_of(const ByteArray& array) { return {array.data(), array.data() + array.size()}; }

template <class Work>
auto without_gil(Work work)
{
    const py::gil_scoped_release unlocked;
    return work();
}

} // namespace gr::viterbi
