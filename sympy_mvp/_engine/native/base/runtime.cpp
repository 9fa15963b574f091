#include "base/runtime.hpp"

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <mutex>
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

// The threads of one job. The first failure among them stops the others at their next poll.
class Team {
  public:
    explicit Team(const std::function<void()>& body) : body_(body) {}

    void run(int threads) {
        start_helpers(threads - 1);
        const std::atomic<bool>* outer = state.stop;  // a signal handler may start a job in a job
        state.stop = &stop_;
        guarded(body_);
        guarded([&] { wait_for_helpers(); });
        state.stop = outer;
        for (std::thread& helper : helpers_) helper.join();
        if (failure_) std::rethrow_exception(failure_);
    }

  private:
    template <class F>
    void guarded(F&& step) {
        try {
            step();
        } catch (const std::exception&) {
            std::lock_guard<std::mutex> lock(mutex_);
            if (!failure_) failure_ = std::current_exception();
            stop_ = true;
        }
    }

    void start_helpers(int count) {
        helpers_.reserve(count);
        try {
            while (int(helpers_.size()) < count) helpers_.emplace_back([this] { help(); });
        } catch (const std::exception&) {
            // The threads that did start share the work.
        }
    }

    void help() {
        state.stop = &stop_;
        state.helper = true;
        // The first throw allocates thread-local storage, and aborts if it cannot: do it now.
        [[maybe_unused]] volatile int pending = std::uncaught_exceptions();
        guarded(body_);
        std::lock_guard<std::mutex> lock(mutex_);
        done_++;
        finished_.notify_one();
    }

    // Only the caller's thread sees signals, so it goes on polling.
    void wait_for_helpers() {
        std::unique_lock<std::mutex> lock(mutex_);
        while (!finished_.wait_for(lock, SIGNAL_INTERVAL, [&] { return done_ == helpers_.size(); })) {
            lock.unlock();
            poll();
            lock.lock();
        }
    }

    const std::function<void()>& body_;
    std::vector<std::thread> helpers_;
    std::atomic<bool> stop_{false};
    std::exception_ptr failure_;
    std::mutex mutex_;
    std::condition_variable finished_;
    size_t done_ = 0;
};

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
    Team(body).run(threads);
}

}  // namespace mvp
