// Long products by a number-theoretic transform over eight primes, one to a vector lane.
// Unlike GMP's, it uses vectors and threads, and can be interrupted. GMP takes the short
// products, and all of them on processors without a fused multiply-add.
//
// The digits of each factor are the coefficients of a polynomial in t. The transform splits it
// modulo t^4 - 1, say, into its remainders modulo t^2 - 1 and t^2 + 1, and those again, down to its
// values at the roots of unity. The values are multiplied, and the splits undone. In decimal,
// 21 * 43 gives the sums 3, 10, 8, and carrying makes 903.
//
// The primes are k 2^32 + 1, just under 2^49.5, and multiply to over 2^395. A digit has 184 bits,
// so up to 2^25 products of two digits add up to less than a quarter of that.
#include "products/transform.hpp"

#include <cmath>

#include "products/butterflies.hpp"

namespace mvp {
namespace {

using namespace ntt;

// Costs, as in plan.hpp. The rows of `--methods` in one variable show them.
constexpr double GMP_PER_BIT_AND_LEVEL = 0.25;
constexpr double PER_BIT = 0.5, PER_POINT_AND_LEVEL = 40;  // the latter for one lane at a time

constexpr u64 MULTIPLIERS[PRIMES] = {185361, 185335, 185320, 185275, 185241, 185223, 185202, 185170};
constexpr size_t DIGIT_BYTES = 23, SUM_LIMBS = 7;
constexpr int PIECE_BITS = 46;  // a digit is read as four pieces, each of which fits a double

struct Constants {
    Point primes, inverses;
    Point piece_weights[3];                                // of all but the lowest piece
    Point roots[MAX_LOG + 1], inverse_roots[MAX_LOG + 1];  // of order 2^k
    Point scales[MAX_LOG + 1];  // undo a transform of 2^k points, and prepare the rebuilding
    Remainders remainders{moduli(), SUM_LIMBS};

    static const Constants& shared() {
        static const Constants constants;
        return constants;
    }

  private:
    static std::vector<u64> moduli() {
        std::vector<u64> all;
        for (u64 k : MULTIPLIERS) all.push_back(k << 32 | 1);
        return all;
    }
    Constants() {
        for (size_t l = 0; l < PRIMES; l++) fill_lane(l, moduli()[l]);
    }
    void fill_lane(size_t l, u64 p) {
        primes.lane[l] = double(p);
        inverses.lane[l] = 1 / double(p);
        for (u64 k = 0; k < 3; k++)
            piece_weights[k].lane[l] = balanced(power_mod(2, PIECE_BITS * (k + 1), p), p);
        u64 nonsquare = 2;
        while (power_mod(nonsquare, p / 2, p) == 1) nonsquare++;
        u64 root = power_mod(nonsquare, p >> MAX_LOG, p);
        u64 inverse_root = inverse_mod(root, p);
        u64 scale = inverse_mod(remainders.cofactor(l, p), p);
        for (int k = 0; k <= MAX_LOG; k++) {
            roots[MAX_LOG - k].lane[l] = balanced(root, p);
            inverse_roots[MAX_LOG - k].lane[l] = balanced(inverse_root, p);
            scales[k].lane[l] = balanced(scale, p);
            root = multiply_mod(root, root, p);
            inverse_root = multiply_mod(inverse_root, inverse_root, p);
            scale = multiply_mod(scale, p / 2 + 1, p);  // halves it
        }
    }
};

size_t count_digits(const Int& value) { return (value.size * sizeof(Limb) + DIGIT_BYTES - 1) / DIGIT_BYTES; }

MVP_INLINE void read_pieces(const Int& value, size_t digit, double (&pieces)[4]) {
    const unsigned char* bytes = reinterpret_cast<const unsigned char*>(value.limbs()) + digit * DIGIT_BYTES;
    const size_t left = value.size * sizeof(Limb) - digit * DIGIT_BYTES;
    u64 w[3] = {};
    if (left >= sizeof w)
        std::memcpy(w, bytes, sizeof w);
    else
        std::memcpy(w, bytes, left);
    const u64 from[4] = {w[0], w[0] >> 46 | w[1] << 18, w[1] >> 28 | w[2] << 36, w[2] >> 10};
    for (int k = 0; k < 4; k++) pieces[k] = double(i64(from[k] & ((u64(1) << PIECE_BITS) - 1)));
}

// Calls body(begin, end) on slices of [0, count).
template <class F>
void in_parallel(size_t count, int threads, F&& body) {
    constexpr size_t SLICE = 1024;
    if (count <= SLICE) return body(0, count);
    for_each_task(count < 16 * SLICE ? 1 : threads, (count + SLICE - 1) / SLICE,
                  [&](size_t k) { body(k * SLICE, std::min(count, (k + 1) * SLICE)); });
}

class Convolution {
  public:
    Convolution(const Int& a, const Int& b)
        : square_(a.limbs() == b.limbs() && a.size == b.size),
          digits_(count_digits(a) + count_digits(b) - 1),
          log_(bit_length(digits_ - 1)),
          points_(size_t(1) << log_),
          threads_(threads_for(long_product_cost(64.0 * double(a.size + b.size)), 16)) {
        if (log_ > MAX_LOG) throw TooLarge("a packed product would pass 2^33 bits");
        storage_ = Lines<Point>((square_ ? 1 : 2) * points_);
        x_ = storage_.data();
        y_ = square_ ? x_ : x_ + points_;
        roots_ = twiddles(constants_.roots);
        inverse_roots_ = twiddles(constants_.inverse_roots);
        load(a, x_);
        if (!square_) load(b, y_);
    }

