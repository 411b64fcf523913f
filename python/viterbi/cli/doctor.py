# SPDX-License-Identifier: GPL-3.0-or-later
"""Check an installation, and give the fix for each fault.

It imports nothing of the package, so that it runs when the package does not.
"""

import importlib.util
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

PACKAGE = Path(__file__).absolute().parent.parent
SITE = PACKAGE.parent.parent
NO_GRC = "not needed, as GNU Radio Companion is not installed"
A_BLOCK = "viterbi_decoder.block.yml"
REBUILD = (
    "build and install gr-viterbi again, in a new build folder, with the Python, pybind11 and "
    "compiler of this GNU Radio (on Debian: apt install gnuradio-dev pybind11-dev g++; with "
    "conda: the packages of environment.yml)"
)
FIND_GNU_RADIO = (
    "install GNU Radio and use its Python: activate its conda environment, or on Debian run "
    "/usr/bin/python3, and make a venv with --system-site-packages"
)
NEEDED_LIBRARIES = ["scipy", "soundfile", "tqdm"]
OPTIONAL_LIBRARIES = {"matplotlib": "plots", "graphviz": "diagrams", "distributed": "--dask"}
# GNU Radio 3.10.12's Config wants a prefix, which 3.10.5's does not take.
ASK_BLOCK_PATHS = """
import inspect, json
from gnuradio import gr
from gnuradio.grc.core.Config import Config
known = inspect.signature(Config).parameters
prefix = {"install_prefix": gr.prefix()} if "install_prefix" in known else {}
print(json.dumps(list(Config(gr.version(), prefs=gr.prefs(), **prefix).block_paths)))
"""


class Fault(Exception):
    """Its arguments are what is wrong, and the fix."""


def _export(variable: str, folder: Path) -> str:
    if os.name == "nt":
        return f'set "{variable}={folder};%{variable}%"'
    return f"export {variable}={shlex.quote(str(folder))}${{{variable}:+:${variable}}}"


def _ask(source: str, python: str = sys.executable) -> tuple[bool, str]:
    """Whether a new Python ran this, and its last line."""
    result = subprocess.run([python, "-c", source], capture_output=True, text=True, cwd=os.sep)
    lines = (result.stderr if result.returncode else result.stdout).strip().splitlines()
    return result.returncode == 0, lines[-1] if lines else f"exit status {result.returncode}"


def _extensions(folder: Path, module: str) -> list[Path]:
    """The compiled forms of a module, for any Python."""
    return [path for path in folder.glob(f"{module}.*") if path.suffix in (".so", ".pyd")]


def _has_blocks() -> bool:
    """Read from the file, since a module that has the blocks may be unable to load."""
    built = _extensions(PACKAGE, "_native")
    return not built or any(b"gnuradio.fec" in path.read_bytes() for path in built)


def _pybind11_abi(folder: Path, module: str) -> str | None:
    for library in _extensions(folder, module):
        if found := re.search(rb"__pybind11_internals_(v\w+?)__", library.read_bytes()):
            return found[1].decode()
    return None


def explain_import_failure(fault: ImportError) -> str:
    """The message for a C++ core that does not load."""
    built = [path.name for path in _extensions(PACKAGE, "_native")]
    if built and _has_blocks() and importlib.util.find_spec("gnuradio.gr") is None:
        cause, fix = f"{sys.executable} has no GNU Radio", FIND_GNU_RADIO
    elif not built:
        cause, fix = f"{PACKAGE} holds sources only", "build it, and run it with ./run python"
    elif importlib.util.find_spec("gnuradio.viterbi._native") is None:
        cause, fix = f"it was built for another Python, as {built[0]}", REBUILD
    elif "needs pybind11" in str(fault):
        cause, fix = str(fault), "go back to GNU Radio's NumPy: pip install 'numpy<2'"
    elif "unknown base type" in str(fault):
        cause, fix = f"its pybind11 is not GNU Radio's ({fault})", REBUILD
    else:
        cause, fix = str(fault), REBUILD
    return f"gr-viterbi does not load: {cause}. Fix: {fix}"


def _import_fault(message: str) -> Fault:
    cause, _, fix = message.partition(". Fix: ")
    return Fault(cause, fix or REBUILD)


def check_import() -> str:
    """Check that this Python imports the module."""
    if _has_blocks() and not _ask("import gnuradio.gr")[0]:
        raise Fault(f"{sys.executable} cannot import GNU Radio", FIND_GNU_RADIO)
    worked, answer = _ask("import gnuradio.viterbi as module; print(module.__file__)")
    if worked and Path(answer).parent.resolve() == PACKAGE.resolve():
        return str(PACKAGE)
    if worked:
        other = Path(answer).parent
        beats_any_path = (other.parent / "gr").is_dir()
        fix = "uninstall that copy" if beats_any_path else _export("PYTHONPATH", SITE)
        raise Fault(f"Python finds another copy first: {other}", fix)
    if "No module named 'gnuradio.viterbi'" in answer:
        raise Fault(f"Python does not search {SITE}", _export("PYTHONPATH", SITE))
    raise _import_fault(answer)


