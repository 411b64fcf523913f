# SPDX-License-Identifier: GPL-3.0-or-later
"""Print C++ that makes the named blocks at start-up, from their GRC templates."""

import sys

from companion import grc_platform

platform = grc_platform()
graph = platform.make_flow_graph()
for name in sys.argv[1:]:
    block = graph.new_block(f"viterbi_{name}")
    block.params["id"].set_value("block")
    graph.rewrite()
    parts = {
        part: block.cpp_templates.render(part) for part in ("includes", "declarations", "make")
    }
    print(*parts["includes"])
    print(f"struct {name} {{ {parts['declarations']} {name}() {{ {parts['make']} }} }} a_{name};")
