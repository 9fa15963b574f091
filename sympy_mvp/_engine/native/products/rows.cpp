// Dense operands whose sums fit a double: add up four consecutive cells at a time, in a vector.
//
// The longer operand is cut into tiles of four cells (schedule.hpp). The shorter is laid out as
// "strips": four cells of it, moved up by 0, 1, 2 and 3 places. For 1 + 2 y + 3 y^2 these are
//
//     at cell 0:   1 2 3 0        at cell 4:   0 0 0 0
//                  0 1 2 3                     0 0 0 0
//                  0 0 1 2                     3 0 0 0
//                  0 0 0 1                     2 3 0 0
//
// A tile's four values times a strip's four lines add up to one vector of sums, with no branch.
//
// Integers are exact, since this runs only if every partial sum is below 2^53. A float's sum takes
// a's terms in ascending order, one rounding at a time; the zeros in between change nothing.
#include "products/gather.hpp"
#include "products/schedule.hpp"

namespace mvp {
namespace {

// Costs, as in plan.hpp.
constexpr double PER_STEP = 2;  // a tile times a strip, in vectors of four; twice that in two
constexpr double PER_LOOP = 2, PER_INPUT = 8, PER_TERM = 10;
constexpr double PER_CELL = 2;  // of the span: clearing its sum

// A vector that may lie at any double's address.
template <size_t LANES>
struct Unaligned {
    Vector<LANES> vector;
} __attribute__((packed, may_alias));

constexpr size_t OVERHANG = 2 * TILE;  // cells past the last term, to which zeros are added

struct Tile {
    size_t offset;  // its first cell, within its chunk
    double values[TILE];
};
struct Strip {
    size_t offset;
    double lines[TILE][TILE];
};

// Tiles or strips, by chunk. To meet a's terms in ascending order, b's must be met in descending
// order. So b's blocks are stored backward, and if the tiles are b's, their values are too.
template <class Block>
struct Blocks {
    Buffer<Block> all;
    std::vector<u32> starts{0};

    void end_chunk(bool is_of_b) {
        if (is_of_b) std::reverse(all.begin() + starts.back(), all.end());
        starts.push_back(u32(all.size()));
    }
    const Block* begin(size_t chunk) const { return all.data() + starts[chunk]; }
    const Block* end(size_t chunk) const { return all.data() + starts[chunk + 1]; }
};

Blocks<Tile> tiles_of(const Store& store, const Buffer<u64>& cells, const Chunks& chunks, u64 span,
                      bool is_b) {
    Blocks<Tile> tiles;
    tiles.all.reserve(store.size() / 2);
    for (size_t c = 0; c < chunks.size(); c++) {
        const u64 base = chunks.leads[c] * span;
        for (size_t i = chunks.starts[c], end = chunks.starts[c + 1]; i < end;) {
            const u64 first = cells[i];
            Tile& tile = *tiles.all.extend(1);
            tile = {first - base, {}};
            for (; i < end && cells[i] < first + TILE; i++) {
                const size_t place = cells[i] - first;
                tile.values[is_b ? TILE - 1 - place : place] = store.coeffs.as_double(i);
            }
        }
        tiles.end_chunk(is_b);
    }
    return tiles;
}

// The strips cover each term's cell and the three after it, and do not overlap.
Blocks<Strip> strips_of(const Store& store, const Buffer<u64>& cells, const Chunks& chunks, u64 span,
                        bool is_b) {
    Blocks<Strip> strips;
    strips.all.reserve(store.size());
    for (size_t c = 0; c < chunks.size(); c++) {
        size_t covered = 0;
        for (size_t i = chunks.starts[c]; i < chunks.starts[c + 1]; i++) {
            const double value = store.coeffs.as_double(i);
            for (size_t shift = 0; shift < TILE; shift++) {
                const size_t cell = cells[i] - chunks.leads[c] * span + shift;
                if (cell >= covered) {
                    *strips.all.extend(1) = {cell, {}};
                    covered = cell + TILE;
                }
                Strip* strip = &strips.all.back();
                if (cell < strip->offset) strip--;
                strip->lines[is_b ? shift : TILE - 1 - shift][cell - strip->offset] = value;
            }
        }
        strips.end_chunk(is_b);
    }
    return strips;
}

size_t count_strips(const Buffer<u64>& cells) {
    size_t count = 0;
    u64 covered = 0;
    for (u64 cell : cells) {
        const bool sticks_out = cell + TILE > covered;
        count += sticks_out;
        covered = sticks_out ? std::max(cell, covered) + TILE : covered;
    }
    return count;
}

// The lines stay in registers: in one vector each, or in two short ones.
template <size_t LANES>
MVP_INLINE void add_strip(const Strip& strip, const Tile* tile, const Tile* end, double* sums,
                          unsigned char* marks) {
    constexpr size_t PARTS = TILE / LANES;
    Vector<LANES> lines[TILE * PARTS];
    MVP_UNROLL
    for (size_t k = 0; k < TILE * PARTS; k++)
        lines[k] = reinterpret_cast<const Unaligned<LANES>*>(strip.lines)[k].vector;
    sums += strip.offset;
    marks += strip.offset;
    for (; tile < end; tile++) {
        const size_t offset = tile->offset;
        auto* parts = reinterpret_cast<Unaligned<LANES>*>(sums + offset);
        MVP_UNROLL
        for (size_t part = 0; part < PARTS; part++) {
            Vector<LANES> sum = parts[part].vector;
            MVP_UNROLL
            for (size_t k = 0; k < TILE; k++) sum += tile->values[k] * lines[k * PARTS + part];
            parts[part].vector = sum;
        }
        std::memset(marks + offset, Marks::SET, TILE);
    }
}

struct Operands {
    bool strips_are_b;
    Blocks<Strip> strips;
    Blocks<Tile> tiles;

