# SPDX-License-Identifier: GPL-3.0-or-later
"""Write, compile and run GNU Radio Companion files."""

import inspect
import subprocess
import sys
from pathlib import Path

import yaml
from without_gnu_radio import need_blocks


def grc_platform():
    """GRC's editor without its window, with every block loaded."""
    need_blocks()
    from gnuradio import gr
    from gnuradio.grc.core.platform import Platform

    wants_prefix = "install_prefix" in inspect.signature(Platform.Config).parameters  # 3.10.12 does
    prefix = {"install_prefix": gr.prefix()} if wants_prefix else {}
    platform = Platform(version=gr.version(), prefs=gr.prefs(), **prefix)
    platform.build_library()
    return platform


def write_flowgraph(folder, chain, **options):
    """A flowgraph of (block id, parameters) in a row."""
    state = {"coordinate": [0, 0], "rotation": 0, "state": "enabled"}
    settings = {"id": "trial", "generate_options": "no_gui", "run_options": "run", **options}
    blocks = [
        {"name": f"block_{index}", "id": block_id, "parameters": parameters, "states": state}
        for index, (block_id, parameters) in enumerate(chain)
    ]
    links = [[f"block_{index}", "0", f"block_{index + 1}", "0"] for index in range(len(chain) - 1)]
    path = Path(folder) / "trial.grc"
    content = {"options": {"parameters": settings, "states": state}, "blocks": blocks}
    path.write_text(yaml.dump({**content, "connections": links, "metadata": {"file_format": 1}}))
    return path


def compile_flowgraph(path, folder):
    """The Python script that grcc makes."""
    need_blocks()
    result = subprocess.run(["grcc", "-o", folder, path], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return Path(folder) / f"{Path(path).stem}.py"


def run_script(script, *arguments):
    result = subprocess.run(
        [sys.executable, script, *arguments],
        capture_output=True,
        text=True,
        timeout=120,
        check=True,
    )
    return result.stdout + result.stderr
