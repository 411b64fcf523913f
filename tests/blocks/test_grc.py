# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks' descriptions and the examples, through GNU Radio Companion's compiler."""

import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from companion import compile_flowgraph, grc_platform, run_script, write_flowgraph
from gnuradio import blocks, gr, viterbi
from gnuradio.viterbi.blocks import example_modem
from shared_data import RECORDINGS, ROOT, needs_shared, payloads

EXAMPLES = sorted((ROOT / "examples").glob("*.grc"))
BLOCK_IDS = sorted(
    path.name.split(".")[0]
    for path in (ROOT / "grc").glob("*.in")
    if not re.search("example_modem|Waveform", path.read_text())  # those take no code
)


@pytest.fixture(scope="module")
def platform():
    return grc_platform()


def place(platform, block_id, **settings):
    """A block on a new canvas, and its errors other than loose ports."""
    graph = platform.make_flow_graph()
    block = graph.new_block(block_id)
    for name, value in {"id": "it", **settings}.items():
        if name not in ("link", "tcm") or name in block.params:
            block.params[name].set_value(value)
    graph.rewrite()
    graph.validate()
    return block, [text for part, text in block.iter_error_messages() if not part.is_port]


def built_from(block):
    """What the block's generated Python makes."""
    source = block.templates.render("make") or block.templates.render("var_make").split("=", 2)[2]
    return eval(source, {"viterbi": viterbi})


@pytest.mark.quick
@pytest.mark.parametrize("block_id", BLOCK_IDS)
def test_each_block_offers_the_catalogue_and_makes_itself(platform, block_id):
    block, errors = place(platform, block_id)
    assert errors == []
    assert block.flags.deprecated == ("ccsds" in block_id)
    if block.flags.deprecated:
        assert block.category == ["Core", "Deprecated"]
    else:
        assert block.category[0] == "Viterbi"
        assert block.category[1][0].isdigit()  # the editor sorts folders by name
    assert list(block.params["code"].options) == ["custom", *viterbi.Code.names()]
    assert block.params["code"].options["ccsds"] == "ccsds: 171,~133"
    assert "octal" in block.documentation[""]
    assert type(built_from(block)).__name__ == block_id.partition("viterbi_")[2]


@pytest.mark.parametrize("block_id", BLOCK_IDS)
@pytest.mark.parametrize("text", ["171,~133", "'23,35,0/0,5,13'", "13,15:feedback=13", "lte"])
def test_custom_codes(platform, block_id, text):
    block, errors = place(platform, block_id, link="custom", code="custom", custom_code=text)
    assert errors == []
    assert built_from(block) is not None


@pytest.mark.parametrize("block_id", BLOCK_IDS)
@pytest.mark.parametrize(
    "text", ["179,133", "171,133:K=5", "7,5:puncture=00", "", '"); import os #']
)
def test_a_bad_code_shows_its_reason(platform, block_id, text):
    with pytest.raises(ValueError, match=r"\w") as fault:
        viterbi.Code.parse(text)
    custom = dict.fromkeys(["link", "tcm", "code"], "custom")
    block, errors = place(platform, block_id, **custom, custom_code=text)
    assert errors == block.params["custom_code"].get_error_messages() == [str(fault.value)]


@pytest.mark.parametrize(
    ("block_id", "settings", "field"),
    [
        ("viterbi_decoder", {"depth": "5000"}, "depth"),
        ("viterbi_decoder", {"depth": "5000", "threads": "900"}, "(depth|threads)"),
        ("viterbi_decoder", {"code": "wspr"}, "code"),
        ("viterbi_pdu_decoder", {"crc": "crc99"}, "crc"),
        ("viterbi_pdu_decoder", {"crc": "crc32", "list_size": "5000"}, "list_size"),
        ("viterbi_tcm_decoder", {"tcm": "custom", "uncoded_bits": "1"}, "uncoded_bits"),
        ("viterbi_sync_decoder", {"code": "ccsds_3_4"}, "code"),
        ("viterbi_ccsds_decoder", {"frame_bytes": "255"}, "frame_bytes"),
        ("viterbi_link_decoder", {"link": "custom", "parity": "0"}, "parity"),
        ("viterbi_link_decoder", {"link": "custom", "marker": "'1a'"}, "marker"),
        ("variable_viterbi_fec_decoder", {"frame_bits": "-1"}, "frame_bits"),
        ("variable_viterbi_fec_encoder", {"frame_bits": "0"}, "frame_bits"),
        ("viterbi_tcm_encoder", {"tcm": "custom", "constellation": "[1] * 4"}, "constellation"),
        ("viterbi_demodulator", {"sample_rate": "100"}, "sample_rate"),
        ("viterbi_demodulator", {"sample_rate": "48000", "centre": "1e8"}, "centre"),
    ],
)
def test_a_bad_setting_marks_its_field(platform, block_id, settings, field):
    block, (error,) = place(platform, block_id, **settings)
    (marked,) = (name for name, param in block.params.items() if not param.is_valid())
    assert re.fullmatch(field, marked)
    assert "Failed to eval" not in error


