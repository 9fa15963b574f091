// The recurrence in one variable, in fractions.
//
// Over one common denominator, every term of exp(x) to order 500 would be as long as 500!. So here
// each term has only the denominator that the terms up to it need, and these form a chain in which
// each divides the next. A product u_j z_(k-j) is brought to the denominator of the whole sum by a
// factor that changes by two short numbers from one j to the next, as a binomial coefficient does.
// Where u's own denominator is short, that factor would be long, and Horner's rule does without it.
#include "operations/denominators.hpp"
#include "operations/recurrence_line.hpp"
#include "store/sums.hpp"

namespace mvp {
namespace {

// The terms of positive degree of a store, each over a denominator of a chain.
struct Steps {
    Buffer<i64> degree;
    Buffer<size_t> level;
    Coefficients numerators;
    DenominatorChain chain;

    bool is_chained;  // if not, all the terms are over the chain's last denominator

    Steps(const Operand& operand, i64 most) {
        const Store& store = *operand.store;
        const Buffer<i64> exponents = exponents_of(operand);
        // The least common multiple of 1, ..., n, as in a logarithm, has 1.44 n bits.
        const i64 height = exponents.empty() ? 0 : exponents.back();
        is_chained = double(Int(store.denominator).bits()) > 64 + 1.6 * double(height);
        Integer unused = store.denominator;  // the part of it that no term has needed so far
        if (!is_chained) chain.extend(std::exchange(unused, Integer()));
        Pulse pulse;
        for (size_t i = 0; i < store.size() && exponents[i] <= most; i++) {
            if (!exponents[i]) continue;
            const Int value = store.coeffs.integer(i);
            Integer common = gcd(unused, value);
            chain.extend(exact_quotient(unused, common));
            numerators.push(Int(exact_quotient(value, common)));
            degree.push(exponents[i]);
            level.push(chain.last());
            unused = std::move(common);
            pulse.tick(256 * value.size);
        }
    }
};

class ExactSolver {
  public:
    explicit ExactSolver(const Recurrence& recurrence)
        : recurrence_(recurrence), steps_(recurrence.u, recurrence.high - recurrence.low) {
        for (const Unknown& unknown : recurrence.unknowns)
            lines_.push_back({i64(unknown.per_step),
                              i64(unknown.per_degree),
                              i64(unknown.divisor),
                              {},
                              {},
                              {},
                              exponents_of(unknown.source),
                              0});
    }

    std::vector<Store> solve() {
        for (i64 k = recurrence_.low; k <= recurrence_.high; k++) {
            for (size_t n = 0; n < lines_.size(); n++) {
                const Line& feed = lines_[recurrence_.next(n)];
                extra_.reset();
                factor_.reset();
                if (steps_.is_chained)
                    add_with_factors(lines_[n], feed, k);
                else
                    add_by_horner(lines_[n], feed, k);
                const i64 divisor = lines_[n].divisor * (lines_[n].per_step ? k : 1);
                if (k > recurrence_.low && divisor != 1) extra_.multiply(Int(divisor));
                add_source(n, k);
                push_sum(lines_[n]);
                pulse_.tick(64);
            }
        }
        std::vector<Store> results;
        for (size_t n = 0; n < recurrence_.outputs; n++) results.push_back(collect(lines_[n]));
        return results;
    }

  private:
    struct Line {
        i64 per_step, per_degree, divisor;
        Buffer<size_t> place;  // for each degree, its numerator's, or ZERO
        Buffer<size_t> level;  // for each numerator
        Coefficients numerators;
        Buffer<i64> source_degrees;
        size_t source_read;
    };

    void multiply_sum(const Int& by) {
        if (by.is_one()) return;
        const Int before = sum_.take(cell_);
        if (!before.size) return;
        term_.set_copy(before);
        sum_.recycle();
        sum_.add_product(cell_, term_, before.negative ? -by : by);
    }

    // The sum stands over the chain's last denominator times `extra_`. This enlarges that.
    void widen(const Int& by) {
        extra_.multiply(by);
        multiply_sum(by);
    }

    // How many terms of u have a degree of at most k - low.
    size_t steps_within(i64 k) {
        while (within_ < steps_.degree.size() && steps_.degree[within_] <= k - recurrence_.low) within_++;
        return within_;
    }

    // The place of the numerator that term i of u meets, and their weight; 0 if there is none.
    std::pair<size_t, i64> partner(const Line& line, const Line& feed, i64 k, size_t i) {
        const i64 j = steps_.degree[i];
        const size_t place = feed.place[k - recurrence_.low - j];
        pulse_.tick();
        if (place == ZERO) return {place, 0};
        return {place, line.per_step * j + line.per_degree * (line.per_step ? k : 1)};
    }

