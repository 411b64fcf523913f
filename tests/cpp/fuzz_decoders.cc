// SPDX-License-Identifier: GPL-3.0-or-later
#include "trial.h"

#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size)
{
    using gr::viterbi::testing::Trial;
    if (Trial(bytes, size).run() == Trial::Verdict::different)
        std::abort();
    return 0;
}
