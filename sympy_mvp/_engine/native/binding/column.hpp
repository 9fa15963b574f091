// Python's buffers of 64-bit items, such as an array.array or a contiguous NumPy array.
#pragma once

#include "binding/boxing.hpp"

namespace mvp {

template <class T>
class Column {
  public:
    explicit Column(nb::handle source, int flags = 0) {
        if (PyObject_GetBuffer(source.ptr(), &view_, PyBUF_C_CONTIGUOUS | flags) < 0)
            throw nb::python_error();
    }
    Column(Column&& other) noexcept : view_(other.view_) { other.view_.obj = nullptr; }
    ~Column() { PyBuffer_Release(&view_); }

    T* data() const { return static_cast<T*>(view_.buf); }
    size_t size() const { return size_t(view_.len) / sizeof(T); }
    T& operator[](size_t i) const { return data()[i]; }

  private:
    Py_buffer view_;
};

template <class T>
nb::object to_bytes(const Buffer<T>& items) {
    const char* first = reinterpret_cast<const char*>(items.data());
    return checked(PyBytes_FromStringAndSize(first, Py_ssize_t(items.size() * sizeof(T))));
}

// A copy of the integers, as a memoryview.
inline nb::object to_column(const Buffer<i64>& items) {
    return checked(PyMemoryView_FromObject(to_bytes(items).ptr())).attr("cast")("q");
}

}  // namespace mvp
