#include "base/buffer.hpp"

#include <cstdlib>

namespace mvp {
namespace {

std::atomic<size_t> held{0};

// Small blocks go uncounted, which keeps atomic operations out of tiny products.
size_t counted(size_t bytes) { return bytes < (16 << 10) ? 0 : bytes; }

}  // namespace

MVP_NOINLINE void* resize_block(void* block, size_t old_bytes, size_t new_bytes) {
    size_t before = counted(old_bytes), after = counted(new_bytes);
    if (after > before && held + (after - before) > settings.memory) throw std::bad_alloc();
    void* moved = block ? std::realloc(block, new_bytes) : std::malloc(new_bytes);
    if (!moved) throw std::bad_alloc();
    if (after != before) held += after - before;
    if (new_bytes >= (4 << 20) && new_bytes > old_bytes) prefer_huge_pages(moved, new_bytes);
    return moved;
}

MVP_NOINLINE void free_block(void* block, size_t bytes) noexcept {
    if (counted(bytes)) held -= bytes;
    std::free(block);
}

void require_memory(double bytes) {
    if (double(held) + bytes > double(settings.memory) || bytes > 1e17) throw std::bad_alloc();
    void* volatile probe = std::malloc(size_t(bytes));
    if (!probe) throw std::bad_alloc();
    std::free(probe);
}

}  // namespace mvp
