// Dense operands with integers of any size: work modulo many small primes, one to a vector lane.
// A pair then costs one multiply-add of doubles for each vector of primes, and no carries.
//
// With the primes 11 and 13, 5 is (5, 5) and 7 is (-4, -6). Their product is (-20, -30), which
// reduces to (2, -4) and is rebuilt as 35 (moduli.hpp). The primes are so small that a whole sum stays
// below 2^52 without being reduced, and so many that their product is over four times any result.
//
// The sums of a target (schedule.hpp) are one array of vectors for each pass.
#include "base/fused.hpp"
#include "products/gather.hpp"
#include "products/moduli.hpp"
#include "products/schedule.hpp"

namespace mvp {
namespace {

// Costs, as in plan.hpp. These are for each pass:
constexpr double PER_TILE_PAIR = 7;  // twice that without a fused multiply-add
constexpr double PER_PAIR = 2;       // where the terms are too far apart for tiles
constexpr double PER_LOOP = 2, PER_CELL = 16;
// These are for the ways to residues and back:
constexpr double SETUP = 4000, PER_PRIME = 500, PER_PRIME_PAIR = 6;
constexpr double PER_INPUT = 15, PER_INPUT_AND_PASS = 4, PER_INPUT_PASS_AND_LIMB = 1;
constexpr double PER_TERM = 25, PER_TERM_AND_PRIME = 4, PER_TERM_PRIME_AND_LIMB = 0.35;

// An operand as tiles of `width` consecutive cells, with zeros where it has no term.
class Tiles {
  public:
    std::vector<u32> starts;  // the first tile of each chunk
    Buffer<u32> offsets;      // each tile's first cell, within its chunk

    Tiles(const Store& store, const Buffer<u64>& cells, const Chunks& chunks, u64 span, size_t width,
          const Moduli& moduli, bool weighted)
        : width_(width) {
        const Buffer<size_t> places = lay_out(cells, chunks, span);
        const size_t plane = offsets.size() * width;
        residues_ = Lines<double>(plane * moduli.doubles(), 0);
        moduli.convert(store.coeffs, weighted, places.data(), plane, residues_.data());
    }

    // The vectors of a tile, which those of the next tiles follow.
    template <class V>
    MVP_INLINE const V* at(size_t pass, size_t tile) const {
        return reinterpret_cast<const V*>(residues_.data()) + (pass * offsets.size() + tile) * width_;
    }

  private:
    // Finds the tiles, and gives each term's place among their cells.
    Buffer<size_t> lay_out(const Buffer<u64>& cells, const Chunks& chunks, u64 span) {
        Buffer<size_t> places(cells.size());
        for (size_t c = 0; c < chunks.size(); c++) {
            starts.push_back(u32(offsets.size()));
            for (size_t i = chunks.starts[c]; i < chunks.starts[c + 1]; i++) {
                const u32 offset = u32(cells[i] - chunks.leads[c] * span);
                if (i == chunks.starts[c] || offset >= offsets.back() + width_) offsets.push(offset);
                places[i] = (offsets.size() - 1) * width_ + offset - offsets.back();
            }
        }
        starts.push_back(u32(offsets.size()));
        return places;
    }

    const size_t width_;
    Lines<double> residues_;  // by pass, tile, cell and lane
};

// Adds the products of one tile of a with `count` tiles of b. It works in registers.
template <size_t WIDTH, bool MARK, class V>
MVP_INLINE void add_tiles(const V* a, size_t a_offset, const V* b, const u32* offsets, size_t count, V* sums,
                          unsigned char* marks) {
    V row[WIDTH];
    for (size_t i = 0; i < WIDTH; i++) row[i] = a[i];
    for (size_t t = 0; t < count; t++) {
        const size_t offset = a_offset + offsets[t];
        V* target = sums + offset;
        V column[WIDTH];
        for (size_t j = 0; j < WIDTH; j++) column[j] = b[t * WIDTH + j];
        MVP_UNROLL
        for (size_t k = 0; k < 2 * WIDTH - 1; k++) {
            V sum = target[k];
            MVP_UNROLL
            for (size_t i = 0; i < WIDTH; i++)
                if (i <= k && k - i < WIDTH) add_product(sum, row[i], column[k - i]);
            target[k] = sum;
        }
        if (MARK) std::memset(marks + offset, Marks::SET, WIDTH == 1 ? 1 : 2 * WIDTH);
    }
}

template <size_t WIDTH>
class Worker {
  public:
    Worker(const Schedule& schedule, const Moduli& moduli, const Tiles& a, const Tiles& b)
        : schedule_(schedule),
          moduli_(moduli),
          a_(a),
          b_(b),
          plane_(schedule.span + OVERHANG + 1),
          sums_(plane_ * moduli.doubles(), 0),
          reduced_(moduli.rebuild_doubles(), 0),
          scratch_(moduli.groups() + moduli.limbs),
          marks_(plane_) {}

    void run(size_t task, Store& out) {
        schedule_.for_each_target(task, [&](const Schedule::Target& target) {
            vectorised(int(moduli_.lanes), [&](auto lanes) { add_up<Vector<lanes>>(target); });
            vectorised(int(moduli_.lanes), [&](auto lanes) { emit<Vector<lanes>>(target, out); });
        });
    }

