// Dense operands with integers of any size: work modulo many small primes, one to a vector lane.
// A term pair then costs one multiply-add of doubles for each vector of primes, and no carries.
#include <cmath>

#include "products/grid.hpp"
#include "products/remainders.hpp"

namespace mvp {
namespace {

constexpr size_t MAX_PRIMES = 1024;
constexpr size_t GROUP = 3;  // primes below 2^20 to a one-word modulus

// A sum of `terms` products of balanced residues, each at most p^2 / 4, must stay below 2^52.
int prime_bits(const Product& product) { return std::min(20, (54 - bit_length(product.rows().size())) / 2); }

// The largest primes below 2^bits. For 16 bits or more, each exceeds 2^(bits - 0.3).
const std::vector<u32>& primes_below(int bits) {
    static const auto tables = [] {
        std::vector<std::vector<u32>> all(21);
        for (int b = 16; b <= 20; b++) {
            const u32 top = 1u << b, bottom = top - (1u << 14);
            std::vector<bool> composite(top - bottom);
            for (u32 d = 2; d * d < top; d++)
                for (u32 n = (bottom + d - 1) / d * d; n < top; n += d) composite[n - bottom] = true;
            for (u32 n = top - 1; n >= bottom && all[b].size() < MAX_PRIMES; n--)
                if (!composite[n - bottom]) all[b].push_back(n);
        }
        return all;
    }();
    return tables[bits];
}

struct Moduli {
    size_t count, lanes, passes;
    Lines<double> primes, inverses;  // padded with ones to whole vectors
    std::vector<i64> weights;        // each prime's cofactor within its group
    std::vector<u64> groups;

    explicit Moduli(const Product& product)
        : count(count_primes(product)),
          lanes(settings.lanes),
          passes((count + lanes - 1) / lanes),
          primes(passes * lanes, 1),
          inverses(passes * lanes, 1) {
        const std::vector<u32>& source = primes_below(prime_bits(product));
        groups.assign((count + GROUP - 1) / GROUP, 1);
        for (size_t k = 0; k < count; k++) groups[k / GROUP] *= source[k];
        for (size_t k = 0; k < count; k++) {
            primes[k] = source[k], inverses[k] = 1 / primes[k];
            weights.push_back(i64(groups[k / GROUP] / source[k]));
        }
    }

    // Leaves a residue of magnitude at most half the prime, give or take a rounding.
    template <class V>
    MVP_INLINE void reduce(V& value, size_t pass) const {
        const V& prime = reinterpret_cast<const V*>(primes.data())[pass];
        value -= (value * reinterpret_cast<const V*>(inverses.data())[pass] + ROUNDER - ROUNDER) * prime;
    }
};

// An operand as tiles of `width` consecutive cells, with zeros where it has no term.
struct Tiles {
    std::vector<u32> starts;  // the first tile of each chunk
    Buffer<u32> offsets;      // each tile's first cell, within its chunk
    Lines<double> residues;   // by pass, tile, cell and lane

