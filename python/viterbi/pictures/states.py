# SPDX-License-Identifier: GPL-3.0-or-later
"""The state diagram, laid out by Graphviz."""

import numpy as np

from .._optional import require
from ..code import CodeLike, as_code
from ..coders.textbook import Trellis
from ..files.output import replacing
from ..files.source import FileName
from .canvas import FILL, binary, check_branches, picture_format, state_name, title_of

MOST_BRANCHES = 64  # a round limit, so that the labels stay legible


def draw_states(code: CodeLike, path: FileName) -> None:
    """Draw a code's state diagram.

    Each branch is labelled input/output, and is dashed if its input is not zero.

    Parameters
    ----------
    code
        A `Code`, or text for `Code.parse` such as "ccsds" or "171,133".
    path
        The file to write. Its name must end in .svg or .png.

    Raises
    ------
    ValueError
        If the code has more than 64 branches in a step.
    ImportError
        If Graphviz is not installed.
    """
    code, format = as_code(code), picture_format(path)
    check_branches(code, MOST_BRANCHES, "state diagram")
    graphviz = require("graphviz", "the state diagram")
    font = {"fontname": "DejaVu Sans"}
    label = f"{title_of(code)}\nbranches: input/output; states: newest bit on the left"
    graph = graphviz.Digraph(
        graph_attr={**font, "rankdir": "LR", "label": label, "labelloc": "t", "pad": "0.2"},
        node_attr={**font, "shape": "circle", "style": "filled", "fillcolor": FILL},
        edge_attr={**font, "fontsize": "11"},
    )
    trellis = Trellis(code)
    for state in range(code.states):
        graph.node(str(state), state_name(code, state))
    for branch in np.ndindex(trellis.left.shape):
        symbol, sent = int(trellis.symbol[branch]), trellis.patterns[trellis.pattern[branch]]
        text = f"{binary(symbol, code.k)}/{''.join(map(str, sent))}"
        graph.edge(
            str(trellis.left[branch]), str(branch[0]), text, style="dashed" if symbol else "solid"
        )
    try:
        picture = graph.pipe(format)
    except graphviz.ExecutableNotFound as fault:
        raise ImportError(
            "the state diagram needs Graphviz's `dot`; apt install graphviz"
        ) from fault
    with replacing(path) as stream:
        stream.write(picture)
