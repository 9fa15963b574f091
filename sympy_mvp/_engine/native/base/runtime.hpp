// Errors, settings, interrupts and threads.
#pragma once

#include <atomic>
#include <functional>
#include <stdexcept>

#include "base/platform.hpp"

namespace mvp {

struct ExponentOverflow : std::exception {};
struct FloatOverflow : std::exception {};
struct Interrupted : std::exception {};
struct NotApplicable : std::exception {};  // the method asked for cannot do this product
struct NotAUnit : std::exception {};       // a divisor's leading coefficient has no inverse under the modulus
struct TooLarge : std::length_error {
    using std::length_error::length_error;
};

struct Settings {
    std::atomic<int> threads{1};
    std::atomic<int> lanes{widest_lanes()};
    std::atomic<size_t> memory{~size_t(0)};  // bytes that all large buffers may hold together
    bool (*interrupted)() = nullptr;         // asks the interpreter for a pending signal
};
extern Settings settings;

// Throws Interrupted after Ctrl-C, or when another thread of the same job has failed.
void poll();

// Calls poll() about once a millisecond, given steps of a few nanoseconds.
class Pulse {
  public:
    MVP_INLINE void tick(size_t steps = 1) {
        steps_ += steps;
        if (MVP_LIKELY(steps_ < (1 << 18))) return;
        steps_ = 0;
        poll();
    }

  private:
    size_t steps_ = 0;
};

// Calls body(begin, end) over [0, count) in slices, polling between them.
template <class F>
MVP_INLINE void in_slices(size_t count, F&& body, size_t slice = 1 << 16) {
    for (size_t begin = 0; begin < count; begin += slice) {
        if (begin) poll();
        body(begin, count - begin < slice ? count : begin + slice);
    }
}

// How many threads a job of about so many nanoseconds, in so many tasks, should use.
int threads_for(double nanoseconds, size_t tasks);

// Runs body on up to `threads` threads, the caller's among them, and rethrows the first failure.
// The threads live only for the call, so a fork never inherits a dead pool.
void run_parallel(int threads, const std::function<void()>& body);

// Calls task(k) for each k < count, in any order.
template <class F>
void for_each_task(int threads, size_t count, F&& task) {
    std::atomic<size_t> next{0};
    run_parallel(threads, [&] {
        for (size_t k = next++; k < count; k = next++) {
            task(k);
            poll();
        }
    });
}

}  // namespace mvp
