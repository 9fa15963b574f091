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
    size_t item_bytes() const { return size_t(view_.itemsize); }
    T& operator[](size_t i) const { return data()[i]; }

  private:
    Py_buffer view_;
};

// A buffer of signed integers of any one width.
class IntegerColumn {
  public:
    explicit IntegerColumn(nb::handle source) : bytes_(source), width_(bytes_.item_bytes()) {
        if (width_ != 1 && width_ != 2 && width_ != 4 && width_ != 8)
            throw nb::type_error("expected integers");
    }
    size_t size() const { return bytes_.size() / width_; }
    MVP_INLINE i64 operator[](size_t i) const {
        switch (width_) {
            case 1: return item<std::int8_t>(i);
            case 2: return item<std::int16_t>(i);
            case 4: return item<std::int32_t>(i);
            default: return item<i64>(i);
        }
    }

  private:
    template <class T>
    MVP_INLINE T item(size_t i) const {
        T value;
        std::memcpy(&value, bytes_.data() + i * sizeof(T), sizeof(T));
        return value;
    }

    Column<char> bytes_;
    size_t width_;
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
