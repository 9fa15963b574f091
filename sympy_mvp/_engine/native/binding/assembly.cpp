// The factors of each term, in the order in which SymPy keeps them.
// _formats/expr/assembly.py documents these functions, and has their twins.
#include <algorithm>
#include <map>

#include "binding/column.hpp"
#include "binding/module.hpp"

namespace mvp {
namespace {

nb::tuple number_powers(nb::handle position_column, nb::handle exponent_column) {
    const Column<i64> positions(position_column), exponents(exponent_column);
    if (positions.size() != exponents.size()) throw nb::value_error("the columns differ in length");
    std::vector<std::map<i64, i64>> by_position;
    nb::list powers;
    Buffer<i64> numbers;
    Pulse pulse;
    for (size_t k = 0; k < positions.size(); k++) {
        const u32 position = u32(positions[k]);
        if (position >= by_position.size()) by_position.resize(size_t(position) + 1);
        const auto [entry, is_new] = by_position[position].try_emplace(exponents[k], i64(powers.size()));
        if (is_new) powers.append(nb::make_tuple(position, exponents[k]));
        numbers.push(entry->second);
        pulse.tick(8);
    }
    return nb::make_tuple(powers, to_column(numbers));
}

struct Row {
    size_t start, length;  // among all the rows' ranks
};

nb::list sorted_rows(nb::handle count_column, nb::handle number_column, nb::list power_ranks,
                     nb::list other_ranks, nb::list factors) {
    const Column<i64> counts(count_column), numbers(number_column);
    Buffer<i64> ranks;
    Buffer<Row> rows;
    Pulse pulse;
    auto put = [&](nb::handle list, size_t index) {
        const i64 rank = nb::cast<i64>(checked(PySequence_GetItem(list.ptr(), Py_ssize_t(index))));
        if (rank >= i64(factors.size())) throw nb::index_error("no such factor");
        if (rank >= 0) ranks.push(rank);
    };
    size_t entry = 0;
    for (size_t i = 0; i < counts.size(); i++) {
        const size_t start = ranks.size();
        if (u64(counts[i]) > numbers.size() - entry) throw nb::index_error("too few powers");
        for (nb::handle others : other_ranks) put(others, i);
        for (i64 k = 0; k < counts[i]; k++) put(power_ranks, size_t(numbers[entry++]));
        std::sort(ranks.begin() + start, ranks.end());
        rows.push({start, ranks.size() - start});
        pulse.tick(64);
    }
    std::sort(rows.begin(), rows.end(), [&](const Row& a, const Row& b) {
        pulse.tick();
        if (a.length != b.length) return a.length < b.length;
        const i64 *x = ranks.begin() + a.start, *y = ranks.begin() + b.start;
        return std::lexicographical_compare(x, x + a.length, y, y + b.length);
    });
    nb::list result;
    for (const Row& row : rows) {
        nb::object tuple = checked(PyTuple_New(Py_ssize_t(row.length)));
        for (size_t k = 0; k < row.length; k++)
            PyTuple_SET_ITEM(tuple.ptr(), k, Py_NewRef(PyList_GET_ITEM(factors.ptr(), ranks[row.start + k])));
        result.append(tuple);
        pulse.tick(64);
    }
    return result;
}

const Binding binding([](nb::module_& module, StoreClass&) {
    module.def("number_powers", number_powers).def("sorted_rows", sorted_rows);
});

}  // namespace
}  // namespace mvp
