// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <condition_variable>
#include <deque>
#include <future>
#include <mutex>
#include <thread>
#include <vector>

namespace gr::viterbi {

/// Threads that take tasks, oldest first, and sleep in between. Their owner may take some too.
class ThreadPool
{
public:
    explicit ThreadPool(std::size_t size) : d_size(size) {}
    ThreadPool(const ThreadPool&) = delete;
    ThreadPool& operator=(const ThreadPool&) = delete;
    ~ThreadPool()
    {
        {
            const std::lock_guard lock(d_mutex);
            d_closing = true;
        }
        d_wake.notify_all();
        for (std::thread& thread : d_threads)
            thread.join();
    }

    /// An exception from the task comes out of the future.
    template <class Task>
    std::future<void> add(Task task)
    {
        if (d_threads.size() < d_size)
            d_threads.emplace_back([this] { serve(); });
        std::unique_lock lock(d_mutex);
        std::future<void> done = d_waiting.emplace_back(std::move(task)).get_future();
        lock.unlock();
        d_wake.notify_one();
        return done;
    }

    /// Calls task(0) to task(count - 1), the first on this thread, and waits for all.
    template <class Task>
    void run_all(std::size_t count, const Task& task)
    {
        if (count == 1)
            return task(0);
        std::packaged_task<void()> own([&] { task(0); });
        std::vector<std::future<void>> results;
        results.push_back(own.get_future());
        for (std::size_t i = 1; i < count; ++i)
            results.push_back(add([&task, i] { task(i); }));
        own();
        for (const std::future<void>& result : results)
            result.wait(); // for all, before an exception takes `task` away
        for (std::future<void>& result : results)
            result.get();
    }

    /// Runs the newest task here, if more than `reserved` are waiting. Returns whether it did.
    bool help(std::size_t reserved)
    {
        std::unique_lock lock(d_mutex);
        if (d_waiting.size() <= reserved)
            return false;
        std::packaged_task<void()> task = std::move(d_waiting.back());
        d_waiting.pop_back();
        lock.unlock();
        task();
        return true;
    }

    /// Helps until a task is done, and passes on its exception.
    void finish(std::future<void>& task)
    {
        while (task.wait_for(std::chrono::seconds(0)) != std::future_status::ready && help(0)) {
        }
        task.get();
    }

private:
    void serve()
    {
        for (;;) {
            std::unique_lock lock(d_mutex);
            d_wake.wait(lock, [this] { return !d_waiting.empty() || d_closing; });
            if (d_closing)
                return;
            std::packaged_task<void()> task = std::move(d_waiting.front());
            d_waiting.pop_front();
            lock.unlock();
            task();
        }
    }

    std::size_t d_size;
    std::mutex d_mutex;
    std::condition_variable d_wake;
    std::deque<std::packaged_task<void()>> d_waiting;
    bool d_closing = false;
    std::vector<std::thread> d_threads;
};

} // namespace gr::viterbi
