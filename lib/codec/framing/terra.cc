// SPDX-License-Identifier: GPL-3.0-or-later
// Terra's direct broadcast. It is a stream, but the payload is randomised before Reed-Solomon, and
// its primary header is left as it is.

#include "framing/stream.h"

namespace gr::viterbi {
namespace {

class TerraLayout : public StreamLayout
{
public:
    explicit TerraLayout(const LinkFormat& link) : StreamLayout(link)
    {
        constexpr std::size_t header_bytes = 6;
        codeblocks.clear();
        codeblocks.push_back(Codeblock::randomised_first(format, header_bytes));
    }
};

} // namespace

std::unique_ptr<const Layout> make_terra_layout(const LinkFormat& format)
{
    return std::make_unique<TerraLayout>(format);
}

} // namespace gr::viterbi
