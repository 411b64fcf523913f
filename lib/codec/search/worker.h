#pragma once

#include <condition_variable>
#include <future>
#include <mutex>
#include <thread>

namespace gr::viterbi {

/// A thread that runs one task at a time, and sleeps in between.
class Worker
{
public:
    Worker() : d_thread([this] { serve(); }) {}
    Worker(const Worker&) = delete;
    Worker& operator=(const Worker&) = delete;
    ~Worker()
    {
        hand_over({}, true);
        d_thread.join();
    }

    /// The task before must be done. An exception comes out of the future.
    template <class Task>
    std::future<void> run(Task task)
    {
        std::packaged_task<void()> packaged(std::move(task));
        std::future<void> done = packaged.get_future();
        hand_over(std::move(packaged), false);
        return done;
    }

private:
    void hand_over(std::packaged_task<void()> task, bool closing)
    {
        {
            const std::lock_guard lock(d_mutex);
            d_task = std::move(task);
            d_closing = closing;
        }
        d_wake.notify_one();
    }

    void serve()
    {
        for (;;) {
            std::unique_lock lock(d_mutex);
            d_wake.wait(lock, [this] { return d_task.valid() || d_closing; });
            if (d_closing)
                return;
            std::packaged_task<void()> task = std::move(d_task);
            lock.unlock();
            task();
        }
    }

    std::mutex d_mutex;
    std::condition_variable d_wake;
    std::packaged_task<void()> d_task;
    bool d_closing = false;
    std::thread d_thread;
};

} // namespace gr::viterbi