    void run(Buffer<Limb>& out) const {
        convolve(0, points_, 0, threads_);
        in_parallel(digits_, threads_, [&](size_t begin, size_t end) { rebuild_sums(begin, end); });
        carry_sums(out);
    }

  private:
    static constexpr size_t LEAF = 256;  // points that are convolved within the first-level cache

    // Calls body(ring) for each vector's share of the primes. The body must be MVP_INLINE_LAMBDA.
    template <class F>
    void each_share(F&& body) const {
        vectorised(lanes_, [&](auto lanes) {
            for (size_t first = 0; first < PRIMES; first += lanes) {
                Ring<lanes> ring{first, {}, {}};
                ring.prime = ring(constants_.primes);
                ring.inverse = ring(constants_.inverses);
                body(ring);
            }
        });
    }

    // Entry j is the product of roots[k] over the bits k of j.
    Lines<Point> root_products(const Point* roots, size_t size) const {
        Lines<Point> table(size);
        std::fill_n(table[0].lane, PRIMES, 1.0);
        each_share([&](auto ring) MVP_INLINE_LAMBDA {
            for (size_t j = 1; j < size; j++)
                ring(table[j]) =
                    ring.reduce(ring.times(ring(table[j & (j - 1)]), ring(roots[lowest_bit(j)])));
        });
        return table;
    }
    Twiddles twiddles(const Point* roots) const {
        const size_t high = std::max<size_t>(points_ / (2 * Twiddles::LOW), 1);
        return {root_products(roots + 2, Twiddles::LOW),
                root_products(roots + 2 + lowest_bit(Twiddles::LOW), high)};
    }

    void load(const Int& value, Point* points) const {
        in_parallel(points_, threads_, [&](size_t begin, size_t end) {
            const size_t stop = std::clamp(count_digits(value), begin, end);
            std::fill(points + stop, points + end, Point{});
            each_share([&](auto ring) MVP_INLINE_LAMBDA {
                const decltype(ring.prime) zero{};
                for (size_t i = begin; i < stop; i++) {
                    double pieces[4];
                    read_pieces(value, i, pieces);
                    auto sum = zero + pieces[0];
                    for (int k = 0; k < 3; k++)
                        sum += ring.times(zero + pieces[k + 1], ring(constants_.piece_weights[k]));
                    ring(points[i]) = sum;
                }
            });
        });
    }

    template <class R>
    MVP_INLINE void forward_both(const R& ring, size_t first, size_t step, size_t count, size_t j) const {
        forward(ring, roots_, x_ + first, step, count, j);
        if (!square_) forward(ring, roots_, y_ + first, step, count, j);
    }

    template <class R>
    MVP_INLINE void convolve_leaf(const R& ring, size_t first, size_t count, size_t j) const {
        Point *x = x_ + first, *y = y_ + first;
        size_t size = count;
        for (; size >= 4; size /= 4) {
            const size_t blocks = count / size;
            for (size_t k = 0; k < blocks; k++)
                forward_both(ring, first + k * size, size / 4, size / 4, j * blocks + k);
        }
        if (size == 1) {
            for (size_t i = 0; i < count; i++) ring(x[i]) = ring.times(ring(x[i]), ring.reduce(ring(y[i])));
        } else {
            for (size_t k = 0; k < count / 2; k++)
                multiply_pairs(ring, roots_.at(ring, j * (count / 2) + k), x + 2 * k, y + 2 * k);
        }
        for (size *= 4; size <= count; size *= 4) {
            const size_t blocks = count / size;
            for (size_t k = 0; k < blocks; k++)
                backward(ring, inverse_roots_, x + k * size, size / 4, size / 4, j * blocks + k);
        }
    }

