// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/logger.h>

#include <algorithm>
#include <chrono>
#include <vector>

namespace gr::viterbi {

inline void warn_all(const gr::logger_ptr& logger, const std::vector<std::string>& warnings)
{
    for (const std::string& warning : warnings)
        logger->warn("{:s}", warning);
}

/// Warns of dropped frames, through a leaky bucket: eight at once, then one a second.
class DropWarner
{
public:
    void dropped(const gr::logger_ptr& logger, const std::string& cause)
    {
        using namespace std::chrono_literals;
        const Clock::time_point now = Clock::now();
        if (d_paid_until > now + 7s) {
            ++d_unreported;
            return;
        }
        d_paid_until = std::max(d_paid_until, now) + 1s;
        if (d_unreported > 0)
            logger->warn("dropped {:d} more frames", d_unreported);
        d_unreported = 0;
        logger->warn("dropped a frame: {:s}", cause);
    }

private:
    using Clock = std::chrono::steady_clock;
    Clock::time_point d_paid_until; // each warning costs a second
    std::size_t d_unreported = 0;
};

} // namespace gr::viterbi
