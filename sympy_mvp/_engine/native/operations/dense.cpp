#include "operations/dense.hpp"

#include "operations/dense_table.hpp"

namespace mvp {
namespace {

// Past this many pairs, the table no longer fits the cache, and the graded product is faster.
constexpr double MAX_PRODUCT_PAIRS = 1e6;

bool has_pole(const Monomials& keys, size_t i) {
    bool found = false;
    keys.layout.decode(keys[i], [&](u32, i64 exponent) { found |= exponent < 0; });
    return found;
}

// Calls visit(monomial, coefficient) for the terms that are in the table, in the store's order.
// False if some term has a negative power.
template <class F>
MVP_INLINE bool for_each_term(const DenseTable& table, const Operand& operand, F&& visit) {
    const Layout& layout = table.layout;
    const i64 capacity = (i64(1) << (layout.bits - 1)) - 1;
    if (operand.store->reach > capacity && exact_reach(*operand.store) > capacity) return false;
    const Store store = align(operand, layout, true);
    if (store.size() == table.size() && std::equal(table.keys.begin(), table.keys.end(), store.keys[0])) {
        for (size_t i = 0; i < store.size(); i++) visit(table.monomials[i], store.coeffs.floating(i));
        return true;
    }
    return with_keys(layout, [&](auto keys) {
        size_t index = 0;
        const auto in_table = [&] { return &table.keys[index * layout.words]; };
        for (size_t i = 0; i < store.size(); i++) {
            const i64* key = store.keys[i];
            while (index + 1 < table.size() && keys.less(in_table(), key)) index++;
            if (keys.equal(in_table(), key))
                visit(table.monomials[index], store.coeffs.floating(i));
            else if (has_pole(store.keys, i))
                return false;
        }
        return true;
    });
}

// The coefficients of a series by place.
struct Dense {
    Buffer<double> values;
    Buffer<unsigned char> has_degree;

    explicit Dense(const DenseTable& table) : values(table.size(), 0.0), has_degree(table.order + 1, 0) {}

    bool read(const DenseTable& table, const Operand& operand) {
        return for_each_term(table, operand, [&](const DenseTable::Monomial& monomial, double value) {
            values[monomial.place] = value;
            has_degree[monomial.degree] = true;
        });
    }

    Store write(const DenseTable& table) const {
        Store store(table.layout, true, table.order);
        const size_t words = table.layout.words;
        i64* keys = store.keys.words.spare(table.keys.size());
        i64* coefficients = store.coeffs.words.spare(table.size());
        size_t count = 0;
        bool is_finite = true;
        for (size_t index = 0; index < table.size(); index++) {
            const double value = values[table.monomials[index].place];
            if (words == 1)
                keys[count] = table.keys[index];
            else
                std::copy_n(&table.keys[index * words], words, keys + count * words);
            std::memcpy(coefficients + count, &value, sizeof value);
            count += value != 0;
            is_finite &= value - value == 0;
        }
        if (!is_finite) throw FloatOverflow();
        store.keys.words.commit(count * words);
        store.coeffs.words.commit(count);
        store.trim();
        return store;
    }
};

// Adds factor * other[j] to sums[targets[j]] for j in [begin, end). The targets are distinct, so
// four sums can be fetched before any is put back.
MVP_INLINE void add_multiples(double* sums, const DenseTable::Place* targets, double factor,
                              const double* other, size_t begin, size_t end) {
    size_t j = begin;
    for (; j + 4 <= end; j += 4) {
        size_t places[4];
        double updated[4];
        MVP_UNROLL
        for (int n = 0; n < 4; n++) {
            places[n] = targets[j + n];
            updated[n] = sums[places[n]] + factor * other[j + n];
        }
        MVP_UNROLL
        for (int n = 0; n < 4; n++) sums[places[n]] = updated[n];
    }
    for (; j < end; j++) sums[targets[j]] += factor * other[j];
}

// Adds weight * u_j * z_m to the sums, which are by place.
void add_product_of_parts(const DenseTable& table, double* sums, double weight, const Dense& u, i64 j,
                          const Dense& z, i64 m) {
    const size_t begin = table.starts[m], end = table.starts[m + 1];
    for (size_t place = table.starts[j]; place < table.starts[j + 1]; place++) {
        if (u.values[place] == 0) continue;
        add_multiples(sums, &table.targets[table.rows[place]], u.values[place] * weight, z.values.data(),
                      begin, end);
    }
}

}  // namespace

std::optional<Store> dense_product(const Operand& a, const Operand& b, u32 variables, i64 order) {
    if (order < 1) return std::nullopt;
    const DenseShape shape = dense_shape(variables, order);
    const double pairs = double(a.store->size()) * double(b.store->size());
    if (shape.pairs > MAX_PRODUCT_PAIRS || 16 * pairs < shape.monomials) return std::nullopt;
    const auto kept = dense_table(variables, order);
    if (!kept) return std::nullopt;
    const DenseTable& table = *kept;

    Dense right(table), product(table);
    if (!right.read(table, b)) return std::nullopt;
    i64 low = 0, high = order;
    while (low < high && !right.has_degree[low]) low++;
    while (low < high && !right.has_degree[high]) high--;
    const size_t begin = table.starts[low];
    const bool is_sparse = table.starts[high + 1] - begin > 64 + 16 * b.store->size();
    if (is_sparse) return std::nullopt;

    const bool is_done = for_each_term(table, a, [&](const DenseTable::Monomial& monomial, double value) {
        const size_t end = table.starts[std::min(high, order - monomial.degree) + 1];
        add_multiples(product.values.data(), &table.targets[monomial.row], value, right.values.data(), begin,
                      end);
    });
    if (!is_done) return std::nullopt;
    return product.write(table);
}

std::optional<std::vector<Store>> solve_densely(const Recurrence& recurrence) {
    const auto kept = recurrence.low < 0 ? nullptr : dense_table(recurrence.variables, recurrence.high);
    if (!kept) return std::nullopt;
    const DenseTable& table = *kept;
    Dense u(table);
    if (!u.read(table, recurrence.u)) return std::nullopt;
    std::vector<Dense> values;
    for (const Unknown& unknown : recurrence.unknowns)
        if (!values.emplace_back(table).read(table, unknown.source)) return std::nullopt;
    for (Dense& value : values) std::fill_n(value.values.data(), table.starts[recurrence.low], 0.0);

    // Each product of two parts is summed on its own before it joins the total, as it is elsewhere.
    Buffer<double> product(table.size(), 0.0), total(table.size(), 0.0);
    for (i64 k = recurrence.low + 1; k <= recurrence.high; k++) {
        const size_t begin = table.starts[k], end = table.starts[k + 1];
        for (size_t n = 0; n < values.size(); n++) {
            const Unknown& unknown = recurrence.unknowns[n];
            const Dense& feed = values[recurrence.next(n)];
            for (i64 j = 1; j <= k - recurrence.low; j++) {
                if (!u.has_degree[j] || !feed.has_degree[k - j]) continue;
                add_product_of_parts(table, product.data(), unknown.weight(j, k), u, j, feed, k - j);
                for (size_t place = begin; place < end; place++)
                    total[place] += std::exchange(product[place], 0);
                values[n].has_degree[k] = true;
            }
            const double scale = unknown.scale(k);
            for (size_t place = begin; place < end; place++)
                values[n].values[place] += std::exchange(total[place], 0) * scale;
        }
    }
    std::vector<Store> results;
    for (size_t n = 0; n < recurrence.outputs; n++) results.push_back(values[n].write(table));
    return results;
}

}  // namespace mvp
