# SPDX-License-Identifier: GPL-3.0-or-later
"""Which coders race on which signals. A race's first peer is the one that ratios refer to."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import contestants as c

Contestant = Callable[[c.Signal], c.Outcome]
MEGA = 1 << 20
BIG_BUFFER = 1 << 18
HEADLINES = [  # the rows of the manual's table: a label, the name of a race, and our coder in it
    ("K=7 stream, one long array", "K=7 rate 1/2, arrays, 3 dB", "Decoder.push"),
    ("K=7 stream, in pieces of 8,192 values", "K=7 rate 1/2, pieces, 3 dB", "8,192 values"),
    ("K=7 stream, in a flowgraph", "K=7 rate 1/2, flowgraphs, 3 dB", "decoder"),
    ("K=7 stream, with automatic sync", "Automatic sync, locked, 4 dB", "AutoDecoder"),
    ("K=9 stream", "K=9 rate 1/2, 2 dB", "Decoder.push"),
    ("K=15 rate 1/6 stream", "K=15 rate 1/6, 0.5 dB", "Decoder.push"),
    ("Rate 2/3 with k=2, in a flowgraph", "k=2 rate 2/3, flowgraphs, 4 dB", "decoder"),
    ("Coded 8PSK, in a flowgraph", "8psk_8, flowgraphs, 6 dB", "tcm_decoder"),
    ("K=7 frames of 512 bits, as a batch", "K=7 frames, 512 bits, 3 dB", "decode, batch"),
    ("The same, one by one in C++", "K=7 frames, 512 bits, 3 dB", "FrameDecoder, one by one"),
    ("K=7 soft output, log-MAP", "K=7 soft output, exact, 2 dB", "decode_soft"),
    ("CCSDS link at 4 dB", "CCSDS frames, depth 4, 4 dB", "decode_link"),
    ("CCSDS link at 1.8 dB, with recovery", "CCSDS frames, depth 4, 1.8 dB", "decode_link"),
    ("CCSDS link at 1.2 dB, where recovery fails", "CCSDS frames, depth 4, 1.2 dB", "decode_link"),
    ("DVB-S at rate 1/2 and 6 dB", "DVB-S at rate 1/2, 6 dB", "LinkDecoder"),
    ("K=7 encoder, in a flowgraph", "Encoder, K=7 rate 1/2, 3 dB", "encoder, packed"),
]  # fmt: skip


@dataclass
class Race:
    title: str
    code: str
    shape: int | tuple[int, int]
    ebn0_db: float
    ours: dict[str, Contestant]
    peers: dict[str, Contestant] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return f"{self.title}, {self.ebn0_db:g} dB"


def all_races(harness: c.Harness) -> list[Race]:
    push: dict[str, Contestant] = {"Decoder.push": c.push}
    libfec: dict[str, Contestant] = {"libfec (portable C)": harness.libfec}
    trellis: dict[str, Contestant] = {"gr-trellis (scalar)": c.gr_trellis}
    block: dict[str, Contestant] = {"decoder": c.decoder_block}
    with_bytes: dict[str, Contestant] = {"Decoder.push, int8": c.push_bytes, **push}
    pieces = partial(c.push_pieces, size=8192)
    frames: dict[str, Contestant] = {
        "decode, batch": c.batch,
        "FrameDecoder, one by one": harness.single_frames,
        "decode, one by one from Python": c.one_by_one,
    }
    osmocore: dict[str, Contestant] = {"libosmocore (128-bit)": harness.osmocore}
    lists: dict[str, Contestant] = {"decode_list": c.lists}
    links: dict[str, Contestant] = {"decode_link": c.whole_link}
    on_two_cores: dict[str, Contestant] = {
        **links,
        "threads=2": partial(c.on_two_cores, partial(c.whole_link, threads=2)),
    }
    automatic: dict[str, Contestant] = {
        **push,
        "AutoDecoder": c.auto_push,
        "AutoDecoder, QPSK": partial(c.auto_push, modulation="qpsk"),
    }
    return [
        Race(
            "K=7 rate 1/2, arrays", "ccsds", 8 * MEGA, 3,
            {**with_bytes, "add-compare-select alone": harness.ceiling},
            {"VOLK's kernel alone (128-bit)": harness.volk, **libfec},
        ),
        Race(
            "K=7 rate 1/2, flowgraphs", "ccsds", 16 * MEGA, 3,
            {"decoder": c.decoder_block, "sync_decoder": c.sync_block},
            {"gr-fec (128-bit)": c.gr_fec, **trellis},
        ),
        Race(
            "K=7 rate 1/2, 2^18 items upstream", "ccsds", 16 * MEGA, 3,
            {"decoder": partial(c.decoder_block, buffer_items=BIG_BUFFER)},
            {"gr-fec (128-bit)": partial(c.gr_fec, buffer_items=BIG_BUFFER)},
        ),
        Race(
            "K=7 rate 1/2, pieces", "ccsds", 4 * MEGA, 3,
            {f"{size:,} values": partial(c.push_pieces, size=size) for size in (8192, 1024)},
        ),
        Race("K=9 rate 1/2, pieces", "umts_1_2", MEGA, 2, {"8,192 values": pieces}),
        Race("K=7 frames, 8,192 bits", "ccsds", (256, 8192), 3, {"decode": c.one_by_one}),
        Race("K=9 frames, 8,192 bits", "umts_1_2", (128, 8192), 2, {"decode": c.one_by_one}),
        Race("K=3 rate 1/2, flowgraphs", "dstar", 8 * MEGA, 3, block, trellis),
        Race("k=2 rate 2/3, flowgraphs", "matlab_2_3", 4 * MEGA, 4, block, trellis),
        Race(
            "8psk_8, flowgraphs", "2,1,0/1,4,2", 16 * MEGA, 6, {"tcm_decoder": c.tcm_block},
            {"gr-trellis (scalar)": c.gr_trellis_8psk},
        ),
        Race("K=3 rate 1/2", "dstar", 8 * MEGA, 3, push),
        Race("K=5 rate 1/2", "gsm_xcch", 8 * MEGA, 3, push),
        Race("K=7 rate 1/3", "lte", 8 * MEGA, 3, push),
        Race("K=7 rate 1/4", "dab", 8 * MEGA, 3, push),
        Race("K=7 rate 3/4", "ccsds_3_4", 9 * MEGA, 4, push),
        Race("K=9 rate 1/2", "umts_1_2", 2 * MEGA, 2, with_bytes, libfec),
        Race("K=9 rate 1/3", "umts_1_3", 2 * MEGA, 2, with_bytes, libfec),
        Race("K=15 rate 1/6", "cassini", 1 << 15, 0.5, with_bytes, libfec),
        Race("k=2 rate 2/3, 128 states", "matlab_2_3", 4 * MEGA, 4, push),
        Race("GSM frames, 224 bits", "gsm_xcch", (20_000, 224), 3, frames, osmocore),
        Race("K=7 frames, 512 bits", "wifi_1_2", (5000, 512), 3, frames, osmocore),
        *(
            Race(
                f"K=7 soft output, {name}", "171,133", (256, 2042), 2,
                {"decode_soft": partial(c.soft_frames, exact=exact)},
                {"gr-trellis SISO (scalar)": partial(c.gr_siso, exact=exact)},
            )
            for name, exact in [("exact", True), ("max-log", False)]
        ),
        *(
            Race(f"K=7 list of 32, {bits:,} bits", "ccsds", (200_000 // bits, bits), 2, lists)
            for bits in (2000, 20_000)
        ),
        *(
            Race("CCSDS frames, depth 4", "ccsds", (count, 892 * 8), ebn0_db, links)
            for count, ebn0_db in [(1000, 4), (120, 1.8), (40, 1.2)]
        ),
        *(
            Race("Two cores, CCSDS frames", "ccsds", (count, 892 * 8), ebn0_db, on_two_cores)
            for count, ebn0_db in [(600, 1.8), (120, 1.2)]
        ),
        Race("Seeking a link", "ccsds", 2 * MEGA, -60, {"frames, no flags": c.seek_link}),
        Race(
            "CCSDS link, depth 4", "ccsds", (2000, 892 * 8), 4,
            {
                "ccsds_decoder": partial(c.link_block, name="ccsds_decoder", interleave=4),
                "link_decoder, full effort": c.deep_link_block,
            },
        ),
        Race(
            "DVB-S at rate 1/2", "dvb_1_2", 8 * MEGA, 6,
            {**push, "LinkDecoder": c.dvb_s_packets},
        ),
        Race(
            "Frames of 2,040 bits", "ccsds", (2000, 2040), 0.8,
            {"decode, one by one": c.one_by_one, "lost at full effort": c.lost_frames},
        ),
        Race(
            "Encoder, K=7 rate 1/2", "ccsds", 16 * MEGA, 3,
            {"encoder, packed": c.encoder_block}, {"gr-fec (scalar)": c.gr_fec_encoder},
        ),
        Race("Automatic sync, locked", "ccsds", 8 * MEGA, 4, automatic),
        Race("Automatic sync, barely locked", "ccsds", 8 * MEGA, 2, automatic),
        Race("Automatic sync, rate 3/4", "ccsds_3_4", 9 * MEGA, 5, automatic),
        Race("Automatic sync, searching noise", "ccsds", 8 * MEGA, -60, automatic),
        Race(
            "Two cores", "ccsds", 64 * MEGA, 3,
            {
                **push,
                "threads=2": partial(c.on_two_cores, partial(c.push, threads=2)),
                "two processes": c.two_processes,
            },
        ),
    ]  # fmt: skip
