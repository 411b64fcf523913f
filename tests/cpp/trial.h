// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// One trial of a decoder against the plain kernel, made from a string of bytes.
// The tests make the bytes from a seed, and the fuzzer makes its own.

#include <gnuradio/viterbi/codec/auto_decoder.h>
#include <gnuradio/viterbi/codec/decoder.h>
#include <gnuradio/viterbi/codec/frames.h>
#include <gnuradio/viterbi/codec/simd.h>
#include <gnuradio/viterbi/codec/step_coders.h>

#include <algorithm>
#include <cstring>
#include <random>
#include <stdexcept>

namespace gr::viterbi::testing {

class Trial
{
public:
    enum class Verdict { refused, same, different };

    Trial(const std::uint8_t* bytes, std::size_t size) : d_next(bytes), d_end(bytes + size) {}

    Verdict run()
    {
        try {
            const Code code = make_code();
            make_settings(code);
            make_items(code);
            set_simd_target("plain");
            const Bytes expected = decode(code, false);
            for (const std::string& target : simd_targets()) {
                set_simd_target(target);
                if (target != "plain" && decode(code, true) != expected)
                    return Verdict::different;
            }
            return Verdict::same;
        } catch (const std::invalid_argument&) {
            return Verdict::refused;
        }
    }

private:
    enum class Subject { stream, frames, steps, automatic };

    int below(int end) { return d_next < d_end ? *d_next++ % end : 0; }

    Code make_code()
    {
        const int k = std::max(1, below(7) - 2);
        const int n = k + 1 + (below(8) == 0 ? below(12) : below(2));
        std::vector<int> lengths;
        std::vector<Code::Row> generators(k);
        Code::Row feedback;
        for (Code::Row& row : generators) {
            const int length = lengths.emplace_back(1 + below(1 + 8 / k));
            for (int output = 0; output < n; ++output)
                row.push_back((below(256) * 2 + below(2)) % (1 << length));
            feedback.push_back(1 << (length - 1) | below(1 << (length - 1)));
        }
        std::vector<int> invert(n);
        invert[below(n)] = below(2);
        std::string pattern(below(2) == 0 ? 0 : below(24), '1');
        for (char& flag : pattern)
            flag = below(4) == 0 ? '0' : '1';
        return {lengths, generators, invert, below(3) == 0 ? feedback : Code::Row(), pattern};
    }

    void make_settings(const Code& code)
    {
        d_subject = static_cast<Subject>(below(4));
        d_options.input = {static_cast<InputKind>(below(4)), 8 - below(8)};
        if (below(2) == 0)
            d_options.depth = 1 + 2 * below(256);
        if (below(2) == 0)
            d_options.start_state = below(1 << code.state_bits());
        d_options.packed = below(2) == 0;
        d_options.threads = 1 + below(3);
        d_variant = below(6);
        d_frames = d_subject == Subject::frames && below(2) == 0 ? 1 + below(40) : 1;
        d_bits = 1 + below(256) * (d_frames > 1 ? 1 : 1 + below(32));
        // The exact search of a long tail-biting frame may take seconds, in which nothing is new.
        const bool is_tail_biting =
            d_subject == Subject::frames && termination() == Termination::tail_biting;
        if (is_tail_biting && d_bits <= 4096U * code.k())
            d_bits = 1 + d_bits % (d_frames > 1 ? 32 : 256);
        d_random.seed(below(256));
    }

