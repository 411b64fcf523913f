// SPDX-License-Identifier: GPL-3.0-or-later
#include "outer/reed_solomon.h"

namespace gr::viterbi {

struct ReedSolomon::Tables {
    /// The generator's roots are alpha^(root_spacing j), for j from first_root on.
    Tables(const GaloisField& field, std::size_t parity, std::size_t first_root,
           std::size_t root_spacing)
        : field(field), parity(parity), first_root(first_root), root_spacing(root_spacing)
    {
        Bytes generator{1}; // highest term first
        for (std::size_t i = 0; i < parity; ++i) {
            const std::size_t root = root_spacing * (first_root + i);
            generator.push_back(0);
            for (auto term = generator.rbegin(); term + 1 != generator.rend(); ++term)
                *term ^= field.times(term[1], field.power(root));
            for (std::size_t position = 0; position < longest; ++position)
                checks[position * most_parity + i] = field.power(root * (longest - 1 - position));
        }
        Polynomial remainder{1};
        for (std::size_t position = longest - parity; position-- > 0;) {
            const std::uint8_t carry = remainder[0];
            for (std::size_t i = 0; i < parity; ++i)
                remainder[i] = remainder[i + 1] ^ field.times(carry, generator[i + 1]);
            std::copy_n(remainder.data(), parity, &remainders[position * most_parity]);
        }
        for (std::size_t i = 0; i < terms.size(); ++i)
            terms[i] = field.power((255 - root_spacing) * (i / 256) * (i % 256));
    }

    const GaloisField& field;
    std::size_t parity;
    std::size_t first_root;
    std::size_t root_spacing;
    Bytes checks = Bytes(longest * most_parity);     // [position][32]: the syndrome of a 1
    Bytes remainders = Bytes(longest * most_parity); // [position][32]: the parity of a 1
    Bytes terms = Bytes((most_parity + 1) * 256);    // [power][position]
};

ReedSolomon ReedSolomon::ccsds(std::size_t parity)
{
    static const Tables strong(GaloisField::ccsds(), 32, 112, 11);
    static const Tables weak(GaloisField::ccsds(), 16, 120, 11);
    return ReedSolomon(parity == 32 ? strong : weak);
}

ReedSolomon ReedSolomon::dvb()
{
    static const Tables tables(GaloisField::dvb(), 16, 0, 1);
    return ReedSolomon(tables);
}

ReedSolomon::ReedSolomon(const Tables& tables)
    : d_field(tables.field), d_parity(tables.parity), d_tables(tables)
{
}

void ReedSolomon::encode(std::uint8_t* word, std::size_t size) const
{
    Syndrome parity{};
    d_kernels.combine_rows({d_field.products(), word,
                            &d_tables.remainders[(longest - size) * most_parity], size - d_parity,
                            most_parity, parity.data()});
    std::copy_n(parity.data(), d_parity, word + size - d_parity);
}

ReedSolomon::Syndrome ReedSolomon::syndrome(const std::uint8_t* word, std::size_t size) const
{
    Syndrome sums{};
    d_kernels.combine_rows({d_field.products(), word,
                            &d_tables.checks[(longest - size) * most_parity], size, most_parity,
                            sums.data()});
    return sums;
}

ReedSolomon::Values ReedSolomon::evaluate(const Polynomial& polynomial, std::size_t terms) const
{
    Values values{};
    d_kernels.combine_rows({d_field.products(), polynomial.data(), d_tables.terms.data(), terms,
                            values.size(), values.data()});
    return values;
}

std::size_t ReedSolomon::extend_locator(Polynomial& locator, std::size_t erasures,
                                        const Syndrome& syndrome) const
{
    Polynomial earlier = locator;
    std::uint8_t earlier_discrepancy = 1;
    std::size_t earlier_degree = erasures;
    std::size_t degree = erasures;
    for (std::size_t next = erasures, shift = 1; next < d_parity; ++next, ++shift) {
        std::uint8_t discrepancy = 0;
        for (std::size_t i = 0; i <= std::min(degree, next); ++i)
            discrepancy ^= d_field.times(locator[i], syndrome[next - i]);
        if (discrepancy == 0)
            continue;
        const Polynomial before = locator;
        const std::uint8_t factor = d_field.over(discrepancy, earlier_discrepancy);
        for (std::size_t i = 0; i <= earlier_degree && i + shift <= d_parity; ++i)
            locator[i + shift] ^= d_field.times(factor, earlier[i]);
        if (2 * degree <= next + erasures) {
            earlier = before;
            earlier_discrepancy = discrepancy;
            earlier_degree = degree;
            degree = next + 1 + erasures - degree;
            shift = 0;
        }
    }
    return degree;
}

std::optional<int> ReedSolomon::correct(std::uint8_t* word, std::size_t size,
                                        const Bytes& erased) const
{
    const Syndrome sums = syndrome(word, size);
    if (sums == Syndrome{})
        return 0;
    if (erased.size() > d_parity)
        return {};
    Polynomial locator{1};
    for (std::size_t i = 0; i < erased.size(); ++i) {
        const std::uint8_t position = d_field.power(d_tables.root_spacing * (size - 1 - erased[i]));
        for (std::size_t term = i + 1; term > 0; --term)
            locator[term] ^= d_field.times(locator[term - 1], position);
    }
    const std::size_t degree = extend_locator(locator, erased.size(), sums);
    if (2 * degree > d_parity + erased.size())
        return {};
    // A root among the bytes that shortening left out is as bad as a missing one.
    const Values values = evaluate(locator, degree + 1);
    if (static_cast<std::size_t>(std::count(values.data(), values.data() + size, 0)) != degree)
        return {};

    // Forney's formula, with the locator's odd terms for x times its derivative.
    Polynomial evaluator{};
    Polynomial odd_terms{};
    for (std::size_t i = 0; i < degree; ++i) {
        for (std::size_t j = 0; j <= i; ++j)
            evaluator[i] ^= d_field.times(locator[j], sums[i - j]);
        odd_terms[i + 1] = i % 2 == 0 ? locator[i + 1] : 0;
    }
    const Values numerators = evaluate(evaluator, degree);
    const Values denominators = evaluate(odd_terms, degree + 1);
    int changed = 0;
    for (std::size_t back = 0; back < size; ++back) {
        if (values[back] != 0 || numerators[back] == 0)
            continue;
        const std::uint8_t scale =
            d_field.power(d_tables.root_spacing * d_tables.first_root * back);
        word[size - 1 - back] ^=
            d_field.over(numerators[back], d_field.times(denominators[back], scale));
        ++changed;
    }
    return changed;
}

} // namespace gr::viterbi
