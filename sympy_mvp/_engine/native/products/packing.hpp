// A polynomial on a grid as one long integer: each cell is a signed digit of so many bits.
#pragma once

#include "products/grid.hpp"

namespace mvp {

// The sum of coefficient * 2^(bits * cell), in two's complement. Each is below 2^(bits - 1).
Buffer<Limb> pack(const Store& store, const Buffer<u64>& cells, size_t bits);

// Reads the first `cells` digits, and pushes them, or their opposites, as terms.
void unpack(const Buffer<Limb>& limbs, bool negate, size_t bits, const Grid& grid, u64 cells, Store& out);

}  // namespace mvp
