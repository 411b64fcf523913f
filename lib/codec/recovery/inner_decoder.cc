// SPDX-License-Identifier: GPL-3.0-or-later
#include "recovery/inner_decoder.h"

#include "framing/differential.h"
#include "support/bits.h"

#include <cmath>

namespace gr::viterbi {

namespace {

constexpr std::size_t quick_steps = 2100; // give Eb/N0 to 0.1 dB
constexpr std::size_t spare_lead = 8;     // steps, beyond twice the code's memory; empirical

} // namespace

InnerDecoder::InnerDecoder(const Layout& layout, const RecentValues& values, int most_sample)
    : d_layout(layout), d_values(values),
      d_trellis(layout.format.code, Costs::sums, Precision::saturating),
      d_search(d_trellis, d_kernels, layout.format.code.default_depth()),
      d_paired(layout.branch_code),
      d_writer(layout.format.code, d_trellis, false, layout.format.differential && !d_paired),
      d_reencoder(layout.format.code), d_lead(2 * d_trellis.memory + spare_lead),
      d_trail(
          std::max<std::size_t>(layout.format.code.default_depth(), layout.marker.size() + d_lead)),
      d_margin(rounded_up(d_search.margin() * d_trellis.n, max_lanes)),
      d_range(SampleRange::of(d_paired ? d_paired->trellis() : d_trellis))
{
    if (d_range.limit > most_sample)
        d_range = SampleRange::wide(most_sample);
}

Sample* InnerDecoder::make_room(std::size_t steps)
{
    d_steps = steps;
    return with_room(d_samples, steps * d_trellis.n + 2 * d_margin + overrun) + d_margin;
}

void InnerDecoder::gather_stream(const FrameLocation& location, std::size_t bytes, bool with_trail)
{
    const Puncturing& puncturing = d_layout.puncturing;
    const std::size_t k = d_trellis.k;
    d_block_bit = d_lead * k + location.variant % k + d_layout.marker.size();
    d_first_judged = d_lead;
    d_end_judged = units_for(d_block_bit + 8 * bytes, k);
    Sample* samples = make_room(d_end_judged + (with_trail ? d_trail : 0));

    const std::size_t step =
        location.variant / k + rounded_up(d_lead, puncturing.period()) - d_lead;
    const std::size_t before = puncturing.sent_in(step);
    const Position first = location.start - (puncturing.sent_in(step + d_lead) - before);
    const std::size_t count = puncturing.sent_in(step + d_steps) - before;
    Sample* sent = puncturing.drops_any() ? with_room(d_sent, count + overrun) : samples;
    arrange(d_values.at(first), first, count, location.alignment, sent);
    if (sent != samples)
        d_kernels.depuncture(sent, puncturing.pattern_at(step * d_trellis.n), d_steps * d_trellis.n,
                             samples);
}

void InnerDecoder::gather_burst(const FrameLocation& location)
{
    const FrameVariant& variant = d_layout.variant_of(location);
    // A frame with no tail gets an erased one, so that all its paths merge.
    const bool has_tail = d_layout.termination == Termination::zero_tail;
    d_end_judged = variant.coded.size() / d_trellis.n;
    Sample* samples = make_room(d_end_judged + (has_tail ? 0 : d_trellis.memory));
    std::fill_n(samples, d_steps * d_trellis.n, 0);
    d_block_bit = 0;
    d_first_judged = d_trellis.memory;
    arrange(d_values.at(location.start), location.start, variant.length, location.alignment,
            with_room(d_sent, variant.length));
    for (std::size_t i = 0; i < variant.coded.size(); ++i)
        samples[i] = d_sent[variant.coded[i]];
}

void InnerDecoder::read(const FrameLocation& location, std::size_t bytes, bool with_trail)
{
    if (d_layout.is_stream())
        gather_stream(location, bytes, with_trail);
    else
        gather_burst(location);
    const std::size_t n = d_trellis.n;
    std::fill_n(d_samples.data() + d_margin + d_steps * n, d_margin, 0);

    Pass pass{samples(), with_room(d_symbols, rounded_up(d_steps, 16)), {}};
    if (!d_layout.is_stream()) {
        pass.start_state = 0;
        pass.end = Pass::End::given;
    }
    if (d_paired)
        d_paired->run(pass.values, d_steps, pass.symbols);
    else
        d_search.run_any(pass, d_steps);
    d_writer.write({samples(), pass.symbols, d_steps, pass.origin},
                   with_room(d_bits, d_steps * d_trellis.k));
    d_writer.flush(nullptr);
    if (d_paired)
        decode_pair_differences(d_bits.data(), d_steps * d_trellis.k);

    const std::size_t end_step = std::min(d_end_judged, d_first_judged + quick_steps);
    reencode(end_step);
    const SnrEstimate level = measure_snr(samples() + d_first_judged * n, d_coded,
                                          (end_step - d_first_judged) * n, d_range.limit);
    d_agreement = level.agreement;
    d_es_over_n0 = level.es_over_n0;
    d_fano_metric.reset();
    d_llrs.clear();
}

Bytes InnerDecoder::read_between(const FrameLocation& location, std::size_t bytes,
                                 std::optional<std::uint8_t> before,
                                 std::optional<std::uint8_t> after)
{
    const auto state_after = [&](unsigned bits) {
        std::size_t state = 0;
        for (int bit = d_trellis.memory - 1; bit >= 0; --bit)
            state = d_trellis.leaving(state, bits >> bit & 1) >> 1;
        return state;
    };
    gather_stream(location, bytes + (after ? 1 : 0), !after);
    const std::size_t first = before ? d_lead : 0;
    const std::size_t end = after ? d_lead + 8 * bytes + d_trellis.memory : d_steps;
    Pass pass{samples() + first * d_trellis.n, with_room(d_symbols, rounded_up(d_steps, 16)), {}};
    if (before)
        pass.start_state = state_after(*before);
    if (after) {
        pass.end = Pass::End::given;
        pass.end_state = state_after(*after >> (8 - d_trellis.memory));
    }
    d_search.run_any(pass, end - first);
    Bytes decided(bytes);
    pack_bits(pass.symbols + d_lead - first, 8 * bytes, decided.data());
    return decided;
}

void InnerDecoder::reencode(std::size_t end_step)
{
    const std::size_t first = d_first_judged - d_trellis.memory;
    d_coded = d_reencoder.encode(d_symbols.data() + first, end_step - first);
}

const Agreement& InnerDecoder::whole_agreement()
{
    fano_metric();
    return d_agreement;
}

double InnerDecoder::ebn0_db(const Codeblock& codeblock) const
{
    constexpr double least_es_over_n0 = 1e-5; // keeps the level of silence finite
    const double rate = d_layout.format.code.rate() * codeblock.payload_size() / codeblock.size();
    return 10 * std::log10(std::max(d_es_over_n0, least_es_over_n0) / rate);
}

Bytes InnerDecoder::bytes(std::ptrdiff_t first_bit, std::size_t count) const
{
    Bytes bytes(count);
    pack_bits(&d_bits[index_of(first_bit)], 8 * count, bytes.data());
    return bytes;
}

int InnerDecoder::marker_errors(std::size_t bits) const
{
    const Bytes& marker = d_layout.marker;
    int errors = 0;
    for (std::size_t back = 1; back <= std::min(bits, marker.size()); ++back)
        errors += d_bits[d_block_bit - back] ^ marker[marker.size() - back];
    return errors;
}

void InnerDecoder::weigh()
{
    // The steps outside the frame may be noise, which must not count against it.
    const std::size_t n = d_trellis.n;
    const std::size_t first = d_first_judged * n;
    const std::size_t end = d_end_judged * n;
    reencode(d_end_judged);
    d_agreement = Agreement::of(samples() + first, d_coded, end - first);
    float* weights = with_room(d_weights, d_steps * n);
    d_fano_metric = weigh_samples(samples() + first, d_coded, end - first, weights + first) -
                    static_cast<double>((d_end_judged - d_first_judged) * d_trellis.k);
    // They get the frame's mean weight, for which some of its values are enough.
    constexpr std::size_t stride = 7;
    double weight = 0;
    double size = 1e-9;
    for (std::size_t i = first; i < end; i += stride) {
        weight += std::abs(weights[i]);
        size += std::abs(samples()[i]);
    }
    for (const auto& [from, to] : {std::pair(0 * n, first), std::pair(end, d_steps * n)})
        for (std::size_t i = from; i < to; ++i)
            weights[i] = static_cast<float>(samples()[i] * weight / size);
}

double InnerDecoder::fano_metric()
{
    if (!d_fano_metric)
        weigh();
    return *d_fano_metric;
}

double InnerDecoder::correlation_at_start()
{
    const std::size_t memory = d_trellis.memory;
    const std::size_t step = d_block_bit / d_trellis.k;
    const std::size_t before = std::min(step, memory); // a burst starts from zeros
    d_start_symbols.assign(memory - before, 0);
    d_start_symbols.insert(d_start_symbols.end(), &d_symbols[step - before],
                           &d_symbols[step + memory]);
    const Agreement start =
        Agreement::of(samples() + step * d_trellis.n,
                      d_reencoder.encode(d_start_symbols.data(), 2 * memory), memory * d_trellis.n);
    return start.count > 0 ? start.sum / std::sqrt(1.0 * start.count * start.squares) : 0;
}

std::size_t InnerDecoder::erased_bits_outside() const
{
    std::size_t steps = 0;
    for (std::size_t step = 0; step < d_steps; ++step)
        if (step < d_first_judged || step >= d_end_judged)
            steps += total_magnitude(samples() + step * d_trellis.n, d_trellis.n) == 0 ? 1 : 0;
    return d_layout.is_stream() ? steps * d_trellis.k : 0;
}

SoftSearch& InnerDecoder::soft()
{
    return d_soft ? *d_soft : d_soft.emplace(d_layout.format.code, d_layout.format.differential);
}

const float* InnerDecoder::llrs()
{
    if (d_llrs.empty()) {
        fano_metric();
        const std::size_t n = d_trellis.n;
        const std::size_t columns = soft().plan().columns;
        d_llrs.resize(d_steps * columns);
        for (std::size_t step = 0; step < d_steps; ++step)
            for (std::size_t output = 0; output < n; ++output)
                d_llrs[step * columns + output] = d_weights[step * n + output];
    }
    return d_llrs.data();
}

void InnerDecoder::pin(const Bytes& bits, std::ptrdiff_t first_bit)
{
    llrs();
    for (const std::uint8_t bit : bits)
        d_llrs[llr_of(first_bit++)] = bit != 0 ? certain : -certain;
}

void InnerDecoder::pin_bytes(const Bytes& block, std::size_t first, std::size_t stride, bool pinned)
{
    llrs();
    const std::array<float, 2> llr_for{pinned ? -certain : 0, pinned ? certain : 0};
    for (std::size_t byte = first; byte < block.size(); byte += stride)
        for (std::size_t bit = 0; bit < 8; ++bit)
            d_llrs[llr_of(8 * byte + bit)] = llr_for[block[byte] >> (7 - bit) & 1];
}

double InnerDecoder::metric_loss(const Bytes& bits, std::ptrdiff_t first_bit)
{
    d_llrs.clear(); // of the pins
    const std::size_t k = d_trellis.k;
    const std::size_t from = std::max(index_of(first_bit) / k, d_trail) - d_trail;
    const std::size_t to = std::min((index_of(first_bit) + bits.size()) / k + d_trail, d_steps);
    const auto best = [&] {
        return soft().total(false, llrs() + from * soft().plan().columns, to - from,
                            from == 0 ? start() : soft().anywhere(),
                            to == d_steps ? end() : soft().anywhere());
    };
    const double free = best();
    pin(bits, first_bit);
    const double pinned = best();
    d_llrs.clear();
    return free - pinned;
}

} // namespace gr::viterbi