    void add_with_factors(const Line& line, const Line& feed, i64 k) {
        size_t step_level = 0, feed_level = chain_.last();
        for (size_t i = 0, count = steps_within(k); i < count; i++) {
            const auto [place, weight] = partner(line, feed, k, i);
            if (!weight) continue;
            factor_.multiply(chain_.ratio(feed_level, feed.level[place]));
            divide_factor(steps_.chain.ratio(steps_.level[i], step_level));
            feed_level = feed.level[place];
            step_level = steps_.level[i];
            add_product(weight, steps_.numerators.integer(i), feed.numerators.integer(place));
        }
    }

    void add_by_horner(const Line& line, const Line& feed, i64 k) {
        size_t level = ZERO;  // of the sum so far
        for (size_t i = steps_within(k); i--;) {
            const auto [place, weight] = partner(line, feed, k, i);
            if (!weight) continue;
            if (level < feed.level[place]) multiply_sum(chain_.ratio(feed.level[place], level));
            level = feed.level[place];
            add_product(weight, steps_.numerators.integer(i), feed.numerators.integer(place));
        }
        if (level == ZERO) return;
        if (level < chain_.last()) multiply_sum(chain_.ratio(chain_.last(), level));
        if (steps_.chain.last()) extra_.multiply(steps_.chain.link(1));
    }

    void divide_factor(const Int& by) {
        if (factor_.try_divide(by)) return;
        const Integer missing = exact_quotient(by, gcd(by, factor_));
        widen(missing);
        factor_.multiply(missing);
        factor_.try_divide(by);
    }

    void add_product(i64 weight, const Int& step, const Int& fed) {
        const bool is_negative = step.negative != (weight < 0);
        const bool is_unit = step.size == 1 && step.limbs()[0] == 1;
        if (magnitude(weight) == 1 && factor_.is_one()) return add_term(step, is_negative, fed);
        if (magnitude(weight) == 1 && is_unit) return add_term(factor_, is_negative, fed);
        term_.set_product(factor_, Int(weight));
        if (!is_unit) term_.set_product(term_, step);
        add_term(term_, is_negative, fed);
    }

    MVP_INLINE void add_term(const Int& size, bool is_negative, const Int& right) {
        sum_.add_product(cell_, Int(size.limbs(), size.size, is_negative), right);
        pulse_.tick(16 + size.size * right.size);
    }

    void add_source(size_t n, i64 k) {
        Line& line = lines_[n];
        size_t& i = line.source_read;
        while (i < line.source_degrees.size() && line.source_degrees[i] < k) i++;
        if (i == line.source_degrees.size() || line.source_degrees[i] != k) return;
        const Store& source = *recurrence_.unknowns[n].source.store;
        const Integer scaled = chain_.denominator(chain_.last()) * source.coeffs.integer(i);
        const Integer common = gcd(scaled, source.denominator);
        const Integer extra{Int(extra_)};
        if (!(Int(common) == Int(source.denominator))) widen(exact_quotient(source.denominator, common));
        sum_.add_product(cell_, exact_quotient(scaled, common), extra);
        pulse_.tick(256 * Int(scaled).size);
    }

    // The chain takes on what is left of `extra_` after cancelling.
    void push_reduced(Line& line, const Int& total) {
        const Integer common = gcd(total, extra_);
        extra_.try_divide(common);
        chain_.extend(extra_);
        if (common.is_one()) {
            line.numerators.push(total);
            return;
        }
        set_exact_quotient(quotient_, total, common);
        line.numerators.push(Int(quotient_));
    }

    void push_sum(Line& line) {
        const Int total = sum_.take(cell_);
        line.place.push(total.size ? line.numerators.size() : ZERO);
        if (total.size) {
            if (extra_.is_one())
                line.numerators.push(total);
            else
                push_reduced(line, total);
            line.level.push(chain_.last());
        }
        sum_.recycle();
    }

    // Brings the terms to one denominator.
    Store collect(Line& line) {
        Store result = empty_line(recurrence_, false);
        result.reserve(line.numerators.size());
        for (size_t i = 0; i < line.place.size(); i++)
            if (line.place[i] != ZERO) push_exponent(result, recurrence_.low + i64(i));
        if (line.level.empty() || !line.level.back()) {
            result.coeffs = std::move(line.numerators);
            return result;
        }
        result.denominator = Integer(chain_.denominator(line.level.back()));
        factor_.set_copy(result.denominator);
        size_t level = 0;
        for (size_t i = 0; i < line.numerators.size(); i++) {
            factor_.try_divide(chain_.ratio(line.level[i], level));
            level = line.level[i];
            result.coeffs.push_product(line.numerators.integer(i), factor_);
            pulse_.tick(16 + Int(factor_).size * line.numerators.integer(i).size);
        }
        return finished(std::move(result));
    }

    const Recurrence& recurrence_;
    Steps steps_;
    size_t within_ = 0;
    std::vector<Line> lines_;
    DenominatorChain chain_;  // of all the unknowns
    BigSum sum_;
    BigSum::Cell cell_{};
    Cofactor extra_, factor_, term_;
    Integer quotient_;
    Pulse pulse_;
};

}  // namespace

std::vector<Store> solve_in_fractions(const Recurrence& recurrence) {
    return ExactSolver(recurrence).solve();
}

}  // namespace mvp
