// Long products by a number-theoretic transform over eight primes, one to a vector lane.
// Unlike GMP's, it uses vectors and threads, and can be interrupted. GMP takes the short
// products, and all of them on processors without a fused multiply-add.
#include "products/transform.hpp"

#include <cmath>

#include "products/remainders.hpp"

namespace mvp {
namespace {

// The primes are k 2^32 + 1, just under 2^49.5, and multiply to over 2^395. A digit has 184 bits,
// so up to 2^25 products of two digits add up to less than a quarter of that.
constexpr size_t PRIMES = 8, DIGIT_BYTES = 23, SUM_LIMBS = 7;
constexpr u64 MULTIPLIERS[PRIMES] = {185361, 185335, 185320, 185275, 185241, 185223, 185202, 185170};
constexpr int MAX_LOG = 26;

struct alignas(64) Point {
    double lane[PRIMES];
};

struct Constants {
    Point primes, inverses, shifts[3];
    Point roots[2][MAX_LOG + 1];  // of order 2^k, and their inverses
    Point scales[MAX_LOG + 1];    // undo a transform of 2^k points, and prepare the rebuilding
    Remainders remainders{moduli(), SUM_LIMBS};

    static std::vector<u64> moduli() {
        std::vector<u64> all;
        for (u64 k : MULTIPLIERS) all.push_back(k << 32 | 1);
        return all;
    }
    Constants() {
        for (size_t l = 0; l < PRIMES; l++) {
            const u64 p = moduli()[l];
            primes.lane[l] = double(p), inverses.lane[l] = 1 / double(p);
            for (u64 k = 0; k < 3; k++) shifts[k].lane[l] = balanced(power_mod(2, 46 * (k + 1), p), p);
            u64 nonsquare = 2;
            while (power_mod(nonsquare, p / 2, p) == 1) nonsquare++;
            u64 root = power_mod(nonsquare, p >> MAX_LOG, p), inverse = power_mod(root, p - 2, p);
            u64 scale = power_mod(remainders.cofactor(l, p), p - 2, p);
            for (int k = 0; k <= MAX_LOG; k++) {
                roots[0][MAX_LOG - k].lane[l] = balanced(root, p), root = multiply_mod(root, root, p);
                roots[1][MAX_LOG - k].lane[l] = balanced(inverse, p),
                                   inverse = multiply_mod(inverse, inverse, p);
                scales[k].lane[l] = balanced(scale, p), scale = multiply_mod(scale, p / 2 + 1, p);
            }
        }
    }
};

// Arithmetic on one vector's share of a Point.
template <int N>
struct Ring {
    using V = typename LaneType<N>::type;
    size_t first;
    V prime, inverse;

    MVP_INLINE V& operator()(Point& point) const { return *reinterpret_cast<V*>(point.lane + first); }
    MVP_INLINE V operator()(const Point& point) const {
        return *reinterpret_cast<const V*>(point.lane + first);
    }
    // At most p / 2 in magnitude.
    MVP_INLINE V reduce(V x) const {
        V turns = V{} + ROUNDER;
        multiply_add(turns, x, inverse);
        multiply_add(x, ROUNDER - turns, prime);
        return x;
    }
    // At most 0.86 p in magnitude, for |x| <= 4 p and a reduced w.
    MVP_INLINE V times(V x, V w) const {
        V high = x * w, low = -high;
        multiply_add(low, x, w);
        return reduce(high) + low;
    }
};

class Convolution {
  public:
    Convolution(const Int& a, const Int& b)
        : square_(a.limbs() == b.limbs() && a.size == b.size),
          digits_(digits(a) + digits(b) - 1),
          log_(bit_length(digits_ - 1)) {
        if (log_ > MAX_LOG) throw TooLarge("a packed product would pass 2^33 bits");
        const size_t count = size_t(1) << log_;
        threads_ = threads_for(long_product_cost(64.0 * double(a.size + b.size)), 16);
        storage_ = Lines<Point>((square_ ? 1 : 2) * count);
        x_ = storage_.data();
        y_ = square_ ? x_ : x_ + count;
        build_twiddles();
        load(a, x_);
        if (!square_) load(b, y_);
        convolve(0, count, 0, threads_);
    }

