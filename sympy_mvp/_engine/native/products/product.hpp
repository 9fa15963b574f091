// What the multiplication algorithms share. Each appends the terms of a b to `out`, in order.
#pragma once

#include <map>
#include <mutex>

#include "products/ladder.hpp"
#include "products/multiply.hpp"
#include "store/sums.hpp"

namespace mvp {

struct Product {
    const Store &a, &b;  // not empty; in the result's layout, and of its kind
    const Rules& rules;
    const Degrees &a_degrees, &b_degrees;  // of each term, under the rules
    size_t bits;                           // product_bits(a, b), for integers

    double pairs() const { return double(a.size()) * double(b.size()); }
    size_t key_length() const {
        return a.layout().listed() ? a.keys.max_length() + b.keys.max_length() : a.layout().words;
    }

    // Loops take the shorter operand for their rows. If that is b they walk it backward, which
    // meets the products for any one monomial in the same order as walking a forward.
    bool swapped() const { return b.size() < a.size(); }
    const Store& rows() const { return swapped() ? b : a; }
    const Store& columns() const { return swapped() ? a : b; }
    size_t row(size_t step) const { return swapped() ? b.size() - 1 - step : step; }
};

// The keys of so many term pairs, drawn by a fixed pseudo-random sequence.
Monomials sample_keys(const Product& product, size_t count);

constexpr size_t MAX_MERGE_ROWS = 8;
void multiply_by_merge(const Product& product, Store& out);
// `distinct` says that few pairs share a monomial.
void multiply_by_scatter(const Product& product, bool distinct, Store& out);

// Does nothing, and says so, unless the keys lie close together on a line.
bool multiply_on_line(const Product& product, Store& out);
// Does nothing, and says so, unless it applies and should take under `budget` nanoseconds.
bool multiply_graded(const Product& product, double budget, Store& out);

// Runs tasks that each append a stretch of the result. A thread calls make_worker() once, then
// worker(task, store) for each task that it takes. The stretches are joined in order of task, so
// the result does not depend on the number of threads.
template <class MakeWorker>
void gather(size_t tasks, double nanoseconds, Store& out, MakeWorker&& make_worker) {
    const int threads = threads_for(nanoseconds, tasks);
    std::atomic<size_t> next{0};
    std::mutex mutex;
    std::map<size_t, Store> waiting;
    std::vector<Store> spare;
    size_t joined = 0;
    auto fresh = [&, layout = out.layout(), real = out.real()] { return Store(layout, real, 0); };
    run_parallel(threads, [&] {
        auto worker = make_worker();
        Store piece = fresh();
        for (size_t task; (task = next++) < tasks;) {
            worker(task, threads == 1 ? out : piece);
            if (threads == 1) continue;
            std::unique_lock<std::mutex> lock(mutex);
            waiting.emplace(task, std::move(piece));
            // Only the thread that holds the next stretch touches `out`; the others go on.
            while (auto ready = waiting.extract(joined)) {
                lock.unlock();
                out.append(ready.mapped());
                ready.mapped().clear();
                lock.lock();
                spare.push_back(std::move(ready.mapped()));
                joined++;
            }
            if (spare.empty()) spare.push_back(fresh());
            piece = std::move(spare.back());
            spare.pop_back();
        }
    });
}

}  // namespace mvp
