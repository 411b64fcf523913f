# SPDX-License-Identifier: GPL-3.0-or-later
"""The public interface as data. Run as a script, it records a release in the given folder."""

import argparse
import ast
import dataclasses
import hashlib
import importlib
import inspect
import json
import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import yaml
from command import output_of
from companion import compile_flowgraph, grc_platform
from gnuradio import viterbi
from gnuradio.viterbi import cli

STATE = {"coordinate": [0, 0], "rotation": 0, "state": "enabled"}
FRAME_FORMATS = "raw", "cadu", "kiss", "hex", "json"
SAMPLES = "--sample-rate", "24k", "pass.cs8"
FRAMED_LINKS = "usp", "ao40", "ao40_short", "meteor_lrpt_80k"

# Public, though no `__all__` lists them: types of results, what GRC and the command's script
# call, and the analysis and teaching code.
UNLISTED = {
    "analysis": ["free_distance", "spectrum", "uncoded_error_rate"],
    "cli": ["main"],
    "code": ["CatalogueEntry"],
    "editor": ["check"],
    "link_files": ["PassSummary"],
    "streams": ["LockChange"],
    "example_modem": ["error_counter", "qpsk_demodulator", "qpsk_modulator"],
    "textbook": ["Trellis", "Viterbi", "digits", "disagreement", "empty_registers", "step"],
}


def _default(parameter):
    if parameter.default is parameter.empty:
        return "required"
    return re.sub(r" at 0x\w+", "", repr(parameter.default))


def _parameters(function):
    try:
        found = inspect.signature(function).parameters.values()
    except (ValueError, TypeError):
        return []
    return [[one.name, one.kind.name, _default(one)] for one in found if one.name[0] != "_"]


def members(kind):
    """A class's public names, less those of GNU Radio's base classes."""
    ours = [base for base in kind.__mro__ if "viterbi" in base.__module__]
    return sorted({name for base in ours for name in vars(base) if not name.startswith("_")})


def public_things():
    """Each public function and class, by name."""
    public = {name: getattr(viterbi, name) for name in viterbi.__all__}
    for path, names in UNLISTED.items():
        module = importlib.import_module(f"gnuradio.viterbi.{path}")
        public |= {name: getattr(module, name) for name in names}
    return public | {"Summary": viterbi.files.Summary, "Symbols": viterbi.files.Symbols}


def python_names():
    """Each public name, with its parameters."""
    found = {}
    for name, thing in public_things().items():
        is_class = inspect.isclass(thing)
        is_plain_class = is_class and not issubclass(thing, tuple)
        found[name] = _parameters(thing.__init__ if is_plain_class else thing)
        for member in members(thing) if is_class else []:
            found[f"{name}.{member}"] = _parameters(getattr(thing, member, None))
    return found