    /// A noisy signal with a slip, and the remaining bytes spliced in as items.
    void make_items(const Code& code)
    {
        Bytes coded;
        for (std::size_t frame = 0; frame < d_frames; ++frame) {
            Bytes message(d_bits);
            std::generate(message.begin(), message.end(), std::ref(d_random));
            const Bytes more = encode(code, message, termination());
            coded.insert(coded.end(), more.begin(), more.end());
        }
        if (d_subject == Subject::automatic && !coded.empty())
            coded.erase(coded.begin() + static_cast<int>(d_random() % coded.size()));

        const int noise = 1 + below(128);
        const std::size_t size = d_options.input.item_size();
        d_items.resize(coded.size() * size);
        for (std::size_t i = 0; i < coded.size(); ++i) {
            const int level = 64 * coded[i] - 32 + static_cast<int>(d_random() % noise) - noise / 2;
            const auto as_float = static_cast<float>(level);
            if (d_options.input.kind == InputKind::float32)
                std::memcpy(&d_items[i * size], &as_float, size);
            else if (d_options.input.kind == InputKind::hard)
                d_items[i] = level > 0 ? 1 : 0;
            else
                d_items[i] = level + (d_options.input.kind == InputKind::uint8 ? 128 : 0);
        }
        const std::size_t spliced = std::min<std::size_t>(d_end - d_next, d_items.size());
        std::copy_n(d_next, spliced, d_items.data() + d_random() % (d_items.size() - spliced + 1));
    }

    Termination termination() const { return static_cast<Termination>(d_variant % 3); }

    /// Pushes the items in multiples of `unit`: at once, or in random pieces.
    template <class Push>
    Bytes feed(bool in_pieces, std::size_t unit, Push push)
    {
        const std::size_t size = d_options.input.item_size();
        const Items all(d_items.data(), d_items.size() / size / unit * unit, size);
        Bytes output;
        for (std::size_t first = 0, count = 0; first < all.count; first += count) {
            const std::size_t wanted = unit * (1 + d_random() % (2U << d_random() % 14));
            count = in_pieces ? std::min(wanted, all.count - first) : all.count;
            const Bytes more = push(all.slice(first, count));
            output.insert(output.end(), more.begin(), more.end());
        }
        return output;
    }

    template <class Stream>
    Bytes run_stream(Stream& decoder, bool in_pieces)
    {
        Bytes output = feed(in_pieces, 1, [&](Items items) { return decoder.push(items); });
        const Bytes rest = decoder.flush();
        output.insert(output.end(), rest.begin(), rest.end());
        return output;
    }

    Bytes decode(const Code& code, bool varied)
    {
        DecoderOptions options = d_options;
        options.threads = varied ? options.threads : 1;
        if (d_subject == Subject::stream) {
            Decoder decoder(code, options);
            Bytes output = run_stream(decoder, varied);
            decoder.channel_error_rate();
            return output;
        }
        if (d_subject == Subject::automatic) {
            const auto modulation = static_cast<Modulation>(d_variant % 3);
            AutoDecoder decoder(code,
                                {options.input, modulation, true, options.packed, d_variant > 2});
            Bytes output = run_stream(decoder, varied);
            output.push_back(static_cast<std::uint8_t>(255 * decoder.status().channel_error_rate));
            return output;
        }
        if (d_subject == Subject::steps) {
            StepDecoder decoder(code, options.input, options.depth, options.start_state);
            return feed(varied, code.n(), [&](Items items) {
                Bytes symbols(items.count / code.n());
                decoder.push(items, symbols.data());
                return symbols;
            });
        }
        FrameDecoder decoder(
            code, {termination(), options.input, d_bits, options.packed, options.threads});
        const std::size_t frame = code.encoded_length(d_bits, termination());
        const std::size_t size = decoder.output_size(frame);
        return feed(varied, frame, [&](Items items) {
            Bytes messages(items.count / frame * size);
            decoder.decode(items, items.count / frame, messages.data());
            return messages;
        });
    }

    const std::uint8_t* d_next;
    const std::uint8_t* d_end;
    Subject d_subject = Subject::stream;
    DecoderOptions d_options;
    int d_variant = 0;
    std::size_t d_frames = 1;
    std::size_t d_bits = 0;
    std::minstd_rand d_random{1};
    Bytes d_items;
};

} // namespace gr::viterbi::testing