    Operands(const Product& product, const Schedule& schedule) : strips_are_b(product.swapped()) {
        const Grid& grid = schedule.grid;
        if (strips_are_b) {
            tiles = tiles_of(product.a, grid.a, schedule.a, schedule.span, false);
            strips = strips_of(product.b, grid.b, schedule.b, schedule.span, true);
        } else {
            strips = strips_of(product.a, grid.a, schedule.a, schedule.span, false);
            tiles = tiles_of(product.b, grid.b, schedule.b, schedule.span, true);
        }
    }
};

class Worker {
  public:
    Worker(const Schedule& schedule, const Operands& operands)
        : schedule_(schedule),
          operands_(operands),
          sums_(schedule.span + OVERHANG, 0),
          marks_(schedule.span) {}

    void run(size_t task, Store& out) {
        schedule_.for_each_target(task, [&](const Schedule::Target& target) {
            vectorised(std::min<int>(settings.lanes, TILE), [&](auto lanes) {
                constexpr size_t LANES = std::min<size_t>(lanes, TILE);
                for (size_t k = 0; k < target.pairs(); k++) add<LANES>(target.pair(k));
            });
            double* sums = sums_.data();
            marks_.drain(target.first, target.last + OVERHANG, [&](size_t cell) {
                if (out.coeffs.push_double(std::exchange(sums[cell], 0))) target.push_key(cell, out);
            });
        });
    }

  private:
    template <size_t LANES>
    MVP_INLINE void add(Schedule::Pair pair) {
        // So many tiles, and the sums that they touch, stay in the first-level cache.
        constexpr size_t BLOCK = 256;
        const size_t of_strips = operands_.strips_are_b ? pair.b : pair.a;
        const size_t of_tiles = operands_.strips_are_b ? pair.a : pair.b;
        const Strip *first = operands_.strips.begin(of_strips), *last = operands_.strips.end(of_strips);
        const Tile *tile = operands_.tiles.begin(of_tiles), *end = operands_.tiles.end(of_tiles);
        while (tile < end) {
            const size_t count = std::min(BLOCK, size_t(end - tile));
            for (const Strip* strip = first; strip < last; strip++)
                add_strip<LANES>(*strip, tile, tile + count, sums_.data(), marks_.data());
            tile += count;
            pulse_.tick(count * size_t(last - first));
        }
    }

    const Schedule& schedule_;
    const Operands& operands_;
    Lines<double> sums_;
    Marks marks_;
    Pulse pulse_;
};

void multiply_by_rows(const Product& product, const Schedule& schedule, double cost, Store& out) {
    gather<Worker>(schedule.tasks(), cost, out, schedule, Operands(product, schedule));
}

}  // namespace

Plan plan_rows(const Forecast& forecast, const std::vector<Chunking>& options) {
    const Product& product = forecast.product;
    if (!product.rules.empty() || product.bits > 53 || options.empty()) return {};
    const Grid& grid = *options[0].grid;
    const double strips = double(count_strips(product.swapped() ? grid.b : grid.a));
    const double tiles = double(count_tiles(product.swapped() ? grid.a : grid.b));
    const double per_step = settings.lanes == 2 ? 2 * PER_STEP : PER_STEP;
    return plan_best_span(product, options, multiply_by_rows, [&](const Chunking& chunking) {
        return strips * tiles * (per_step + chunking.miss_cost(sizeof(double)) * 2) +
               chunking.loops * PER_LOOP + product.inputs() * PER_INPUT + forecast.terms * PER_TERM +
               double(chunking.span) * PER_CELL;
    });
}

}  // namespace mvp
