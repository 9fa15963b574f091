// Shares a product among threads, in such a way that the result does not depend on their number.
#pragma once

#include <map>
#include <mutex>

#include "store/store.hpp"

namespace mvp {

// Appends numbered stretches of terms to a store in order, as they arrive from several threads.
class Joiner {
  public:
    explicit Joiner(Store& out) : out_(out), layout_(out.layout()), real_(out.real()) {}

    Store empty_piece() const { return Store(layout_, real_, 0); }

    // Takes a stretch, and gives back an empty store, which is a used one if there is any.
    Store exchange(size_t number, Store&& piece) {
        std::unique_lock<std::mutex> lock(mutex_);
        waiting_.emplace(number, std::move(piece));
        // Only the thread that holds the next stretch touches `out`; the others go on.
        while (auto ready = waiting_.extract(joined_)) {
            lock.unlock();
            out_.append(ready.mapped());
            ready.mapped().clear();
            lock.lock();
            used_.push_back(std::move(ready.mapped()));
            joined_++;
        }
        if (used_.empty()) return empty_piece();
        Store next = std::move(used_.back());
        used_.pop_back();
        return next;
    }

  private:
    Store& out_;
    const Layout layout_;
    const bool real_;
    std::mutex mutex_;
    std::map<size_t, Store> waiting_;
    std::vector<Store> used_;
    size_t joined_ = 0;
};

// Runs tasks that each give a stretch of the result, in a job of about so many nanoseconds. Each
// thread builds one Worker(arguments...), and calls its run(task, store) for ascending tasks.
template <class Worker, class... Arguments>
void gather(size_t tasks, double nanoseconds, Store& out, const Arguments&... arguments) {
    const int threads = threads_for(nanoseconds, tasks);
    std::atomic<size_t> next{0};
    Joiner joiner(out);
    run_parallel(threads, [&] {
        Worker worker(arguments...);
        Store piece = joiner.empty_piece();
        for (size_t task = next++; task < tasks; task = next++) {
            worker.run(task, threads == 1 ? out : piece);
            if (threads > 1) piece = joiner.exchange(task, std::move(piece));
        }
    });
}

}  // namespace mvp
