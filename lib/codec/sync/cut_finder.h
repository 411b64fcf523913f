#pragma once

#include "link_meter.h"
#include "scorer.h"

namespace gr::viterbi {

/// Finds where one alignment gives way to another, far more finely than segments can: it decodes
/// the values both ways, and sees where each path stops or starts to agree with them.
class CutFinder
{
public:
    CutFinder(const Code& code, const Trellis& trellis, const Scorer& scorer);

    /// Midway between the end of the signal aligned as `before`, and the start of that aligned as
    /// `after`. Both should lie well within [first, end).
    Position find(const RecentValues& values, Position first, Position end, const Alignment& before,
                  const Alignment& after);

private:
    /// Running sums, after each step, over the values up to `position`.
    struct Fit {
        Position position;
        double overruled; // magnitudes of those whose sign the path overrules
        double all;
    };
    std::vector<Fit> fit(const RecentValues& values, Position first, Position end,
                         const Alignment& alignment);

    const Scorer& d_scorer;
    std::size_t d_n;
    StreamSearch d_search;
    Reencoder d_reencoder;
    std::vector<Value> d_values;
    Bytes d_symbols;
};

} // namespace gr::viterbi
