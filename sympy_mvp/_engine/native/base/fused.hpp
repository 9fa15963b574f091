// The fused multiply-add on vectors, for loops under vectorised(): see platform.hpp.
#pragma once

#include "base/platform.hpp"

#ifndef __has_builtin
#define __has_builtin(name) 0
#endif

namespace mvp {

// sum += a * b. It is rounded once when there are more than two lanes.
//
// An intrinsic cannot be inlined through a generic function. Clang makes one instruction of a loop
// over the lanes; GCC does so only at times, and is given the instruction itself.
template <class V>
MVP_INLINE void add_product(V& sum, const V& a, const V& b) {
    if constexpr (sizeof(V) == 16) {
        sum += a * b;
    } else {
        V result = sum;
#if defined(__x86_64__) && defined(__OPTIMIZE__) && !defined(__clang__)
        __asm__("vfmadd231pd %2, %1, %0" : "+v"(result) : "v"(a), "v"(b));
#elif __has_builtin(__builtin_elementwise_fma)
        result = __builtin_elementwise_fma(a, b, result);
#else
        for (size_t i = 0; i < sizeof(V) / sizeof(double); i++)
            result[i] = __builtin_fma(a[i], b[i], result[i]);
#endif
        sum = result;
    }
}

}  // namespace mvp