def _defined_and_exported(source):
    defined, exported = set(), set()
    for node in ast.parse(source).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            defined.add(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            names = {part.id for part in ast.walk(target) if isinstance(part, ast.Name)}
            defined |= names
            if names == {"__all__"}:
                exported = set(ast.literal_eval(node.value))
    return {name for name in defined | exported if name[0] != "_"}, exported


def module_paths(commit):
    """Each module of a commit, with its public names, and the helpers that its neighbours use."""

    def git(*arguments):
        root = Path(__file__).parents[2]
        return subprocess.check_output(["git", *arguments], cwd=root, text=True)

    held, exported = {}, set()
    for file in git("ls-tree", "-r", "--name-only", f"{commit}:python/viterbi").split():
        if file.endswith(".py"):
            path = f"gnuradio/viterbi/{file[:-3]}".removesuffix("/__init__").replace("/", ".")
            held[path], names = _defined_and_exported(
                git("show", f"{commit}:python/viterbi/{file}")
            )
            exported |= names
    found = {}
    for path, names in held.items():
        public = names & {*exported, *UNLISTED.get(path.removeprefix("gnuradio.viterbi."), [])}
        found[path] = {"public": sorted(public), "helpers": sorted(names - public)}
    return found


def meaning_of(kind, value):
    """A digest of what a Link, Crc, Tcm or Waveform sends for a fixed message."""
    data = hashlib.shake_128(b"message").digest
    if kind == "Link":
        spare = value.crc.width // 8 if value.crc else 0
        start = b"\x47" * (value.framing == "dvb_s")
        sent = value.encode(
            [start + data(size - spare - len(start)) for size in value.payload_sizes]
        )
    elif kind == "Crc":
        sent = value.append(data(30))
    elif kind == "Waveform":
        points = value.modulate(np.unpackbits(np.frombuffer(data(6), np.uint8)), 48000)
        sent = np.sign(np.round(4 * points.view(np.float32))).astype(np.int8)
    else:
        points = value.encode(np.unpackbits(np.frombuffer(data(300), np.uint8)))
        sent = np.round(100 * points.view(np.float32)).astype("<i2")
    return hashlib.sha256(sent.tobytes()).hexdigest()[:16]


def value_of(kind, recipe):
    """A Link, Crc, Tcm or Waveform from its name, or from its arguments."""
    make = getattr(viterbi, kind)
    return make.named(recipe) if isinstance(recipe, str) else make(**recipe)


def _recipes():
    """Every named Link, Crc and Tcm, and others that change each field; and some Waveforms."""
    unnamed = {
        "Link": [
            {"code": "ccsds_3_4", "marker": "eb90", "parity": 16, "interleave": 2},
            {"frame_bytes": 40, "parity": 0, "crc": "crc32", "randomiser": None},
            {"basis": "conventional", "randomiser": 131071, "differential": True},
            {"modulation": "oqpsk", "crc": "16:8005:ffff:0:reflect"},
            *(_arguments_of(viterbi.Link.named(name)) | {"crc": "ccsds"} for name in FRAMED_LINKS),
        ],
        "Crc": [{"width": 12, "poly": 0x80F, "init": 1, "xor_out": 2}],
        "Tcm": [
            {"code": "7,5", "constellation": [-3, -1, 3, 1]},
            {"code": "15,17", "constellation": [*range(8)], "uncoded_bits": 1, "systematic": True},
        ],
        "Waveform": [
            {"modulation": "bpsk", "symbol_rate": 9600},
            {"modulation": "dbpsk", "symbol_rate": 1200, "centre": 1100},
            {"modulation": "qpsk", "symbol_rate": 7350, "centre": -8000, "rolloff": 0.35},
            {"modulation": "oqpsk", "symbol_rate": 12000, "rolloff": 1},
            {"modulation": "fsk", "symbol_rate": 9600, "rolloff": 0.3},
        ],
    }
    return [
        (kind, recipe)
        for kind, others in unnamed.items()
        for recipe in [*getattr(getattr(viterbi, kind), "names", list)(), *others]
    ]


def _arguments_of(link):
    return dataclasses.asdict(link) | {"code": str(link.code)}


def plain(value):
    """A result as JSON holds it, with each field under its name."""
    if isinstance(value, viterbi.Link):
        return value.name
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if field.name[0] != "_"]
        return {name: plain(getattr(value, name)) for name in names}
    if hasattr(value, "_asdict"):
        return {name: plain(part) for name, part in value._asdict().items()}
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    if isinstance(value, bytes):
        return value.hex()
    return value if isinstance(value, str | int | float | None) else str(value)


def command_flags():
    """Each subcommand's arguments, with their defaults and choices."""
    (commands,) = [one for one in cli._parser()._actions if isinstance(one.choices, dict)]
    found = {}
    for command, parser in commands.choices.items():
        positions = iter(range(9))
        for action in parser._actions:
            for flag in action.option_strings or [str(next(positions))]:
                found[f"{command} {flag}"] = {
                    "default": None if action.default is argparse.SUPPRESS else action.default,
                    "values": action.nargs,
                    "required": action.required,
                    "choices": action.choices and list(action.choices),
                }
    return found


def grc_blocks():
    """Each block's parameters, as [default, options], and its ports."""
    platform, found = grc_platform(), {}
    for block_id in sorted(name for name in platform.blocks if "viterbi_" in name):
        if not block_id.startswith(("viterbi_", "variable_viterbi_")):
            continue
        graph = platform.make_flow_graph()
        block = graph.new_block(block_id)
        graph.rewrite()
        found[block_id] = {
            "parameters": {
                name: [str(one.default), list(map(str, one.options))]
                for name, one in block.params.items()
            },
            "ports": [f"{port._dir} {port.key} {port.dtype}" for port in block.ports()],
        }
    return found


def _every_block():
    """A flowgraph in which each block stands between a source and a sink."""
    blocks, links = [], []

    def add(name, block_id, **parameters):
        blocks.append({"name": name, "id": block_id, "parameters": parameters, "states": STATE})
        return name

    for block_id, facts in grc_blocks().items():
        settings = {name: default for name, (default, _) in facts["parameters"].items()}
        del settings["id"]
        name = add(block_id.partition("viterbi_")[2], block_id, **settings)
        for direction, key, kind in map(str.split, facts["ports"]):
            if kind == "message" and direction == "sink":
                sender = add(f"{name}_{key}_in", "pdu_tagged_stream_to_pdu", type="byte")
                empty = add(f"{sender}_0", "blocks_vector_source_x", type="byte", repeat="False")
                links += [[empty, "0", sender, "0"], [sender, "pdus", name, key]]
                blocks[-1]["parameters"]["vector"] = "[]"
            elif kind == "message":
                links.append([name, key, add(f"{name}_{key}", "blocks_message_debug"), "store"])
            elif direction == "sink":
                settings = {"type": kind, "repeat": "False", "vector": "[0, 1, 1, 0] * 100"}
                links.append(
                    [add(f"{name}_in", "blocks_vector_source_x", **settings), "0", name, key]
                )
            else:
                sink = add(f"{name}_out{key.strip('0')}", "blocks_vector_sink_x", type=kind)
                links.append([name, key, sink, "0"])
    options = {"id": "every_block", "generate_options": "no_gui", "run_options": "run"}
    return {
        "options": {"parameters": options, "states": STATE},
        "blocks": blocks,
        "connections": links,
        "metadata": {"file_format": 1},
    }


