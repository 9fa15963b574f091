#include "operations/meet.hpp"

#include "store/sums.hpp"

namespace mvp {

Store meet(const Operand& left, const Operand& right, u32 variables) {
    const Operand both[] = {left, right};
    Layout layout = common_layout(both, 2, variables, false).first;
    Store out(Layout::packed(0, 0), left.store->real() || right.store->real(), 0);
    Store a = align(left, layout, out.real()), b = align(right, layout, out.real());
    if (a.size() > b.size()) std::swap(a, b);
    out.denominator = a.denominator * b.denominator;
    Buffer<i64> inverse(a.keys.max_length());
    auto run = [&](auto keys, auto sum) {
        typename decltype(sum)::Cell cell{};
        Pulse pulse;
        // The inverses of a's monomials descend, so each search gallops down from the last.
        size_t high = b.size();
        for (size_t i = 0; i < a.size() && high; i++) {
            a.keys.invert(i, inverse.data());
            auto above = [&](size_t j) { return keys.less(inverse.data(), keys.at(b.keys, j)); };
            size_t step = 1;
            for (; step <= high && above(high - step); step *= 2) high -= step;
            for (step /= 2; step; step /= 2)
                if (step <= high && above(high - step)) high -= step;
            if (high && keys.equal(inverse.data(), keys.at(b.keys, high - 1)))
                sum.add(cell, a.coeffs.words[i], b.coeffs.words[high - 1]);
            pulse.tick(16 + sum.effort());
        }
        if (sum.emit(cell, out.coeffs)) out.keys.words.push(0);
    };
    with_keys(layout,
              [&](auto keys) { out.real() ? run(keys, FloatSum{}) : run(keys, BigSum(a.coeffs, b.coeffs)); });
    return finished(std::move(out));
}

}  // namespace mvp
