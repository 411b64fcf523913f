# SPDX-License-Identifier: GPL-3.0-or-later
"""Write SigMF metadata and archives."""

import io
import json
import tarfile
import zipfile


def sigmf_meta(datatype, captures=(), **fields):
    header = {"core:datatype": datatype, "core:version": "1.0.0", **fields}
    return json.dumps({"global": header, "captures": list(captures), "annotations": []}).encode()


def archive(path, members):
    """The path's extension picks the packing."""
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as zipped:
            for name, data in members.items():
                zipped.writestr(name, data)
        return
    with tarfile.open(path, "w:" + path.suffix[1:].removeprefix("sigmf")) as packed:
        for name, data in members.items():
            (entry := tarfile.TarInfo(name)).size = len(data)
            packed.addfile(entry, io.BytesIO(data))
