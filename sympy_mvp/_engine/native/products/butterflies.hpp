// The arithmetic of transform.cpp: eight primes at once, in doubles, and its steps on them.
#pragma once

#include "base/fused.hpp"
#include "products/remainders.hpp"

namespace mvp::ntt {

constexpr size_t PRIMES = 8;
constexpr int MAX_LOG = 26;  // of the number of points

// A number modulo each of the primes.
struct alignas(64) Point {
    double lane[PRIMES];
};

// Arithmetic on one vector's share of a Point: N of its lanes, from `first` on. Values are whole
// numbers in doubles. A fused multiply-add recovers what a product loses to rounding.
template <int N>
struct Ring {
    using V = Vector<N>;
    size_t first;
    V prime, inverse;

    MVP_INLINE V& operator()(Point& point) const { return *reinterpret_cast<V*>(point.lane + first); }
    MVP_INLINE V operator()(const Point& point) const {
        return *reinterpret_cast<const V*>(point.lane + first);
    }
    // At most p / 2 in magnitude.
    MVP_INLINE V reduce(V x) const {
        V turns = V{} + ROUNDER;
        add_product(turns, x, inverse);
        add_product(x, ROUNDER - turns, prime);
        return x;
    }
    // At most 0.86 p in magnitude, for |x| <= 4 p and a reduced w.
    MVP_INLINE V times(V x, V w) const {
        const V high = x * w;
        V low = -high;
        add_product(low, x, w);
        return reduce(high) + low;
    }
};

// Block j, at any depth, splits at the product of the roots of order 2^(k + 2) over the bits k of j.
// That is one entry for its low bits times one for the rest.
struct Twiddles {
    static constexpr size_t LOW = 256;
    Lines<Point> low, high;

    template <class R>
    MVP_INLINE auto at(const R& ring, size_t j) const {
        const auto w = ring(low[j % LOW]);
        return j < LOW ? w : ring.reduce(ring.times(w, ring(high[j / LOW])));
    }
};

// Two levels of the transform on `count` points of block j, whose quarters are `step` points apart.
// Values stay below 2.3 p.
template <class R>
MVP_INLINE void forward(const R& ring, const Twiddles& roots, Point* p, size_t step, size_t count, size_t j) {
    const auto w = roots.at(ring, j), w0 = roots.at(ring, 2 * j), w1 = roots.at(ring, 2 * j + 1);
    for (Point* end = p + count; p < end; p++) {
        const auto x0 = ring.reduce(ring(p[0]));
        const auto x1 = ring(p[step]);
        const auto x2 = ring.times(ring(p[2 * step]), w);
        const auto x3 = ring.times(ring(p[3 * step]), w);
        const auto u = ring.times(x1 + x3, w0);
        const auto v = ring.times(x1 - x3, w1);
        ring(p[0]) = x0 + x2 + u;
        ring(p[step]) = x0 + x2 - u;
        ring(p[2 * step]) = x0 - x2 + v;
        ring(p[3 * step]) = x0 - x2 - v;
    }
}

// Undoes forward(), but for a factor of 4, given the inverse roots. Values stay below p.
template <class R>
MVP_INLINE void backward(const R& ring, const Twiddles& roots, Point* p, size_t step, size_t count,
                         size_t j) {
    const auto w = roots.at(ring, j), w0 = roots.at(ring, 2 * j), w1 = roots.at(ring, 2 * j + 1);
    for (Point* end = p + count; p < end; p++) {
        const auto x0 = ring(p[0]), x1 = ring(p[step]), x2 = ring(p[2 * step]), x3 = ring(p[3 * step]);
        const auto s = x0 + x1, t = x2 + x3;
        const auto u = ring.times(x0 - x1, w0);
        const auto v = ring.times(x2 - x3, w1);
        ring(p[0]) = ring.reduce(s + t);
        ring(p[step]) = ring.reduce(u + v);
        ring(p[2 * step]) = ring.times(s - t, w);
        ring(p[3 * step]) = ring.times(u - v, w);
    }
}

// An odd number of levels leaves blocks of two points, which multiply modulo t^2 - w^2. The factor 2
// is what a last level would have brought.
template <class R, class V>
MVP_INLINE void multiply_pairs(const R& ring, const V& w, Point* x, Point* y) {
    const V x0 = ring(x[0]), x1 = ring(x[1]);
    const V y0 = ring.reduce(2 * ring(y[0])), y1 = ring.reduce(2 * ring(y[1]));
    const V wrapped = ring.times(ring.times(ring.times(x1, y1), w), w);
    ring(x[0]) = ring.reduce(ring.times(x0, y0) + wrapped);
    ring(x[1]) = ring.reduce(ring.times(x0, y1) + ring.times(x1, y0));
}

}  // namespace mvp::ntt
