#include "operations/dense_table.hpp"

#include <mutex>

namespace mvp {
namespace {

constexpr double MAX_MONOMIALS = 65535;  // a place has 16 bits
constexpr double MAX_PAIRS = 4e6;
constexpr size_t MAX_KEPT_BYTES = 32 << 20, MAX_KEPT_TABLES = 256;

double binomial(double n, double k) {
    k = std::min(k, n - k);
    double result = 1;
    for (double i = 1; i <= k && result < 1e18; i++) result = result * (n - k + i) / i;
    return result;
}

// Steps to the next exponents in lexicographic order whose sum is at most `order`, if there are any.
bool advance(std::vector<i64>& exponents, i64& degree, i64 order) {
    size_t v = exponents.size() - 1;
    if (degree == order) {
        while (v && !exponents[v]) v--;
        if (!v) return false;
        degree -= std::exchange(exponents[v--], 0);
    }
    exponents[v]++;
    degree++;
    return true;
}

void list_monomials(DenseTable& table) {
    Monomials keys(table.layout);
    std::vector<i64> exponents(table.layout.variables, 0);
    std::vector<u32> counts(table.order + 1, 0);
    i64 degree = 0;
    do {
        keys.encode([&](auto put) {
            for (u32 v = 0; v < exponents.size(); v++) put(v, exponents[v]);
        });
        table.monomials.push_back({0, DenseTable::Place(counts[degree]++), DenseTable::Place(degree)});
    } while (advance(exponents, degree, table.order));
    table.keys.assign(keys.words.begin(), keys.words.end());
    table.starts.push_back(0);
    for (u32 count : counts) table.starts.push_back(table.starts.back() + count);
    for (auto& monomial : table.monomials) monomial.place += DenseTable::Place(table.starts[monomial.degree]);
}

// The row of a monomial m is that of a divisor m / x, looked up in the row of x. The rows of the
// variables are found by search.
void list_products(DenseTable& table) {
    const size_t words = table.layout.words;
    const ManyWords keys(words);
    const auto key = [&](size_t index) { return &table.keys[index * words]; };
    std::vector<i64> wanted(words);
    const auto index_of = [&](size_t a, size_t b, i64 sign) {
        for (size_t w = 0; w < words; w++) wanted[w] = key(a)[w] + sign * key(b)[w];
        const auto* found = std::partition_point(
            table.monomials.data(), table.monomials.data() + table.size(),
            [&](const auto& m) { return keys.less(key(&m - table.monomials.data()), wanted.data()); });
        return size_t(found - table.monomials.data());
    };

    std::vector<size_t> indices(table.size());
    table.rows.resize(table.size());
    u32 pairs = 0;
    for (size_t index = 0; index < table.size(); index++) {
        auto& monomial = table.monomials[index];
        indices[monomial.place] = index;
        table.rows[monomial.place] = monomial.row = pairs;
        pairs += table.starts[table.order - monomial.degree + 1];
    }
    table.targets.resize(pairs);

    Pulse pulse;
    for (size_t index : indices) {
        const auto& monomial = table.monomials[index];
        DenseTable::Place* row = &table.targets[monomial.row];
        const size_t length = table.starts[table.order - monomial.degree + 1];
        pulse.tick(64 + length);
        if (monomial.degree < 2) {
            for (size_t j = 0; j < length; j++)
                row[j] = table.monomials[index_of(index, indices[j], 1)].place;
            continue;
        }
        u32 variable = 0;
        table.layout.decode(key(index), [&](u32 v, i64) { variable = v; });
        const size_t variable_place = table.layout.variables - variable;
        const auto& divisor = table.monomials[index_of(index, indices[variable_place], -1)];
        for (size_t j = 0; j < length; j++)
            row[j] = table.targets[table.rows[variable_place] + table.targets[divisor.row + j]];
    }
}

// The tables used last, the latest at the back. Nobody waits for the lock: a thread that held it
// may be gone, in the child of a fork, and a table can always be built again.
class Shelf {
  public:
    using Table = std::shared_ptr<const DenseTable>;

    Table find(u32 variables, i64 order) {
        const std::unique_lock<std::mutex> lock(mutex_, std::try_to_lock);
        if (!lock) return nullptr;
        for (auto at = tables_.end(); at != tables_.begin();) {
            --at;
            if ((*at)->layout.variables != variables || (*at)->order != order) continue;
            std::rotate(at, at + 1, tables_.end());
            return tables_.back();
        }
        return nullptr;
    }

    void keep(const Table& table, size_t room) {
        const std::unique_lock<std::mutex> lock(mutex_, std::try_to_lock);
        if (!lock) return;
        tables_.push_back(table);
        bytes_ += table->bytes();
        while (bytes_ > room || tables_.size() > MAX_KEPT_TABLES) {
            bytes_ -= tables_.front()->bytes();
            tables_.erase(tables_.begin());
        }
    }

  private:
    std::mutex mutex_;
    std::vector<Table> tables_;
    size_t bytes_ = 0;
};

}  // namespace

DenseTable::DenseTable(u32 variables, i64 most) : layout(Layout::packed(variables, most)), order(most) {
    list_monomials(*this);
    list_products(*this);
}

size_t DenseTable::bytes() const {
    return keys.size() * sizeof(i64) + size() * (sizeof(Monomial) + sizeof(u32)) +
           targets.size() * sizeof(Place);
}

DenseShape dense_shape(u32 variables, i64 order) {
    return {binomial(double(order) + variables, variables),
            binomial(double(order) + 2.0 * variables, 2.0 * variables)};
}

std::shared_ptr<const DenseTable> dense_table(u32 variables, i64 order) {
    static Shelf& shelf = *new Shelf;  // never destroyed: a daemon thread may outlive the statics
    if (auto table = shelf.find(variables, order)) return table;
    if (!variables || order < 1) return nullptr;
    // Tables do not count against the memory limit, or they would change what fits later.
    const size_t room = std::min(MAX_KEPT_BYTES, settings.memory / 8);
    const DenseShape shape = dense_shape(variables, order);
    const double key_bytes = sizeof(i64) * Layout::packed(variables, order).words;
    const double bytes = shape.monomials * (16 + key_bytes) + shape.pairs * sizeof(DenseTable::Place);
    if (shape.monomials > MAX_MONOMIALS || shape.pairs > MAX_PAIRS || 2 * bytes > double(room))
        return nullptr;
    auto table = std::make_shared<const DenseTable>(variables, order);
    shelf.keep(table, room);
    return table;
}

}  // namespace mvp
