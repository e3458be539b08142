#include "base/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace nvmelens {

void for_each_in_parallel(std::size_t count, std::size_t most, const std::function<void(std::size_t)>& work) {
    std::atomic<std::size_t> next = 0;
    std::mutex failure_lock;
    std::exception_ptr failure;
    const auto worker = [&] {
        for (std::size_t index = next++; index < count; index = next++) {
            try {
                work(index);
            } catch (...) {
                const std::scoped_lock held(failure_lock);
                failure = failure ? failure : std::current_exception();
            }
        }
    };
    std::vector<std::thread> threads;
    threads.reserve(std::min(count, most));
    try {
        while (threads.size() + 1 < std::min(count, most)) {
            threads.emplace_back(worker);
        }
        worker();
    } catch (const std::system_error&) {
        // A thread could not be started, as under a task limit. Carry on with the threads that did start.
        worker();
    }
    for (std::thread& thread : threads) {
        thread.join();
    }
    if (failure) {
        std::rethrow_exception(failure);
    }
}

}  // namespace nvmelens