def check_pybind11() -> str:
    """Check that the blocks were built with GNU Radio's pybind11."""
    worked, module = _ask("import gnuradio.gr as module; print(module.__file__)")
    if not worked:
        raise Fault("there is no GNU Radio to compare with", FIND_GNU_RADIO)
    ours, theirs = (
        _pybind11_abi(PACKAGE, "_native"),
        _pybind11_abi(Path(module).parent, "gr_python"),
    )
    if ours is None or ours != theirs:
        raise Fault(f"gr-viterbi has ABI {ours}, and GNU Radio {theirs}", REBUILD)
    return f"{ours}, as in GNU Radio"


def check_grc() -> str:
    """Check that GRC finds the blocks' descriptions."""
    worked, answer = _ask(ASK_BLOCK_PATHS)
    if not worked and "No module named 'gnuradio.grc'" in answer:
        return NO_GRC
    if not worked:
        raise Fault(f"GRC cannot list its folders: {answer}", FIND_GNU_RADIO)
    seen = [path for folder in json.loads(answer) for path in Path(folder).glob(A_BLOCK)]
    if not seen:
        for prefix in SITE.parents:
            for folder in prefix / "share/gnuradio/grc/blocks", prefix / "grc":
                if (folder / A_BLOCK).exists():
                    raise Fault(f"GRC does not search {folder}", _export("GRC_BLOCKS_PATH", folder))
        raise Fault(f"{A_BLOCK} is not installed", REBUILD)
    return f"blocks in {seen[0].parent}"


def check_grc_python() -> str:
    """GRC has a Python of its own, which knows nothing of a venv."""
    if "No module named 'gnuradio.grc'" in _ask("import gnuradio.grc")[1]:
        return NO_GRC
    compiler = shutil.which("grcc")
    if compiler is None:
        raise Fault("grcc is not on PATH", FIND_GNU_RADIO)
    with Path(compiler).open(errors="replace") as script:
        named = re.match(r"#!.*?(\S*python[\d.]*)\s", script.readline())
    python = named[1] if named else sys.executable  # a Windows launcher names none
    worked, answer = _ask("import gnuradio.viterbi", shutil.which(python) or sys.executable)
    if not worked and "No module named 'gnuradio.viterbi'" in answer:
        raise Fault(f"{python} does not search {SITE}", _export("PYTHONPATH", SITE))
    if not worked:
        raise _import_fault(answer)
    return f"{python} imports the module"


def check_no_blocks() -> str:
    """Check that an installation without blocks has no GNU Radio to serve."""
    if _ask("import gnuradio.gr")[0]:
        raise Fault(
            "this Python has GNU Radio, but gr-viterbi was built without it",
            "install it again with: pip install -C cmake.define.VITERBI_BLOCKS=ON .",
        )
    return "none, as this Python has no GNU Radio; all else works without it"


def check_libraries() -> str:
    """Check the libraries that are imported on first use, which a CMake install does not bring."""
    missing = [name for name in NEEDED_LIBRARIES if not _ask(f"import {name}")[0]]
    if missing:
        for_conda = " ".join(missing).replace("soundfile", "pysoundfile")
        raise Fault(
            f"{sys.executable} cannot import {', '.join(missing)}",
            f"apt install {' '.join(f'python3-{name}' for name in missing)}, or conda install "
            f"{for_conda}, or pip install {' '.join(missing)}",
        )
    notes = [
        f"; {name} is not installed, and is needed only for {use}"
        for name, use in OPTIONAL_LIBRARIES.items()
        if importlib.util.find_spec(name) is None
    ]
    return ", ".join(NEEDED_LIBRARIES) + "".join(notes)


def check_simd() -> str:
    """Report the SIMD target in use."""
    worked, answer = _ask(
        f"import sys; sys.path.insert(0, {str(SITE)!r}); from gnuradio import viterbi; "
        "print(viterbi.simd_target(), 'of', ', '.join(viterbi.simd_targets()))"
    )
    if not worked and "GR_VITERBI_SIMD" in answer:
        raise Fault(answer, "unset GR_VITERBI_SIMD")
    if not worked:
        raise Fault("unknown, since the module does not load", "fix the import first")
    if answer.startswith("plain"):
        return f"{answer}; with no SSE4.2 or NEON in use, decoding is about 100 times slower"
    return answer


CHECKS: dict[str, Callable[[], str]] = {
    "import": check_import,
    "pybind11": check_pybind11,
    "GRC blocks": check_grc,
    "GRC Python": check_grc_python,
    "libraries": check_libraries,
    "SIMD target": check_simd,
}
CHECKS_WITHOUT_BLOCKS: dict[str, Callable[[], str]] = {
    "import": check_import,
    "blocks": check_no_blocks,
    "libraries": check_libraries,
    "SIMD target": check_simd,
}


def main() -> int:
    """Print a line for each check. Returns 1 if any failed."""
    status = 0
    for name, check in (CHECKS if _has_blocks() else CHECKS_WITHOUT_BLOCKS).items():
        try:
            print(f"ok    {name}: {check()}")
        except Fault as fault:
            print(f"FAIL  {name}: {fault.args[0]}\n      fix: {fault.args[1]}")
            status = 1
    return status
