#include "base/runtime.hpp"

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace mvp {

Settings settings;

namespace {

using Clock = std::chrono::steady_clock;
constexpr std::chrono::milliseconds SIGNAL_INTERVAL{40};

struct ThreadState {
    const std::atomic<bool>* stop = nullptr;
    bool helper = false;
    Clock::time_point asked;
};
thread_local ThreadState state;

}  // namespace

MVP_NOINLINE void poll() {
    if (state.stop && *state.stop) throw Interrupted();
    if (state.helper || Clock::now() - state.asked < SIGNAL_INTERVAL) return;
    if (settings.interrupted()) throw Interrupted();
    state.asked = Clock::now();
}

int threads_for(double nanoseconds, size_t tasks) {
    // Starting and joining a thread takes about 0.1 ms.
    double useful = std::min({nanoseconds / 3e5, double(tasks), double(settings.threads)});
    return std::max(1, int(useful));
}

void run_parallel(int threads, const std::function<void()>& body) {
    if (threads <= 1) return body();
    std::atomic<bool> stop{false};
    std::exception_ptr failure;
    std::mutex mutex;
    std::condition_variable finished;
    size_t done = 0;

    auto guarded = [&](auto&& step) {
        try {
            step();
        } catch (const std::exception&) {
            std::lock_guard<std::mutex> lock(mutex);
            if (!failure) failure = std::current_exception();
            stop = true;
        }
    };
    auto help = [&] {
        state.stop = &stop;
        state.helper = true;
        // The first throw allocates thread-local storage, and aborts if it cannot: do it now.
        [[maybe_unused]] volatile int pending = std::uncaught_exceptions();
        guarded(body);
        std::lock_guard<std::mutex> lock(mutex);
        done++;
        finished.notify_one();
    };

    std::vector<std::thread> helpers;
    helpers.reserve(threads - 1);
    try {
        while (int(helpers.size()) + 1 < threads) helpers.emplace_back(help);
    } catch (const std::exception&) {
        // The threads that did start share the work.
    }
    const std::atomic<bool>* outer = state.stop;  // a signal handler may start a job in a job
    state.stop = &stop;
    guarded(body);
    guarded([&] {
        std::unique_lock<std::mutex> lock(mutex);
        while (!finished.wait_for(lock, SIGNAL_INTERVAL, [&] { return done == helpers.size(); })) {
            lock.unlock();
            poll();
            lock.lock();
        }
    });
    state.stop = outer;
    for (auto& helper : helpers) helper.join();
    if (failure) std::rethrow_exception(failure);
}

}  // namespace mvp