    void store(Buffer<Limb>& out) {
        in_parallel(digits_, threads_, [&](size_t begin, size_t end) {
            each_share([&](auto ring) {
                for (size_t i = begin; i < end; i++)
                    ring(x_[i]) = ring.times(ring(x_[i]), ring(constants_.scales[log_])) + ring.prime;
            });
            for (size_t i = begin; i < end; i++) {
                u64 residues[PRIMES];
                Limb limbs[SUM_LIMBS];
                for (size_t l = 0; l < PRIMES; l++) residues[l] = u64(i64(x_[i].lane[l]));
                constants_.remainders.rebuild(residues, limbs);
                std::memcpy(&x_[i], limbs, sizeof limbs);
            }
        });
        // Each sum covers three digits: emit the lowest, and carry the rest.
        unsigned char* bytes = reinterpret_cast<unsigned char*>(out.data());
        const size_t total = out.size() * sizeof(Limb);
        Limb carry[SUM_LIMBS] = {};
        in_slices((total + DIGIT_BYTES - 1) / DIGIT_BYTES, [&](size_t begin, size_t end) {
            for (size_t i = begin; i < end; i++) {
                Limb sum[SUM_LIMBS] = {};
                if (i < digits_) std::memcpy(sum, &x_[i], sizeof sum);
                gmp.n_add_n(sum, sum, carry, SUM_LIMBS);
                std::memcpy(bytes + i * DIGIT_BYTES, sum, std::min(DIGIT_BYTES, total - i * DIGIT_BYTES));
                for (size_t k = 0; k + 2 < SUM_LIMBS; k++)
                    carry[k] = sum[k + 2] >> 56 | (k + 3 < SUM_LIMBS ? sum[k + 3] << 8 : 0);
            }
        });
    }

  private:
    static constexpr size_t LOW = 256, LEAF = 256;

    static size_t digits(const Int& value) {
        return (value.size * sizeof(Limb) + DIGIT_BYTES - 1) / DIGIT_BYTES;
    }
    static const Constants& shared_constants() {
        static const Constants constants;
        return constants;
    }

    template <class F>
    void each_share(F&& body) const {
        vectorised(lanes_, [&](auto lanes) {
            for (size_t first = 0; first < PRIMES; first += lanes) {
                Ring<lanes> ring{first, {}, {}};
                ring.prime = ring(constants_.primes), ring.inverse = ring(constants_.inverses);
                body(ring);
            }
        });
    }
    template <class F>
    static void in_parallel(size_t count, int threads, F&& body) {
        constexpr size_t SLICE = 1024;
        if (count <= SLICE) return body(0, count);
        for_each_task(count < 16 * SLICE ? 1 : threads, (count + SLICE - 1) / SLICE,
                      [&](size_t k) { body(k * SLICE, std::min(count, (k + 1) * SLICE)); });
    }

    // Block j, at any depth, splits at the product of the roots of order 2^(k + 2) over the bits k
    // of j. That is one entry for its low bits times one for the rest.
    void build_twiddles() {
        for (int back = 0; back < 2; back++)
            for (int high = 0; high < 2; high++) {
                const size_t size = high ? std::max<size_t>((size_t(1) << log_) / (2 * LOW), 1) : LOW;
                const Lines<Point>& table = twiddles_[back][high] = Lines<Point>(size);
                each_share([&](auto ring) {
                    std::fill_n(table[0].lane, PRIMES, 1.0);
                    for (size_t j = 1; j < size; j++) {
                        const Point& root = constants_.roots[back][lowest_bit(high ? j * LOW : j) + 2];
                        ring(table[j]) = ring.reduce(ring.times(ring(table[j & (j - 1)]), ring(root)));
                    }
                });
            }
    }
    template <class R>
    MVP_INLINE auto twiddle(const R& ring, bool back, size_t j) const {
        auto low = ring(twiddles_[back][0][j % LOW]);
        return j < LOW ? low : ring.reduce(ring.times(low, ring(twiddles_[back][1][j / LOW])));
    }

    void load(const Int& value, Point* points) const {
        const unsigned char* bytes = reinterpret_cast<const unsigned char*>(value.limbs());
        const size_t total = value.size * sizeof(Limb), used = digits(value);
        in_parallel(size_t(1) << log_, threads_, [&](size_t begin, size_t end) {
            const size_t stop = std::clamp(used, begin, end);
            std::fill(points + stop, points + end, Point{});
            each_share([&](auto ring) {
                for (size_t i = begin; i < stop; i++) {
                    u64 w[3] = {};
                    if (i * DIGIT_BYTES + sizeof w <= total)
                        std::memcpy(w, bytes + i * DIGIT_BYTES, sizeof w);
                    else
                        std::memcpy(w, bytes + i * DIGIT_BYTES, total - i * DIGIT_BYTES);
                    const u64 pieces[4] = {w[0], w[0] >> 46 | w[1] << 18, w[1] >> 28 | w[2] << 36,
                                           w[2] >> 10};
                    auto piece = [&](int k) {
                        return decltype(ring.prime){} + double(i64(pieces[k] & ((u64(1) << 46) - 1)));
                    };
                    auto sum = piece(0);
                    for (int k = 0; k < 3; k++) sum += ring.times(piece(k + 1), ring(constants_.shifts[k]));
                    ring(points[i]) = sum;
                }
            });
        });
    }