def _write_rows(path, part):
    """JSON, with an entry on each line."""
    if isinstance(part, dict):
        rows = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in part.items())
        path.write_text("{\n" + ",\n".join(rows) + "\n}\n")
    else:
        path.write_text("[\n" + ",\n".join(map(json.dumps, part)) + "\n]\n")


def record_modules(folder):
    """This needs only git, and the folder named for its commit."""
    _write_rows(folder / "modules.json", module_paths(folder.name))


def _record_pass(folder):
    """Four noisy frames, the third of them wrecked, and what the commands make of them."""
    rng, link = np.random.default_rng(1), viterbi.Link.named("by70_1")
    payloads = [b"\xc0\xdb" + f"frame {index} ".encode() * 14 for index in range(4)]
    rows = (2.0 * link.encode(payloads) - 1).reshape(4, -1)
    rows[2, 400:2000] = 0
    values = rows + 0.6 * rng.standard_normal(rows.shape)
    np.clip(32 * values, -127, 127).astype(np.int8).tofile(folder / "pass.s")
    for name in FRAME_FORMATS:
        flags = "--link", link.name, "--output-format", name
        output_of("frames", *flags, "pass.s", f"frames.{name}", cwd=folder)
    found = output_of("identify", "pass.s", "--json", cwd=folder)
    (folder / "identify_link.json").write_bytes(found)
    rates = output_of("ber", "--link", link.name, "--ebn0", "1.5,2", "--max-bits", "2e4")
    (folder / "ber_link.csv").write_bytes(rates)

    decoder = viterbi.LinkDecoder(link)
    return {
        "frames": decoder.push(values.ravel()) + decoder.flush(),
        "losses": decoder.take_losses(),
        "pass": viterbi.decode_link_file(link, folder / "pass.s", "/dev/null"),
        "frame_point": next(viterbi.simulate_link(link, 1.5, "none", max_bits=20_000)),
        "fault": viterbi.FileError("pass.wav", "it is audio"),
    }


def _record_reception(folder):
    """Three frames as a radio's samples, and what `receive` and `demodulate` make of them."""
    rng, link = np.random.default_rng(1), viterbi.Link.named("by70_1")
    bits = link.encode([f"sample {index} ".encode().ljust(114) for index in range(3)])
    parts = link.waveform.replace(centre=1500).modulate(np.pad(bits, 100), 24000).view(np.float32)
    parts = parts + 0.5 * rng.standard_normal(len(parts))
    np.clip(32 * parts, -127, 127).astype(np.int8).tofile(folder / "pass.cs8")
    for name in FRAME_FORMATS:
        output_of("receive", *SAMPLES, "--output-format", name, f"received.{name}", cwd=folder)
    output_of("demodulate", *SAMPLES, "demodulated", cwd=folder)


def record(folder):
    folder.mkdir(exist_ok=True)
    record_modules(folder)
    parts = {"python": python_names(), "command": command_flags(), "grc": grc_blocks()}
    for name, part in {**parts, "codes": viterbi.catalogue()}.items():
        _write_rows(folder / f"{name}.json", part)

    (folder / "every_block.grc").write_text(yaml.dump(_every_block()))
    compile_flowgraph(folder / "every_block.grc", folder)

    _record_reception(folder)

    made = [(kind, recipe, value_of(kind, recipe)) for kind, recipe in _recipes()]
    (folder / "settings.pickle").write_bytes(pickle.dumps([value for *_, value in made]))
    rows = [(kind, recipe, meaning_of(kind, value)) for kind, recipe, value in made]
    _write_rows(folder / "settings.json", rows)

    (folder / "message.txt").write_text(f"{3**2000:b}\n")
    coded = output_of("encode", "--code", "ccsds", folder / "message.txt", "-")
    (folder / "identify.json").write_bytes(output_of("identify", "-", "--json", input=coded))
    (folder / "ber.csv").write_bytes(output_of("ber", "7,5", "--ebn0", "1,2", "--errors", "100"))
    values = {
        "codes": [viterbi.Code.parse(text) for text in ("ccsds_3_4", "matlab_2_3", "lte_umts_rsc")],
        "match": viterbi.identify([2.0 * bit - 1 for bit in coded])[0],
        "point": next(viterbi.simulate("7,5", 1, errors=10)),
        "spectrum": viterbi.Code.named("ccsds").spectrum(3),
        "entry": viterbi.catalogue()[0],
        "summary": viterbi.encode_file("ccsds", folder / "message.txt", "/dev/null"),
        **_record_pass(folder),
    }
    (folder / "values.pickle").write_bytes(pickle.dumps(values))
    _write_rows(folder / "values.json", {name: plain(value) for name, value in values.items()})


if __name__ == "__main__":
    record(Path(sys.argv[1]))