def test_a_fault_is_raised_where_no_editor_is_found():
    with pytest.raises(ValueError, match="depth=5000"):
        viterbi.blocks.grc_validation.check("decoder", {"code": "ccsds", "depth": 5000})


def test_a_full_payload_is_not_shown_on_the_canvas(platform):
    for size, hide in ("None", "part"), ("100", "none"):
        block, _ = place(platform, "viterbi_link_decoder", link="custom", frame_bytes=size)
        assert block.params["frame_bytes"].hide == hide


@pytest.mark.parametrize(
    ("kind", "port"),
    [("float", "float"), ("int8", "byte"), ("hard", "byte"), ("complex", "complex")],
)
def test_the_port_follows_the_input_kind(platform, kind, port):
    block, _ = place(platform, "viterbi_auto_decoder", input=kind)
    assert block.sinks[0].dtype == port
    size = built_from(block).input_signature().sizeof_stream_item(0)
    assert size == {"byte": 1, "float": 4, "complex": 8}[port]


@pytest.mark.parametrize("block_id", ["pdu_decoder", "tagged_decoder", "link_decoder"])
@pytest.mark.parametrize("crc", ["x25:lsb_first", "32:1edc6f41:0:0:reflect:big_endian", "arc"])
def test_the_crc_field_takes_an_order(platform, block_id, crc):
    block, errors = place(platform, f"viterbi_{block_id}", link="custom", crc=crc)
    assert errors == []
    assert f"crc={crc!r}" in block.templates.render("make")
    assert f'"{crc}"' in block.cpp_templates.render("make")
    assert ":lsb_first" in block.documentation[""]


def test_the_link_blocks_offer_every_link(platform):
    block, _ = place(platform, "viterbi_link_decoder")
    assert list(block.params["link"].options) == ["custom", *viterbi.Link.names()]


def test_the_tcm_blocks_offer_every_scheme_and_take_an_object(platform):
    block, _ = place(platform, "viterbi_tcm_encoder")
    assert list(block.params["tcm"].options) == ["custom", *viterbi.Tcm.names()]
    qpsk = "__import__('gnuradio.digital').digital.constellation_qpsk()"
    block, errors = place(platform, "viterbi_tcm_decoder", tcm="custom", constellation=qpsk)
    assert errors == []
    assert isinstance(built_from(block), viterbi.tcm_decoder)
    assert re.search(r'Tcm\("ccsds_uninverted", {{-1.41', block.cpp_templates.render("make"))


@pytest.mark.parametrize("block_id", BLOCK_IDS)
def test_help_offers_puncturing_only_where_it_works(platform, block_id):
    custom = dict.fromkeys(["link", "tcm", "code"], "custom")
    block, errors = place(platform, block_id, **custom, custom_code="171,133:puncture=1101")
    assert (":puncture=" in block.documentation[""]) == (errors == [])


def test_the_receiver_makes_itself_with_anything_left_open(platform):
    for settings in {}, {"link": "custom"}, {"link": "usp", "modulation": "fsk", "live": "True"}:
        block, errors = place(platform, "viterbi_receiver", **settings)
        assert errors == []
        assert built_from(block).name() == "viterbi_receiver"
    (error,) = place(platform, "viterbi_receiver", modulation="fsk", symbol_rate="30e3")[1]
    assert error.endswith("needs at least 2 samples per symbol")


def test_the_demodulator_makes_itself_and_shows_why_it_cannot(platform):
    settings = {"sample_rate": "48e3", "input": "float", "modulation": "fsk"}
    block, errors = place(platform, "viterbi_demodulator", **settings)
    assert errors == []
    assert built_from(block).input_signature().sizeof_stream_item(0) == 4
    (error,) = place(platform, "viterbi_demodulator", **settings, symbol_rate="30e3")[1]
    assert error.endswith("needs at least 2 samples per symbol")


def test_the_error_counter_counts_against_the_message(rng):
    message = rng.integers(0, 2, 1000, np.uint8)
    bits = np.roll(np.tile(message, 3), 123)
    bits[1500:1507] ^= 1
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    graph.connect(blocks.vector_source_b(bits), example_modem.error_counter(message), sink)
    graph.run()
    assert sink.data() == pytest.approx([0, 0.007, 0])


def test_the_example_modem_hears_itself(rng):
    bits = rng.integers(0, 2, 20_000, np.uint8)
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(
        blocks.vector_source_b(np.bitwise_xor.accumulate(bits)),
        viterbi.encoder("ccsds"),
        example_modem.qpsk_modulator(),
        example_modem.qpsk_demodulator(),
        viterbi.auto_decoder("ccsds", "complex", "qpsk", differential=True),
        sink,
    )
    graph.run()
    assert bits[10_000:19_000].tobytes() in bytes(sink.data())