    // Two levels of the transform on block j, whose quarters are `step` points apart.
    // Going forward, values stay below 2.3 p; coming back, below p.
    template <bool BACK, class R>
    MVP_INLINE void butterflies(const R& ring, Point* p, size_t step, size_t count, size_t j) const {
        const auto w = twiddle(ring, BACK, j), w0 = twiddle(ring, BACK, 2 * j),
                   w1 = twiddle(ring, BACK, 2 * j + 1);
        for (Point* end = p + count; p < end; p++) {
            auto x0 = ring(p[0]), x1 = ring(p[step]), x2 = ring(p[2 * step]), x3 = ring(p[3 * step]);
            if (BACK) {
                auto s = x0 + x1, t = x2 + x3, u = ring.times(x0 - x1, w0), v = ring.times(x2 - x3, w1);
                x0 = ring.reduce(s + t), x1 = ring.reduce(u + v), x2 = ring.times(s - t, w),
                x3 = ring.times(u - v, w);
            } else {
                auto s = ring.reduce(x0), t = ring.times(x2, w), r = ring.times(x3, w);
                auto u = ring.times(x1 + r, w0), v = ring.times(x1 - r, w1);
                x0 = s + t + u, x1 = s + t - u, x2 = s - t + v, x3 = s - t - v;
            }
            ring(p[0]) = x0, ring(p[step]) = x1, ring(p[2 * step]) = x2, ring(p[3 * step]) = x3;
        }
    }

    template <class R>
    MVP_INLINE void convolve_leaf(const R& ring, Point* x, Point* y, size_t count, size_t j) const {
        size_t size = count, blocks = 1;
        for (; size >= 4; size /= 4, blocks *= 4)
            for (size_t k = 0; k < blocks; k++) {
                butterflies<false>(ring, x + k * size, size / 4, size / 4, j * blocks + k);
                if (!square_) butterflies<false>(ring, y + k * size, size / 4, size / 4, j * blocks + k);
            }
        if (size == 1)
            for (size_t i = 0; i < count; i++) ring(x[i]) = ring.times(ring(x[i]), ring.reduce(ring(y[i])));
        // An odd number of levels leaves pairs, which multiply modulo t^2 - w^2. The factor 2 is
        // what a last level would have brought.
        for (size_t k = 0; size == 2 && k < blocks; k++) {
            auto w = twiddle(ring, false, j * blocks + k), x0 = ring(x[2 * k]), x1 = ring(x[2 * k + 1]);
            auto y0 = ring.reduce(2 * ring(y[2 * k])), y1 = ring.reduce(2 * ring(y[2 * k + 1]));
            ring(x[2 * k]) =
                ring.reduce(ring.times(x0, y0) + ring.times(ring.times(ring.times(x1, y1), w), w));
            ring(x[2 * k + 1]) = ring.reduce(ring.times(x0, y1) + ring.times(x1, y0));
        }
        while (blocks > 1) {
            size *= 4, blocks /= 4;
            for (size_t k = 0; k < blocks; k++)
                butterflies<true>(ring, x + k * size, size / 4, size / 4, j * blocks + k);
        }
    }

    // Depth first, so that a block is transformed, multiplied and brought back while it is in cache.
    void convolve(size_t first, size_t count, size_t j, int threads) const {
        if (count <= LEAF)
            return each_share([&](auto ring) { convolve_leaf(ring, x_ + first, y_ + first, count, j); });
        const size_t step = count / 4;
        in_parallel(step, threads, [&](size_t begin, size_t end) {
            each_share([&](auto ring) {
                butterflies<false>(ring, x_ + first + begin, step, end - begin, j);
                if (!square_) butterflies<false>(ring, y_ + first + begin, step, end - begin, j);
            });
        });
        for_each_task(std::min(threads, 4), 4,
                      [&](size_t k) { convolve(first + k * step, step, 4 * j + k, 1); });
        in_parallel(step, threads, [&](size_t begin, size_t end) {
            each_share([&](auto ring) { butterflies<true>(ring, x_ + first + begin, step, end - begin, j); });
        });
    }

    const Constants& constants_ = shared_constants();
    const int lanes_ = std::max(int(settings.lanes), 4);
    const bool square_;
    const size_t digits_;
    const int log_;
    int threads_;
    Lines<Point> storage_, twiddles_[2][2];
    Point *x_, *y_;
};

}  // namespace

Buffer<Limb> multiply_long(const Int& a, const Int& b) {
    Buffer<Limb> product(a.size + b.size);
    // Where the two met: on Skylake with AVX-512, and on AMD EPYC with AVX2.
    const size_t least_limbs = settings.lanes == 8 ? 400 : 2500;
    if (settings.lanes == 2 || std::min(a.size, b.size) < least_limbs)
        multiply_large(product.data(), a, b);
    else
        Convolution(a, b).store(product);
    return product;
}

double long_product_cost(double bits) {
    double points = std::exp2(std::ceil(std::log2(bits / (8 * DIGIT_BYTES) + 2)));
    return settings.lanes == 2 ? 0.25 * bits * std::log2(bits)
                               : 0.5 * bits + points * std::log2(points) * 40 / settings.lanes;
}

}  // namespace mvp