    // Depth first, so that a block is transformed, multiplied and brought back while it is in cache.
    void convolve(size_t first, size_t count, size_t j, int threads) const {
        if (count <= LEAF)
            return each_share([&](auto ring) MVP_INLINE_LAMBDA { convolve_leaf(ring, first, count, j); });
        const size_t step = count / 4;
        in_parallel(step, threads, [&](size_t begin, size_t end) {
            each_share([&](auto ring)
                           MVP_INLINE_LAMBDA { forward_both(ring, first + begin, step, end - begin, j); });
        });
        for_each_task(std::min(threads, 4), 4,
                      [&](size_t k) { convolve(first + k * step, step, 4 * j + k, 1); });
        in_parallel(step, threads, [&](size_t begin, size_t end) {
            each_share([&](auto ring) MVP_INLINE_LAMBDA {
                backward(ring, inverse_roots_, x_ + first + begin, step, end - begin, j);
            });
        });
    }

    // Replaces each point by the limbs of the sum that has those residues.
    void rebuild_sums(size_t begin, size_t end) const {
        each_share([&](auto ring) MVP_INLINE_LAMBDA {
            const auto scale = ring(constants_.scales[log_]);
            for (size_t i = begin; i < end; i++) ring(x_[i]) = ring.times(ring(x_[i]), scale) + ring.prime;
        });
        for (size_t i = begin; i < end; i++) {
            u64 residues[PRIMES];
            Limb limbs[SUM_LIMBS];
            for (size_t l = 0; l < PRIMES; l++) residues[l] = u64(i64(x_[i].lane[l]));
            constants_.remainders.rebuild(residues, limbs);
            std::memcpy(&x_[i], limbs, sizeof limbs);
        }
    }

    // Each sum covers three digits: write the lowest, and carry the rest.
    void carry_sums(Buffer<Limb>& out) const {
        unsigned char* bytes = reinterpret_cast<unsigned char*>(out.data());
        const size_t total = out.size() * sizeof(Limb);
        Limb carry[SUM_LIMBS] = {};
        in_slices((total + DIGIT_BYTES - 1) / DIGIT_BYTES, [&](size_t begin, size_t end) {
            for (size_t i = begin; i < end; i++) {
                Limb sum[SUM_LIMBS] = {};
                if (i < digits_) std::memcpy(sum, &x_[i], sizeof sum);
                gmp.n_add_n(sum, sum, carry, SUM_LIMBS);
                std::memcpy(bytes + i * DIGIT_BYTES, sum, std::min(DIGIT_BYTES, total - i * DIGIT_BYTES));
                // A digit is two limbs and 56 bits.
                for (size_t k = 0; k + 2 < SUM_LIMBS; k++)
                    carry[k] = sum[k + 2] >> 56 | (k + 3 < SUM_LIMBS ? sum[k + 3] << 8 : 0);
            }
        });
    }

    const Constants& constants_ = Constants::shared();
    const int lanes_ = std::max(int(settings.lanes), 4);
    const bool square_;
    const size_t digits_;  // of the product, before carrying
    const int log_;
    const size_t points_;
    const int threads_;
    Lines<Point> storage_;
    Point *x_, *y_;
    Twiddles roots_, inverse_roots_;
};

}  // namespace

Buffer<Limb> multiply_long(const Int& a, const Int& b) {
    Buffer<Limb> product(a.size + b.size);
    // Where the two met: on Skylake with AVX-512, and on AMD EPYC with AVX2.
    const size_t least_limbs = settings.lanes == 8 ? 400 : 2500;
    if (settings.lanes == 2 || std::min(a.size, b.size) < least_limbs)
        multiply_large(product.data(), a, b);
    else
        Convolution(a, b).run(product);
    return product;
}

double long_product_cost(double bits) {
    if (settings.lanes == 2) return bits * std::log2(bits) * GMP_PER_BIT_AND_LEVEL;
    const double levels = std::ceil(std::log2(bits / (8 * DIGIT_BYTES) + 2));
    return bits * PER_BIT + std::exp2(levels) * levels * PER_POINT_AND_LEVEL / settings.lanes;
}

}  // namespace mvp
