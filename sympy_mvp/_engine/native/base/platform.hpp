// Everything that depends on the compiler, the processor or the operating system.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>

#if !defined(__GNUC__) && !defined(__clang__)
#error "The native engine needs GCC or Clang (clang-cl on Windows)."
#endif
#if defined(__x86_64__)
#include <cpuid.h>
#include <immintrin.h>
#endif
#if defined(__linux__)
#include <sys/mman.h>
#include <unistd.h>
#endif

#define MVP_INLINE inline __attribute__((always_inline))
#define MVP_INLINE_LAMBDA __attribute__((always_inline))  // goes after the parameters
#define MVP_NOINLINE __attribute__((noinline))
#define MVP_UNROLL _Pragma("GCC unroll 16")
#define MVP_LIKELY(x) __builtin_expect(!!(x), 1)

namespace mvp {

using std::size_t;
using i64 = std::int64_t;
using u64 = std::uint64_t;
using u32 = std::uint32_t;
using i128 = __int128;
using u128 = unsigned __int128;

static_assert(sizeof(void*) == 8 && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
              "The native engine needs a little-endian 64-bit target.");

inline int bit_length(u64 x) { return x ? 64 - __builtin_clzll(x) : 0; }
inline int lowest_bit(u64 x) { return __builtin_ctzll(x); }

// Bit i of the result is the top bit of bytes[i], for i < 64.
inline u64 top_bits(const unsigned char* bytes) {
    u64 mask = 0;
#if defined(__x86_64__)
    for (int i = 0; i < 4; i++) {
        __m128i part = _mm_loadu_si128(reinterpret_cast<const __m128i*>(bytes) + i);
        mask |= u64(_mm_movemask_epi8(part)) << (16 * i);
    }
#else
    for (int i = 0; i < 8; i++) {
        u64 part;
        std::memcpy(&part, bytes + 8 * i, 8);
        mask |= ((part & 0x8080808080808080) * 0x0002040810204081 >> 56) << (8 * i);
    }
#endif
    return mask;
}

// Page faults on fresh memory cost as much as a sparse product; huge pages remove most of them.
// The advice covers whole pages round the block, so that realloc can still remap it in one piece.
inline void prefer_huge_pages([[maybe_unused]] void* block, [[maybe_unused]] size_t bytes) {
#if defined(MADV_HUGEPAGE)
    auto begin = reinterpret_cast<std::uintptr_t>(block);
    auto page = begin & ~std::uintptr_t(sysconf(_SC_PAGESIZE) - 1);
    madvise(reinterpret_cast<void*>(page), begin + bytes + sizeof(size_t) - page, MADV_HUGEPAGE);
#endif
}

// N doubles with elementwise arithmetic. In memory they must be aligned to their size.
template <int N>
struct LaneType {
    typedef double type __attribute__((vector_size(8 * N)));
};
template <int N>
using LaneCount = std::integral_constant<int, N>;
template <int N>
using Vector = typename LaneType<N>::type;

// Doubles in the widest vector that this processor and its operating system support.
inline int widest_lanes() {
#if defined(__x86_64__)
    unsigned a, b, c, d;
    constexpr unsigned fma_and_xsave = 1u << 12 | 1u << 27;
    if (!__get_cpuid(1, &a, &b, &c, &d) || (c & fma_and_xsave) != fma_and_xsave) return 2;
    unsigned saved;
    __asm__("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if (!__get_cpuid_count(7, 0, &a, &b, &c, &d)) return 2;
    constexpr unsigned avx2 = 1u << 5, avx512_f_dq_vl = 1u << 16 | 1u << 17 | 1u << 31;
    if ((saved & 0xe6) == 0xe6 && (b & avx512_f_dq_vl) == avx512_f_dq_vl) return 8;
    if ((saved & 0x06) == 0x06 && (b & avx2)) return 4;
#endif
    return 2;
}

#if defined(__x86_64__)
template <class F>
__attribute__((target("avx512f,avx512dq,avx512vl,fma"), flatten)) void run_avx512(F& body) {
    body(LaneCount<8>{});
}
template <class F>
__attribute__((target("avx2,fma"), flatten)) void run_avx2(F& body) {
    body(LaneCount<4>{});
}
#endif

// Calls body(LaneCount<lanes>), compiled for the instruction set that has so many lanes.
//
// Only code that is inlined into the body gets that instruction set, and Clang's `flatten` inlines
// the body alone. So each function on the way to a vector loop must be MVP_INLINE, and each lambda
// MVP_INLINE_LAMBDA. An add_product (fused.hpp) left outside is 30 times slower, or fails to build.
template <class F>
void vectorised([[maybe_unused]] int lanes, F&& body) {
#if defined(__x86_64__)
    if (lanes == 8) return run_avx512(body);
    if (lanes == 4) return run_avx2(body);
#endif
    body(LaneCount<2>{});
}

}  // namespace mvp
