// A growable array of plain values that counts against the memory limit.
#pragma once

#include <algorithm>
#include <utility>

#include "base/runtime.hpp"

namespace mvp {

// Like realloc, but throws std::bad_alloc and leaves the block as it was.
void* resize_block(void* block, size_t old_bytes, size_t new_bytes);
void free_block(void* block, size_t bytes) noexcept;

// Throws std::bad_alloc unless so many bytes could be had now. GMP aborts when malloc fails.
void require_memory(double bytes);

// Unlike std::vector it leaves new items uninitialised, grows in place, and can borrow.
template <class T>
class Buffer {
    static_assert(std::is_trivially_copyable_v<T>);

  public:
    Buffer() = default;
    explicit Buffer(size_t size) { resize(size); }
    Buffer(size_t size, const T& value) { assign(size, value); }
    Buffer(Buffer&& other) noexcept { swap(other); }
    Buffer& operator=(Buffer&& other) noexcept {
        swap(other);
        return *this;
    }
    ~Buffer() {
        if (capacity_) free_block(data_, capacity_ * sizeof(T));
    }

    // A read-only alias, valid while this buffer lives.
    Buffer borrow() const {
        Buffer alias;
        alias.data_ = data_;
        alias.size_ = size_;
        return alias;
    }
    Buffer copy() const {
        Buffer twin;
        twin.append(data_, size_);
        return twin;
    }

    size_t size() const { return size_; }
    bool empty() const { return size_ == 0; }
    size_t bytes() const { return capacity_ * sizeof(T); }
    T* data() { return data_; }
    const T* data() const { return data_; }
    T* begin() { return data_; }
    T* end() { return data_ + size_; }
    const T* begin() const { return data_; }
    const T* end() const { return data_ + size_; }
    T& operator[](size_t i) { return data_[i]; }
    const T& operator[](size_t i) const { return data_[i]; }
    T& back() { return data_[size_ - 1]; }
    const T& back() const { return data_[size_ - 1]; }

    void clear() { size_ = 0; }
    void reserve(size_t size) {
        if (size > capacity_) reallocate(size);
    }
    void resize(size_t size) {
        reserve(size);
        size_ = size;
    }
    void assign(size_t size, const T& value) {
        resize(size);
        in_slices(size, [&](size_t i, size_t j) { std::fill(data_ + i, data_ + j, value); });
    }
    // Room for `count` more items, which do not count until commit().
    MVP_INLINE T* spare(size_t count) {
        if (!MVP_LIKELY(size_ + count <= capacity_)) grow(size_ + count);
        return data_ + size_;
    }
    MVP_INLINE void commit(size_t count) { size_ += count; }
    MVP_INLINE T* extend(size_t count) {
        T* place = spare(count);
        size_ += count;
        return place;
    }
    MVP_INLINE void push(T value) { *extend(1) = value; }
    void append(const T* items, size_t count) {
        T* place = extend(count);
        in_slices(count, [&](size_t i, size_t j) { std::copy(items + i, items + j, place + i); });
    }
    // Gives back unused room, where that is worth a call to the allocator. Less than half of a
    // block of moderate size stays: malloc reuses a freed block only for a request that fits it.
    void trim() {
        size_t unused = capacity_ > size_ ? (capacity_ - size_) * sizeof(T) : 0;
        if (unused > 1024 && (capacity_ > 2 * size_ || bytes() > (32 << 20)))
            reallocate(std::max<size_t>(size_, 1));
    }
    void swap(Buffer& other) noexcept {
        std::swap(data_, other.data_);
        std::swap(size_, other.size_);
        std::swap(capacity_, other.capacity_);
    }

  private:
    MVP_NOINLINE void grow(size_t size) {
        size_t step = bytes() < (64 << 20) ? capacity_ : capacity_ / 4;
        reallocate(std::max({size, capacity_ + step, size_t(4)}));
    }
    void reallocate(size_t capacity) {
        if (capacity > (size_t(1) << 56) / sizeof(T)) throw std::bad_alloc();
        data_ = static_cast<T*>(resize_block(data_, bytes(), capacity * sizeof(T)));
        capacity_ = capacity;
    }

    T* data_ = nullptr;
    size_t size_ = 0, capacity_ = 0;
};

// A fixed array that starts on a cache line, as vector loads need.
template <class T>
class Lines {
  public:
    Lines() = default;
    explicit Lines(size_t count) : bytes_(count * sizeof(T) + 64) {}
    Lines(size_t count, const T& value) : Lines(count) {
        in_slices(count, [&](size_t i, size_t j) { std::fill(data() + i, data() + j, value); });
    }
    T* data() const {
        return reinterpret_cast<T*>((reinterpret_cast<std::uintptr_t>(bytes_.data()) + 63) &
                                    ~std::uintptr_t(63));
    }
    T& operator[](size_t i) const { return data()[i]; }

  private:
    Buffer<char> bytes_;
};

}  // namespace mvp