  private:
    static constexpr size_t OVERHANG = 2 * WIDTH;  // cells past the last term, to which tiles add zeros

    template <class V>
    MVP_INLINE void add_up(const Schedule::Target& target) {
        for (size_t k = 0; k < target.pairs(); k++) add_chunks<true, V>(target.pair(k), 0);
        for (size_t pass = 1; pass < moduli_.passes; pass++)
            for (size_t k = 0; k < target.pairs(); k++) add_chunks<false, V>(target.pair(k), pass);
    }

    template <bool MARK, class V>
    MVP_INLINE void add_chunks(Schedule::Pair pair, size_t pass) {
        // A block of b's tiles and the sums that it touches stay in the first-level cache.
        constexpr size_t BLOCK = 160 / WIDTH, LAST_BLOCK = 256 / WIDTH;
        V* sums = reinterpret_cast<V*>(sums_.data()) + pass * plane_;
        const size_t first = a_.starts[pair.a], last = a_.starts[pair.a + 1], end = b_.starts[pair.b + 1];
        for (size_t column = b_.starts[pair.b]; column < end;) {
            const size_t count = end - column < LAST_BLOCK ? end - column : BLOCK;
            const V* columns = b_.at<V>(pass, column);
            const u32* offsets = &b_.offsets[column];
            for (size_t row = first; row < last; row++) {
                add_tiles<WIDTH, MARK>(a_.at<V>(pass, row), a_.offsets[row], columns, offsets, count, sums,
                                       marks_.data());
            }
            column += count;
            pulse_.tick(count * WIDTH * (last - first));
        }
    }

    template <class V>
    MVP_INLINE void emit(const Schedule::Target& target, Store& out) {
        V* sums = reinterpret_cast<V*>(sums_.data());
        V* reduced = reinterpret_cast<V*>(reduced_.data());
        marks_.drain(target.first, target.last + OVERHANG, [&](size_t cell) MVP_INLINE_LAMBDA {
            for (size_t pass = 0; pass < moduli_.passes; pass++) {
                V sum = sums[pass * plane_ + cell];
                sums[pass * plane_ + cell] = V{};
                moduli_.reduce(sum, pass);
                reduced[pass] = sum;
            }
            if (moduli_.rebuild(reduced_.data(), scratch_.data(), out.coeffs)) target.push_key(cell, out);
            pulse_.tick(moduli_.limbs * moduli_.groups());
        });
    }

    const Schedule& schedule_;
    const Moduli& moduli_;
    const Tiles &a_, &b_;
    const size_t plane_;  // the vectors of one pass
    Lines<double> sums_, reduced_;
    Buffer<u64> scratch_;
    Marks marks_;
    Pulse pulse_;
};

template <size_t WIDTH>
void multiply_by_residues(const Product& product, const Schedule& schedule, double cost, Store& out) {
    const Moduli moduli(product);
    const Tiles a(product.a, schedule.grid.a, schedule.a, schedule.span, WIDTH, moduli, true);
    const Tiles b(product.b, schedule.grid.b, schedule.b, schedule.span, WIDTH, moduli, false);
    gather<Worker<WIDTH>>(schedule.tasks(), cost, out, schedule, moduli, a, b);
}

double conversions_cost(const Forecast& forecast, double primes, double passes) {
    const double limbs = double(forecast.product.bits / 64 + 1);
    const double per_input = PER_INPUT + passes * (PER_INPUT_AND_PASS + limbs * PER_INPUT_PASS_AND_LIMB);
    const double per_term = PER_TERM + primes * (PER_TERM_AND_PRIME + limbs * PER_TERM_PRIME_AND_LIMB);
    return SETUP + primes * (PER_PRIME + primes * PER_PRIME_PAIR) + forecast.product.inputs() * per_input +
           forecast.terms * per_term;
}

}  // namespace

Plan plan_residues(const Forecast& forecast, const std::vector<Chunking>& options) {
    constexpr double MAX_SUMS = 2e7;  // doubles, for each thread
    const Product& product = forecast.product;
    const double primes = double(count_primes(product));
    if (!product.rules.empty() || product.a.real() || !primes || options.empty()) return {};

    const Grid& grid = *options[0].grid;
    const double tile_pairs = double(count_tiles(grid.a)) * double(count_tiles(grid.b));
    const double by_tiles = tile_pairs * PER_TILE_PAIR * (settings.lanes == 2 ? 2 : 1);
    const double by_terms = forecast.pairs * PER_PAIR;
    const ScheduledAlgorithm algorithm =
        by_tiles < by_terms ? multiply_by_residues<TILE> : multiply_by_residues<1>;
    const double passes = std::ceil(primes / settings.lanes);
    const double conversions = conversions_cost(forecast, primes, passes);
    return plan_best_span(product, options, algorithm, [&](const Chunking& chunking) -> double {
        if (double(chunking.span) * primes >= MAX_SUMS) return INFINITY;
        const double products = std::min(by_tiles, by_terms) * (1 + chunking.miss_cost(64) / 3);
        return conversions +
               passes * (products + chunking.loops * PER_LOOP + double(chunking.span) * PER_CELL);
    });
}

}  // namespace mvp
