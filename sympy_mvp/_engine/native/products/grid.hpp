// Numbers the monomials of a product by mixed radix, so that multiplying them adds their numbers.
//
// Such a number is a "cell". In (1 + x y) (y + x^2), the result's exponents of x take 4 values and
// those of y take 3, so x^i y^j has the cell 3 i + j. The operands are at 0, 4 and at 1, 6, and
// the result is at 1, 5, 6, 10. No digit can carry, since each axis is as long as the result's range.
#pragma once

#include <optional>

#include "products/product.hpp"

namespace mvp {

class Grid {
  public:
    struct Axis {
        u32 variable;
        i64 stride;  // the exponents of each operand differ by multiples of it
        i64 low_a, low_b;
        u64 size;
    };
    std::vector<Axis> axes;  // most significant first
    u64 cells = 1;
    Buffer<u64> a, b;  // the cell of each term, ascending

    // Nothing if the keys are listed or there would be over 2^60 cells. Under rules, the grid holds
    // only the pairs that obey them, and each term must be part of such a pair's bounding box.
    static std::optional<Grid> of_product(const Store& a, const Store& b, const Rules& rules);
    // A grid just large enough for `a`, in which key() gives the monomials of a / b.
    static std::optional<Grid> of_quotient(const Store& a, const Store& b);

    void key(u64 cell, i64* out) const;
    // What cell k adds to a key, for each k < count, where count is a product of the last sizes.
    Buffer<i64> key_offsets(u64 count) const;

  private:
    struct Side;
    static std::optional<Grid> fit(const Side& a, const Side& b, std::vector<Range> box, bool quotient);
    void set_keys(const Layout& layout, const std::vector<Range>& box, std::optional<u32> implied);
    Buffer<u64> locate(const Store& store, i64 Axis::* low) const;

    // The key of cell 0, and what a step along each axis adds to it.
    // Unsigned, because keys of cells that hold no term may wrap round.
    std::vector<u64> origin_, steps_;
};

}  // namespace mvp
