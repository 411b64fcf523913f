// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/sync_check.h"

#include <cmath>
#include <numeric>

namespace gr::viterbi {
namespace {

// Penalties on a reading's log-likelihood, in bits. Noise favours a wrong reading by b bits about
// once in 2^b frames, so the penalty for a slip bounds the share of good frames that are dropped.
// benchmarks/verdicts.py counts both kinds of error.
constexpr float slip_price = 20;  // for a jump in timing or sign
constexpr float damage_price = 6; // for each end of a run of values that are left unexplained
constexpr float splice_price = 3; // added to a slip's, if it happened before the inner encoder
// By this much a frame must beat a rival reading whose sync word is seen. Bytes that are lost at
// exactly one end of a codeblock fit the other end as well, and such a tie must not pass.
constexpr float least_lead = 12;
constexpr float surest_value = 7; // the most that one value counts, so an impulse decides nothing
// The fewest values that a 180 degree slip must disturb to be seen. K=7 at rate 1/2 has 12.
constexpr Position least_marked_values = 12;

/// The bits by which a value's sign is likelier under a pattern than under a coin toss.
float gain_of(float llr) { return 1 - std::log2(1 + std::exp2(-std::max(llr, -surest_value))); }

/// The longest shift, in bytes, that would explain the corrections at one end. A foreign byte is
/// seldom right by chance.
int longest_shift(const Decoding& decoding, End end, int most)
{
    const auto size = static_cast<int>(decoding.corrected.size());
    int longest = 1;
    for (int shift = 1, right = 0; shift <= std::min(most, size - 1); ++shift) {
        const int byte = end == End::head ? shift - 1 : size - shift;
        right += decoding.received[byte] == decoding.corrected[byte] ? 1 : 0;
        longest = right <= 1 + shift / 4 ? shift : longest;
    }
    return longest;
}

/// The block that was sent, if this one was read `shift` bytes early.
Bytes rival_of(Bytes block, int shift, bool inverted)
{
    std::rotate(block.begin(), shift < 0 ? block.end() + shift : block.begin() + shift,
                block.end());
    for (std::uint8_t& byte : block)
        byte ^= inverted ? 0xFF : 0;
    return block;
}

} // namespace

SyncVerdict SyncCheck::judge(const Decoding& decoding, bool ended)
{
    using Kind = SyncVerdict::Kind;
    const FrameLocation& location = decoding.location;
    const Codeblock& codeblock = d_layout.codeblock_of(location);
    const FrameLocation next = d_layout.next(location);
    const auto is_in = [&](int bytes_late) {
        return ended || d_values.end() >= d_layout.moved(next, 8 * bytes_late).start +
                                              (d_layout.is_stream() ? d_sync_search.span() : 0);
    };
    const auto is_seen = [&](const FrameLocation& at) {
        return d_sync_search.score(at) >= d_sync_search.threshold();
    };
    const auto next_is_seen = [&](const FrameLocation& at) {
        return d_layout.is_stream() && is_in(0) && is_seen(d_layout.next(at));
    };

    // The usual case needs no search. A shifted reading has corrections at one end of the block, so
    // two clean ends rule it out. An inverted one differs only for the code's memory after each
    // sync word, and if that is too few values, the next sync word must be seen instead.
    const bool shows_half_turn =
        d_layout.format.differential || !d_layout.is_stream() ||
        d_layout.values_for(d_layout.format.code.state_bits()) >= least_marked_values;
    const bool ends_cleanly = decoding.received.back() == decoding.corrected.back();
    if (!codeblock.passes_when_shifted() ||
        (decoding.starts_cleanly && is_seen(location) &&
         ((ends_cleanly && shows_half_turn) || next_is_seen(location))))
        return {Kind::stands};

    const int latest = longest_shift(decoding, End::head, d_layout.reach());
    const int earliest = longest_shift(decoding, End::tail, d_layout.reach());
    const int outward = std::max(latest, earliest);
    if (!is_in(outward))
        return {Kind::open};
    // A sync word that is not where the frame was read may be anywhere within reach.
    const Window head =
        window_at(End::head, decoding, latest, is_seen(location) ? outward : d_layout.reach());
    const Window tail = window_at(End::tail, decoding, earliest, outward);
    const Fit own_head = fit(head, location, decoding.corrected, {});
    const Fit own_tail = fit(tail, location, decoding.corrected, {});
    if (own_head.is_unbroken && own_tail.is_unbroken && is_seen(location) && next_is_seen(location))
        return {Kind::stands};

    const float own = own_head.metric + own_tail.metric;
    float best = -INFINITY;
    std::optional<FrameLocation> likeliest;
    for (int shift = -earliest; shift <= latest; ++shift)
        for (const bool inverted : {false, true}) {
            const Bytes block = rival_of(decoding.corrected, shift, inverted);
            if (block == decoding.corrected || (inverted && d_layout.format.differential))
                continue;
            const Misreading misreading{shift, inverted};
            const FrameLocation rival = undone(misreading, location);
            const float metric = fit(head, rival, block, misreading).metric +
                                 fit(tail, rival, block, misreading).metric;
            const float lead = is_seen(rival) || next_is_seen(rival) ? least_lead : 0;
            if (metric > std::max(best, own - lead) && codeblock.passes(block)) {
                best = metric;
                likeliest = rival;
            }
        }
    if (!likeliest)
        return {Kind::stands};
    return {Kind::misread, best >= own + least_lead ? likeliest : std::nullopt};
}

FrameLocation SyncCheck::undone(const Misreading& misreading, const FrameLocation& location) const
{
    FrameLocation moved = d_layout.moved(location, 8 * misreading.bytes_early);
    moved.alignment.i_inverted ^= misreading.inverted;
    moved.alignment.q_inverted ^= misreading.inverted;
    return moved;
}

SyncCheck::Window SyncCheck::window_at(End end, const Decoding& decoding, int inward, int outward)
{
    constexpr int spare_bytes = 2; // that every reading agrees on
    const bool is_head = end == End::head;
    const FrameLocation edge = is_head ? decoding.location : d_layout.next(decoding.location);
    const auto at = [&](int bytes) { return d_layout.moved(edge, 8 * bytes).start; };
    const Position marker = is_head || d_layout.is_stream() ? d_layout.marker_length() : 0;
    const int inner = inward + spare_bytes;
    Window window{
        end,
        at(-(is_head ? outward : inner)),
        at(is_head ? inner : outward) + marker,
        std::min<std::size_t>(inner + 2 * outward + spare_bytes, decoding.corrected.size()),
        {decoding.location},
        {},
        decoding.llr_factor,
        {0}};
    for (Position i = 0; i < window.last - window.first; ++i) {
        const Position position = is_head ? window.last - 1 - i : window.first + i;
        const int value = position < 0 ? 0 : d_values.arranged(position, edge.alignment);
        window.best_gains.push_back(window.best_gains.back() +
                                    gain_of(window.llr_factor * std::abs(value)));
    }
    const std::optional<FrameLocation>& spaced =
        is_head ? decoding.spacing.from_earlier : decoding.spacing.from_later;
    if (spaced && std::abs(spaced->start - decoding.location.start) <= at(outward) - at(0))
        window.anchors.push_back(*(window.spaced = spaced));
    if (marker > 0)
        for (const Detection& detection : d_sync_search.find(at(-outward), at(outward) + 1))
            if (d_layout.variant_of(detection.location).codeblock ==
                d_layout.variant_of(edge).codeblock)
                window.anchors.push_back(d_layout.following(detection.location, is_head ? 0 : -1));
    return window;
}

std::vector<float> SyncCheck::gains(const Window& window, const FrameLocation& location,
                                    const KnownValues& pattern) const
{
    std::vector<float> gains(window.last - window.first);
    for (std::size_t i = 0; i < pattern.bits.size(); ++i) {
        const Position position = location.start + pattern.offsets[i];
        if (position < std::max<Position>(window.first, 0) || position >= window.last)
            continue;
        const auto value = static_cast<float>(d_values.arranged(position, location.alignment));
        const float llr = window.llr_factor * (pattern.bits[i] != 0 ? value : -value);
        gains[window.end == End::head ? window.last - 1 - position : position - window.first] =
            gain_of(llr);
    }
    return gains;
}

SyncCheck::Fit SyncCheck::fit(const Window& window, const FrameLocation& location,
                              const Bytes& block, const Misreading& misreading) const
{
    // A Viterbi search from the inside outward. A state lays the frame at one location, and takes
    // the values either as its signal or as damage.
    struct State {
        FrameLocation location;
        std::vector<float> gains;
        float signal;
        float damage;
    };
    std::vector<State> states;
    const auto add = [&](const FrameLocation& at, float start) {
        if (std::none_of(states.begin(), states.end(),
                         [&](const State& state) { return state.location == at; }))
            for (const KnownValues& pattern :
                 d_layout.patterns_at(window.end, at, block, window.bytes))
                states.push_back({at, gains(window, at, pattern), start, start - damage_price});
    };
    add(location, 0);
    float unbroken = -INFINITY;
    for (const State& state : states)
        unbroken = std::max(unbroken, std::accumulate(state.gains.begin(), state.gains.end(), 0.F));
    for (const FrameLocation& anchor : window.anchors) {
        add(anchor, -slip_price);
        // Bytes that fit the frame's own reading there fit a rival too, with one more slip.
        add(undone(misreading, anchor), -slip_price);
    }

    // After a slip at the sender, the values fit neither location until the encoder forgets it.
    const Position memory = d_layout.values_for(d_layout.format.code.state_bits());
    const std::vector<float>& spliced = window.best_gains;
    std::vector<float> slipped;
    for (Position i = 0; i < window.last - window.first; ++i) {
        float slipped_signal = -INFINITY;
        float slipped_damage = -INFINITY;
        for (const State& state : states) {
            slipped_signal = std::max(slipped_signal, state.signal - slip_price);
            slipped_damage = std::max(slipped_damage, state.damage - slip_price);
        }
        slipped.push_back(slipped_signal);
        if (i >= memory)
            slipped_signal = std::max(slipped_signal, slipped[i - memory] - splice_price +
                                                          spliced[i] - spliced[i - memory]);
        for (State& state : states) {
            const float signal = std::max(state.signal, slipped_signal);
            const float damage = std::max(state.damage, slipped_damage);
            state.signal = std::max(signal, damage - damage_price) + state.gains[i];
            state.damage = std::max(damage, signal - damage_price);
        }
    }
    float metric = -INFINITY;
    for (const State& state : states) {
        const bool slips = window.spaced && !(state.location == *window.spaced);
        metric = std::max(metric, std::max(state.signal, state.damage) - (slips ? slip_price : 0));
    }
    return {metric, metric <= unbroken};
}

} // namespace gr::viterbi
