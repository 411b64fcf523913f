"""SigMF recordings: a pair of files, or an archive of them."""

import contextlib
import hashlib
import json
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .source import CHUNK_BYTES, Chunks, FileError, Source

META, DATA = ".sigmf-meta", ".sigmf-data"
DATATYPE = re.compile(r"([rc])([fiu])(8|16|32|64)(?:_([lb])e)?")
FAULTS = (
    *(ValueError, TypeError, LookupError, AttributeError, EOFError, OSError),
    *(tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError),
)

Recording = tuple[Any, IO[bytes], int]
"""The metadata, the data, and its size."""


def sigmf_parts(name: str) -> list[Path]:
    return [Path(name).with_suffix(suffix) for suffix in (META, DATA)]


def _member_pair(sizes: dict[str, int], opened: Callable[[str], Any]) -> Recording:
    metas = [name for name in sizes if name.endswith(META) and not Path(name).name.startswith("._")]
    if len(metas) != 1:
        raise ValueError(
            f"it holds {len(metas)} recordings; unpack it, and give the one with the symbols"
        )
    data = metas[0].removesuffix(META) + DATA
    return json.load(opened(metas[0])), opened(data), sizes[data]


@contextlib.contextmanager
def _opened(name: str) -> Iterator[Recording]:
    if name.lower().endswith((META, DATA)):
        meta_path, data_path = sigmf_parts(name)
        meta = json.loads(meta_path.read_bytes())
        data_path = data_path.with_name(meta["global"].get("core:dataset", data_path.name))
        with data_path.open("rb") as data:
            yield meta, data, data_path.stat().st_size
    elif name.lower().endswith(".zip"):
        with zipfile.ZipFile(name) as zipped:
            yield _member_pair(
                {one.filename: one.file_size for one in zipped.infolist()}, zipped.open
            )
    else:
        with tarfile.open(name) as archive:
            yield _member_pair({one.name: one.size for one in archive}, archive.extractfile)


def _stretches(meta: Any, size: int, sample_bytes: int) -> Iterator[tuple[int, bool]]:
    """The data's lengths in bytes, in order, and whether each holds samples."""
    trailing = meta["global"].get("core:trailing_bytes", 0)
    captures = meta.get("captures") or []
    left = size - trailing - sum(capture.get("core:header_bytes", 0) for capture in captures)
    if left <= 0 or left % sample_bytes:
        raise ValueError("it has no samples" if left <= 0 else "it was cut short within a sample")
    done = meta["global"].get("core:offset", 0)
    for capture in captures:
        before = min(max(capture.get("core:sample_start", 0) - done, 0) * sample_bytes, left)
        yield before, True
        yield capture.get("core:header_bytes", 0), False
        done, left = done + before // sample_bytes, left - before
    yield left, True
    yield trailing, False


def _converted(numbers: NDArray[Any], is_complex: bool) -> NDArray[Any]:
    if numbers.dtype.itemsize == 1 and not is_complex:
        return numbers  # bytes may be bits or levels, which the caller tells
    middle = np.iinfo(numbers.dtype).max / 2 if numbers.dtype.kind == "u" else 0
    values = np.array(numbers - middle, np.float32)
    return values.view(np.complex64) if is_complex else values


def _samples(source: Source, meta: Any, data: IO[bytes], size: int) -> Chunks:
    if (channels := meta["global"].get("core:num_channels", 1)) != 1:
        raise ValueError(f"it has {channels} channels; save the one with the symbols alone")
    if not (parts := DATATYPE.fullmatch(datatype := meta["global"]["core:datatype"])):
        raise ValueError(f"its datatype {datatype!r} is not one of SigMF's")
    dtype = np.dtype(f"{'>' if parts[4] == 'b' else '<'}{parts[2]}{int(parts[3]) // 8}")
    digest, stated = hashlib.sha512(), meta["global"].get("core:sha512")
    for length, has_samples in _stretches(meta, size, dtype.itemsize * (1 + (parts[1] == "c"))):
        for first in range(0, length, CHUNK_BYTES):
            piece = data.read(min(CHUNK_BYTES, length - first))
            digest.update(piece if stated else b"")
            source.position = (source.size or 0) * data.tell() // size  # for the progress bar
            if has_samples:
                yield _converted(np.frombuffer(piece, dtype), parts[1] == "c")
    if stated and stated.lower() != digest.hexdigest():
        raise ValueError("its data does not have the checksum that its metadata gives")


def read_sigmf(source: Source) -> Chunks:
    try:
        with _opened(source.name) as recording:
            yield from _samples(source, *recording)
    except FAULTS as fault:
        cause = f"{fault} is missing" if isinstance(fault, KeyError) else fault
        raise FileError(source.name, f"it does not read as SigMF: {cause}") from fault
