# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings: a pair of files, or an archive of them."""

import contextlib
import hashlib
import json
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Collection, Iterator
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Chunks
from .source import CHUNK_BYTES, FileError, Source, warn_about

META, DATA = ".sigmf-meta", ".sigmf-data"
DATATYPE = re.compile(r"([rc])([fiu])(8|16|32|64)(?:_([lb])e)?")
FAULTS = (
    *(ValueError, TypeError, LookupError, AttributeError, EOFError, OSError),
    *(tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError),
)

CUT_ARCHIVE = (EOFError, tarfile.ReadError)

Recording = tuple[Any, Any, int]
"""The metadata, a buffered stream at the start of the data, and the data's size."""


def sigmf_parts(name: str) -> list[Path]:
    """List the files that may belong to a recording: the metadata first, and the data last."""
    suffixes = (META.upper(), DATA.upper()) if Path(name).suffix.isupper() else (META, DATA)
    meta, data = map(Path(name).with_suffix, suffixes)
    with contextlib.suppress(*FAULTS):
        return [meta, data, data.with_name(json.loads(meta.read_bytes())["global"]["core:dataset"])]
    return [meta, data]


def _meta_member(members: Collection[str]) -> str:
    metas = [one for one in members if one.endswith(META) and not Path(one).name.startswith("._")]
    if not metas:
        raise ValueError(f"it holds no {META} file; it may have been cut short before that")
    if len(metas) > 1:
        raise ValueError(
            f"it holds {len(metas)} recordings; unpack it, and give the one with the symbols"
        )
    return metas[0]


def _data_member(members: Collection[str], meta: Any) -> str:
    """Return the member that core:dataset names, or the usual one if an archiver renamed it."""
    usual = PurePosixPath(_meta_member(members).removesuffix(META) + DATA)
    named = usual.parent / meta["global"].get("core:dataset", usual.name)
    by_path = {PurePosixPath(member): member for member in members}
    if found := by_path.get(named) or by_path.get(usual):
        return found
    raise ValueError(f"its data, {named.name}, is not in the archive")


@contextlib.contextmanager
def _opened_tar(name: str) -> Iterator[Recording]:
    members: dict[str, tarfile.TarInfo] = {}
    with tarfile.open(name) as archive, contextlib.suppress(*CUT_ARCHIVE):
        for member in archive:
            members[member.name] = member
    with tarfile.open(name) as archive:  # anew, since a cut leaves a decompressor in disorder
        opened: Any = archive.extractfile
        meta = json.load(opened(members[_meta_member(members)]))
        data = members[_data_member(members, meta)]
        if data.issparse():
            yield meta, opened(data), data.size
        else:  # extractfile would withhold the last piece before a cut
            stream: Any = archive.fileobj
            stream.seek(data.offset_data)
            yield meta, stream, data.size


@contextlib.contextmanager
def _opened(name: str) -> Iterator[Recording]:
    if name.lower().endswith((META, DATA)):
        meta_path, *_, data_path = sigmf_parts(name)
        meta = json.loads(meta_path.read_bytes())
        with data_path.open("rb") as data:
            yield meta, data, data_path.stat().st_size
    elif name.lower().endswith(".zip"):
        with zipfile.ZipFile(name) as zipped:
            meta = json.loads(zipped.read(_meta_member(zipped.namelist())))
            member = zipped.getinfo(_data_member(zipped.namelist(), meta))
            yield meta, zipped.open(member), member.file_size
    else:
        with _opened_tar(name) as recording:
            yield recording


def _segments(meta: Any, size: int, sample_bytes: int) -> Iterator[tuple[int, bool]]:
    """Yield the lengths in bytes of the data's parts, in order, and whether each holds samples."""
    left = max(0, size - meta["global"].get("core:trailing_bytes", 0))
    trailing, done = size - left, meta["global"].get("core:offset", 0)
    for capture in meta.get("captures") or []:
        before = min(max(capture.get("core:sample_start", 0) - done, 0) * sample_bytes, left)
        header = min(capture.get("core:header_bytes", 0), left - before)
        yield before, True
        yield header, False
        done, left = done + before // sample_bytes, left - before - header
    yield left, True
    yield trailing, False


def _read_up_to(data: Any, count: int) -> bytearray:
    """Read `count` bytes, or fewer if the file was cut."""
    found = bytearray()
    with contextlib.suppress(*CUT_ARCHIVE):
        while len(found) < count and (piece := data.read1(count - len(found))):
            found += piece
    return found


def _converted(numbers: NDArray[Any], is_complex: bool) -> NDArray[Any]:
    if numbers.dtype.itemsize == 1 and not is_complex:
        return numbers  # bytes may be bits or levels, which the caller tells
    middle = np.iinfo(numbers.dtype).max / 2 if numbers.dtype.kind == "u" else 0
    values = np.array(numbers - middle, np.float32)
    return values.view(np.complex64) if is_complex else values


def _samples(source: Source, may_be_stereo: bool, meta: Any, data: Any, size: int) -> Chunks:
    channels, datatype = meta["global"].get("core:num_channels", 1), meta["global"]["core:datatype"]
    if channels != 1 and not (may_be_stereo and channels == 2 and datatype.startswith("r")):
        raise ValueError(f"it has {channels} channels; save the one with the signal alone")
    if not (parts := DATATYPE.fullmatch(datatype)):
        raise ValueError(f"its datatype {datatype!r} is not one of SigMF's")
    domain, kind, bits, byte_order = parts.groups()
    is_complex = domain == "c"
    dtype = np.dtype(f"{'>' if byte_order == 'b' else '<'}{kind}{int(bits) // 8}")
    digest, stated = hashlib.sha512(), meta["global"].get("core:sha512")
    sample_bytes = dtype.itemsize * (1 + is_complex) * channels
    done = samples = spare = 0
    for length, has_samples in _segments(meta, size, sample_bytes):
        for first in range(0, length, CHUNK_BYTES):
            piece = _read_up_to(data, min(CHUNK_BYTES, length - first))
            digest.update(piece if stated else b"")
            done += len(piece)
            source.position = (source.size or 0) * done // size  # for the progress bar
            if has_samples and piece:
                whole, spare = divmod(len(piece), sample_bytes)
                samples += whole
                numbers = np.frombuffer(piece, dtype, whole * sample_bytes // dtype.itemsize)
                if whole:
                    values = _converted(numbers, is_complex)
                    yield values.reshape(-1, 2) if channels == 2 else values
    if not samples:
        raise ValueError("it has no samples")
    if spare or done < size:
        warn_about(source.name, f"it was cut short, after {samples:,} whole samples")
    elif stated and stated.lower() != digest.hexdigest():
        warn_about(
            source.name,
            "its data does not have the checksum in its metadata; it was cut short, or changed",
        )


@contextlib.contextmanager
def _explained(source: Source) -> Iterator[Recording]:
    try:
        with _opened(source.name) as recording:
            yield recording
    except FAULTS as fault:
        cause = f"{fault} is missing" if isinstance(fault, KeyError) else fault
        raise FileError(source.name, f"it cannot be read as SigMF: {cause}") from fault


def read_sigmf(source: Source, may_be_stereo: bool = False) -> Chunks:
    """Yield the samples of a recording, and warn if it was cut or its checksum is wrong."""
    with _explained(source) as recording:
        yield from _samples(source, may_be_stereo, *recording)


def sigmf_sample_rate(source: Source) -> float:
    """Return the sample rate that a recording states, or else 0."""
    with _explained(source) as (meta, *_):
        return float(meta["global"].get("core:sample_rate") or 0)
