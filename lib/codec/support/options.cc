// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/viterbi/codec/options.h>

#include "support/refuse.h"

namespace gr::viterbi {

Input::Input(InputKind kind, int soft_bits) : kind(kind), soft_bits(soft_bits)
{
    if (soft_bits < 1 || soft_bits > 8)
        refuse("soft_bits=", soft_bits, " is out of range; use 1 to 8");
}

std::size_t Input::item_size() const
{
    if (kind == InputKind::complex)
        return 2 * sizeof(float);
    return kind == InputKind::float32 ? sizeof(float) : 1;
}

} // namespace gr::viterbi