def test_definitions_come_in_lists_for_the_ber_curve(platform):
    block, _ = place(platform, "variable_viterbi_fec_decoder", ndim="2", dim1="3", dim2="2")
    lists = built_from(block)
    assert [len(row) for row in lists] == [2, 2, 2]
    assert lists[0][0] is not lists[0][1]


def test_a_length_tag_stays_text_in_generated_code(tmp_path):
    key = 'it\'s "a" tag\\'
    path = write_flowgraph(
        tmp_path,
        [
            ("blocks_vector_source_x", {"type": "byte", "repeat": "False"}),
            ("viterbi_tagged_encoder", {"length_tag": key}),
            ("blocks_null_sink", {"type": "byte"}),
        ],
    )
    output = run_script(compile_flowgraph(path, tmp_path))
    assert f'no tag "{key}"' in output


def test_a_parameter_stays_a_parameter_in_generated_cpp(platform):
    graph = platform.make_flow_graph()
    for name, value in ("wanted", "7,5"), ("key", "length"):
        parameter = graph.new_block("parameter")
        for field, text in {"id": name, "type": "str", "value": value}.items():
            parameter.params[field].set_value(text)
    block = graph.new_block("viterbi_tagged_decoder")
    for name, value in {
        "id": "it",
        "code": "custom",
        "custom_code": "wanted",
        "length_tag": "key",
    }.items():
        block.params[name].set_value(value)
    graph.rewrite()  # the first gives the parameters their types
    graph.rewrite()
    made = block.cpp_templates.render("make")
    assert re.search(r"make\(wanted, .*, key, ", made), made


def test_the_code_has_a_callback(platform):
    block, _ = place(platform, "viterbi_decoder", code="custom", custom_code="7,5")
    assert block.templates.render("callbacks") == ["set_code('7,5')"]


def run_example(name, folder, *arguments):
    return run_script(compile_flowgraph(ROOT / "examples" / f"{name}.grc", folder), *arguments)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_every_example_compiles(tmp_path, path):
    script = compile_flowgraph(path, tmp_path)
    assert "viterbi" in compile(script.read_text(), script, "exec").co_names
    assert "viterbi.ccsds_" not in script.read_text()  # those blocks are deprecated


def test_bpsk_link(tmp_path):
    errors, bits = re.search(r"(\d+) errors in (\d+)", run_example("bpsk_link", tmp_path)).groups()
    assert int(bits) == 1_000_000
    assert 100 < int(errors) < 1500


@needs_shared
def test_by70_1_from_the_wav(tmp_path):
    output = run_example("by70_1", tmp_path, "--wav", RECORDINGS / "by70_1.wav")
    assert list(map(bytes.fromhex, re.findall(r"^[0-9a-f]{228}$", output, re.M))) == payloads(
        "by70_1"
    )


def test_packets(tmp_path):
    good, bad = re.search(
        r"(\d+) packets passed.* (\d+) failed", run_example("packets", tmp_path)
    ).groups()
    assert int(good) >= 185
    assert int(bad) <= 15


def test_dvb_s_from_samples_to_a_transport_stream(tmp_path, rng):
    packets = [b"G" + rng.bytes(187) for _ in range(60)]
    bits = viterbi.Link.named("dvb_s_1_2").encode(packets)
    viterbi.Waveform("qpsk", 333e3, 20e3, 0.35).modulate(bits, 1e6).tofile(tmp_path / "in.cf32")
    run_example("dvb_s", tmp_path, "--samples", tmp_path / "in.cf32", "--video", tmp_path / "v.ts")
    assert (tmp_path / "v.ts").read_bytes() == b"".join(packets)


def test_sdr_loopback(tmp_path):
    output = run_example("sdr_loopback", tmp_path)
    assert "locked: True" in output
    assert "\n0 errors in the last 200000 bits" in output


LIVE_DRIVER = """
import time, qpsk_live
from PyQt5 import Qt
application, link = Qt.QApplication([]), qpsk_live.qpsk_live()
link.start()
for ebn0_db, turns, locked in (4, 1, True), (-30, 1, False), (7, 2, True):
    link.set_ebn0_db(ebn0_db)
    link.set_turns(turns)
    while link.decoder.locked() != locked:
        application.processEvents()
        time.sleep(0.01)
link.stop()
link.wait()
print("it followed the sliders")
"""


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="xvfb-run is not installed")
def test_the_live_link_follows_its_sliders(tmp_path):
    compile_flowgraph(ROOT / "examples" / "qpsk_live.grc", tmp_path)
    result = subprocess.run(
        ["xvfb-run", "-a", "timeout", "60", sys.executable, "-c", LIVE_DRIVER],
        cwd=tmp_path,
        env={**os.environ, "HOME": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert "it followed the sliders" in result.stdout, result.stderr
