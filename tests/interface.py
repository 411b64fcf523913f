"""The public interface as data. `./run python tests/interface.py FOLDER` records a release."""

import argparse
import inspect
import json
import pickle
import sys
from pathlib import Path

import yaml
from command import output_of
from companion import compile_flowgraph
from gnuradio import gr, viterbi
from gnuradio.grc.core.platform import Platform
from gnuradio.viterbi import cli, example_modem

STATE = {"coordinate": [0, 0], "rotation": 0, "state": "enabled"}


def _parameters(function):
    try:
        found = inspect.signature(function).parameters.values()
    except (ValueError, TypeError):
        return []
    return [
        [one.name, one.kind.name, "required" if one.default is one.empty else repr(one.default)]
        for one in found
    ]


def _members(kind):
    ours = [base for base in kind.__mro__ if "viterbi" in base.__module__]
    return sorted({name for base in ours for name in vars(base) if not name.startswith("_")})


def python_names():
    """Each public name, with its parameters."""
    public = {name: getattr(viterbi, name) for name in viterbi.__all__}
    public |= {
        name: getattr(example_modem, name) for name in ("qpsk_modulator", "qpsk_demodulator")
    }
    public |= {"Summary": viterbi.files.Summary, "Symbols": viterbi.files.Symbols}
    found = {}
    for name, thing in public.items():
        is_class = inspect.isclass(thing)
        is_plain_class = is_class and not issubclass(thing, tuple)
        found[name] = _parameters(thing.__init__ if is_plain_class else thing)
        for member in _members(thing) if is_class else []:
            found[f"{name}.{member}"] = _parameters(getattr(thing, member, None))
    return found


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


def grc_platform():
    platform = Platform(version=gr.version(), prefs=gr.prefs())
    platform.build_library()
    return platform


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
                sender = add(f"{name}_in", "pdu_tagged_stream_to_pdu", type="byte")
                empty = add(f"{name}_0", "blocks_vector_source_x", type="byte", repeat="False")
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
                links.append(
                    [name, key, add(f"{name}_out", "blocks_vector_sink_x", type=kind), "0"]
                )
    options = {"id": "every_block", "generate_options": "no_gui", "run_options": "run"}
    return {
        "options": {"parameters": options, "states": STATE},
        "blocks": blocks,
        "connections": links,
        "metadata": {"file_format": 1},
    }


def record(folder):
    parts = {"python": python_names(), "command": command_flags(), "grc": grc_blocks()}
    for name, part in parts.items():
        rows = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in part.items())
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")
    (folder / "codes.json").write_text(
        json.dumps(viterbi.catalogue()).replace("], ", "],\n") + "\n"
    )

    (folder / "every_block.grc").write_text(yaml.dump(_every_block()))
    compile_flowgraph(folder / "every_block.grc", folder)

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
    }
    (folder / "values.pickle").write_bytes(pickle.dumps(values))


if __name__ == "__main__":
    record(Path(sys.argv[1]))