    // Each residue is multiplied by `factors`, one for each prime.
    Tiles(const Store& store, const Buffer<u64>& cells, const Chunks& chunks, u64 span, size_t width,
          const Moduli& moduli, const Lines<double>& factors) {
        Buffer<size_t> places(store.size());
        for (size_t c = 0; c < chunks.size(); c++) {
            starts.push_back(u32(offsets.size()));
            for (size_t i = chunks.starts[c]; i < chunks.starts[c + 1]; i++) {
                u32 offset = u32(cells[i] - chunks.leads[c] * span);
                if (i == chunks.starts[c] || offset >= offsets.back() + width) offsets.push(offset);
                places[i] = (offsets.size() - 1) * width + offset - offsets.back();
            }
        }
        starts.push_back(u32(offsets.size()));
        const size_t plane = offsets.size() * width;
        residues = Lines<double>(plane * moduli.passes * moduli.lanes, 0);

        // An integer is the sum of its 24-bit digits times powers of 2^24, here taken modulo each prime.
        const size_t most = (store.coeffs.max_bits() + 23) / 24;
        Lines<double> powers(most * moduli.passes * moduli.lanes);
        Buffer<double> digits(most);
        vectorised(int(moduli.lanes), [&](auto lanes) {
            using V = typename LaneType<lanes>::type;
            V *power = reinterpret_cast<V*>(powers.data()), *out = reinterpret_cast<V*>(residues.data());
            for (size_t pass = 0; pass < moduli.passes; pass++) {
                V value = reinterpret_cast<const V*>(factors.data())[pass];
                for (size_t d = 0; d < most; d++, value *= double(1 << 24))
                    moduli.reduce(value, pass), power[pass * most + d] = value;
            }
            Pulse pulse;
            for (size_t i = 0; i < store.size(); i++) {
                const Int value = store.coeffs.integer(i);
                const size_t count = (value.bits() + 23) / 24;
                for (size_t d = 0; d < count; d++) {
                    size_t limb = 24 * d / 64;
                    u128 two =
                        u128(limb + 1 < value.size ? value.limbs()[limb + 1] : 0) << 64 | value.limbs()[limb];
                    digits[d] = double(i64(two >> 24 * d % 64) & 0xffffff) * (value.negative ? -1 : 1);
                }
                for (size_t pass = 0; pass < moduli.passes; pass++) {
                    const V* row = power + pass * most;
                    V total = {};
                    // Each product is below 2^43, so 256 of them add up exactly.
                    for (size_t d = 0; d < count; moduli.reduce(total, pass)) {
                        V other = {};
                        size_t stop = std::min(count, d + 256);
                        for (; d + 1 < stop; d += 2)
                            total += row[d] * digits[d], other += row[d + 1] * digits[d + 1];
                        if (d < stop) total += row[d] * digits[d], d++;
                        total += other;
                    }
                    out[pass * plane + places[i]] = total;
                }
                pulse.tick(8 + count * moduli.passes);
            }
        });
    }
};

// Adds the products of one tile of a with a chunk of b.
template <size_t WIDTH, bool MARK, class V>
MVP_INLINE void add_tiles(const V* a, const V* b, const u32* offsets, size_t count, V* cells,
                          unsigned char* marks) {
    V row[WIDTH];
    for (size_t i = 0; i < WIDTH; i++) row[i] = a[i];
    for (size_t t = 0; t < count; t++, b += WIDTH) {
        const size_t offset = offsets[t];
        V *target = cells + offset, column[WIDTH];
        for (size_t j = 0; j < WIDTH; j++) column[j] = b[j];
        MVP_UNROLL
        for (size_t k = 0; k < 2 * WIDTH - 1; k++) {
            V sum = target[k];
            MVP_UNROLL
            for (size_t i = 0; i < WIDTH; i++)
                if (k - i < WIDTH) multiply_add(sum, row[i], column[k - i]);
            target[k] = sum;
        }
        if (MARK) std::memset(marks + offset, Marks::SET, WIDTH == 1 ? 1 : 2 * WIDTH);
    }
}

template <size_t WIDTH>
void multiply_tiles(const Product& product, const Schedule& schedule, double nanoseconds, Store& out) {
    const Moduli moduli(product);
    const size_t width = std::max<size_t>(product.bits / 64 + 1, 2), padded = moduli.passes * moduli.lanes;
    const Remainders remainders(moduli.groups, width);
    const Lines<double> factors(padded, 0), ones(padded, 1);
    for (size_t k = 0; k < moduli.count; k++) {
        u64 prime = u64(moduli.primes[k]);
        factors[k] = balanced(power_mod(remainders.cofactor(k / GROUP, prime), prime - 2, prime), prime);
    }
    const Tiles a(product.a, schedule.grid.a, schedule.a, schedule.span, WIDTH, moduli, factors);
    const Tiles b(product.b, schedule.grid.b, schedule.b, schedule.span, WIDTH, moduli, ones);
    const size_t plane = schedule.span + 2 * WIDTH + 1;  // tiles may overhang; they add zeros there

    gather(schedule.tasks(), nanoseconds, out, [&] {
        return
            [&, sums = Lines<double>(plane * padded, 0), marks = Marks(plane),
             reduced = Lines<double>(padded), limbs = Buffer<Limb>(width),
             digits = Buffer<u64>(moduli.groups.size()), pulse = Pulse()](size_t task, Store& piece) mutable {
                vectorised(int(moduli.lanes), [&](auto lanes) {
                    using V = typename LaneType<lanes>::type;
                    V* const cells = reinterpret_cast<V*>(sums.data());
                    auto add_pair = [&](Schedule::Pair pair, size_t pass) {
                        const size_t first = b.starts[pair.b], count = b.starts[pair.b + 1] - first;
                        const V* rows =
                            reinterpret_cast<const V*>(a.residues.data()) + pass * a.offsets.size() * WIDTH;
                        const V* columns = reinterpret_cast<const V*>(b.residues.data()) +
                                           (pass * b.offsets.size() + first) * WIDTH;
                        // A block of columns and the cells that it touches stay in the first-level cache.
                        for (size_t done = 0, block; done < count; done += block, columns += block * WIDTH) {
                            block = count - done < 256 / WIDTH ? count - done : 160 / WIDTH;
                            const u32* offsets = &b.offsets[first + done];
                            for (size_t t = a.starts[pair.a]; t < a.starts[pair.a + 1]; t++) {
                                V* row = cells + pass * plane + a.offsets[t];
                                if (pass)
                                    add_tiles<WIDTH, false>(rows + t * WIDTH, columns, offsets, block, row,
                                                            nullptr);
                                else
                                    add_tiles<WIDTH, true>(rows + t * WIDTH, columns, offsets, block, row,
                                                           marks.data() + a.offsets[t]);
                            }
                            pulse.tick(block * WIDTH * (a.starts[pair.a + 1] - a.starts[pair.a]));
                        }
                    };
                    auto rebuild = [&](size_t cell) {
                        double* residues = reduced.data();
                        for (size_t pass = 0; pass < moduli.passes; pass++) {
                            V value = cells[pass * plane + cell];
                            cells[pass * plane + cell] = V{};
                            moduli.reduce(value, pass);
                            reinterpret_cast<V*>(residues)[pass] = value;
                        }
                        i64 any = 0;
                        for (size_t g = 0, k = 0; g < digits.size(); g++) {
                            i64 digit = 2 * i64(moduli.groups[g]);  // keeps it positive
                            for (size_t stop = std::min(k + GROUP, moduli.count); k < stop; k++)
                                digit += i64(residues[k]) * moduli.weights[k], any |= i64(residues[k]);
                            digits[g] = u64(digit);
                        }
                        if (!any) return false;
                        remainders.rebuild(digits.data(), limbs.data());
                        pulse.tick(width * digits.size());
                        if (width == 2) return piece.coeffs.push(i128(u128(limbs[1]) << 64 | limbs[0]));
                        return piece.coeffs.push(from_twos_complement(limbs.data(), width));
                    };
                    schedule.for_each_target(task, [&](const Schedule::Target& target) {
                        for (size_t pass = 0; pass < moduli.passes; pass++)
                            target.for_each_pair([&](Schedule::Pair pair) { add_pair(pair, pass); });
                        marks.drain(target.first, target.last + 2 * WIDTH, [&](size_t cell) {
                            if (rebuild(cell)) target.push_key(cell, piece);
                        });
                    });
                });
            };
    });
}

}  // namespace

size_t count_tiles(const Buffer<u64>& cells) {
    size_t count = 0;
    u64 limit = 0;
    for (u64 cell : cells) {
        count += cell >= limit;
        limit = cell >= limit ? cell + TILE : limit;
    }
    return count;
}

size_t count_primes(const Product& product) {
    int bits = prime_bits(product);
    size_t count = size_t(double(product.bits + 2) / (bits - 0.3)) + 1;
    return bits >= 16 && count <= MAX_PRIMES ? count : 0;
}

void multiply_by_residues(const Product& product, const Grid& grid, u64 span, bool tiled, double nanoseconds,
                          Store& out) {
    const Schedule schedule(product, grid, span);
    (tiled ? multiply_tiles<TILE> : multiply_tiles<1>)(product, schedule, nanoseconds, out);
}

}  // namespace mvp
