// The recurrence in one variable: in floats, in integers, and the choice among the loops.
#include "operations/recurrence.hpp"

#include "operations/recurrence_line.hpp"

namespace mvp {
namespace {

std::vector<Store> solve_in_floats(const Recurrence& recurrence) {
    const i64 low = recurrence.low, high = recurrence.high;
    const Coefficients& u = recurrence.u.store->coeffs;
    const Buffer<i64> steps = exponents_of(recurrence.u);
    std::vector<Buffer<double>> values;
    for (const Unknown& unknown : recurrence.unknowns) {
        Buffer<double>& value = values.emplace_back(size_t(high - low + 1), 0.0);
        const Buffer<i64> exponents = exponents_of(unknown.source);
        for (size_t i = 0; i < exponents.size(); i++)
            if (low <= exponents[i] && exponents[i] <= high)
                value[exponents[i] - low] = unknown.source.store->coeffs.floating(i);
    }
    const size_t first = !steps.empty() && steps[0] == 0;
    Pulse pulse;
    for (i64 k = low + 1; k <= high; k++) {
        for (size_t n = 0; n < values.size(); n++) {
            const Unknown& unknown = recurrence.unknowns[n];
            const Buffer<double>& feed = values[recurrence.next(n)];
            double sum = 0;
            size_t i = first;
            for (; i < steps.size() && steps[i] <= k - low; i++)
                sum += u.floating(i) * unknown.weight(steps[i], k) * feed[k - low - steps[i]];
            values[n][k - low] += sum * unknown.scale(k);
            pulse.tick(4 + i);
        }
    }
    std::vector<Store> results;
    for (size_t n = 0; n < recurrence.outputs; n++) {
        Store& result = results.emplace_back(empty_line(recurrence, true));
        for (i64 k = low; k <= high; k++)
            if (result.coeffs.push(values[n][k - low])) push_exponent(result, k);
    }
    return results;
}

// Whether this is a quotient of integer series by one with short coefficients, as the generating
// function of a linear recurrence is. Then nothing needs a denominator.
bool is_whole_quotient(const Recurrence& recurrence) {
    const Store& u = *recurrence.u.store;
    const Unknown& unknown = recurrence.unknowns[0];
    const bool is_quotient = !unknown.per_step && unknown.per_degree == -1 && unknown.divisor == 1;
    const bool is_whole = u.denominator.is_one() && unknown.source.store->denominator.is_one();
    return recurrence.unknowns.size() == 1 && is_quotient && is_whole && u.coeffs.pool.empty();
}

// A sum of multiples of integers, in two's complement.
class Multiples {
  public:
    void add(const Int& value, i64 factor) {
        const size_t width = value.size + 2;  // one limb for the factor, and one for carries
        if (width > limbs_.size()) {
            const Limb sign = limbs_.empty() ? 0 : 0 - (limbs_.back() >> 63);
            const size_t more = width - limbs_.size();
            std::fill_n(limbs_.extend(more), more, sign);
        }
        const bool subtract = value.negative != (factor < 0);
        const Limb carry = (subtract ? gmp.n_submul_1 : gmp.n_addmul_1)(limbs_.data(), value.limbs(),
                                                                        i64(value.size), magnitude(factor));
        carry_into(limbs_.data() + value.size, limbs_.size() - value.size, carry, subtract);
    }
    // Pushes the sum unless it is zero, tells whether it did, and starts again.
    bool emit(Coefficients& out) {
        const bool is_pushed =
            !limbs_.empty() && out.push(from_twos_complement(limbs_.data(), limbs_.size()));
        limbs_.clear();
        return is_pushed;
    }

  private:
    Buffer<Limb> limbs_;
};

std::vector<Store> solve_in_integers(const Recurrence& recurrence) {
    const Operand& source = recurrence.unknowns[0].source;
    const Buffer<i64> steps = exponents_of(recurrence.u), given = exponents_of(source);
    const size_t first = !steps.empty() && steps[0] == 0;
    size_t read = size_t(std::lower_bound(given.begin(), given.end(), recurrence.low) - given.begin());
    std::vector<Store> results;
    Store& result = results.emplace_back(empty_line(recurrence, false));
    Buffer<size_t> places;  // of each degree's coefficient in the result
    Multiples sum;
    Pulse pulse;
    for (i64 k = recurrence.low; k <= recurrence.high; k++) {
        for (size_t i = first; i < steps.size() && steps[i] <= k - recurrence.low; i++) {
            const size_t place = places[places.size() - steps[i]];
            if (place == ZERO) continue;
            const Int value = result.coeffs.integer(place);
            sum.add(value, -recurrence.u.store->coeffs.words[i]);
            pulse.tick(value.size);
        }
        if (read < given.size() && given[read] == k) sum.add(source.store->coeffs.integer(read++), 1);
        places.push(sum.emit(result.coeffs) ? result.size() - 1 : ZERO);
        if (places.back() != ZERO) push_exponent(result, k);
        pulse.tick(16 + 4 * steps.size());
    }
    result.trim();
    return results;
}

}  // namespace

std::vector<Store> solve_on_line(const Recurrence& recurrence) {
    if (recurrence.u.store->real()) return solve_in_floats(recurrence);
    if (is_whole_quotient(recurrence)) return solve_in_integers(recurrence);
    return solve_in_fractions(recurrence);
}

}  // namespace mvp
