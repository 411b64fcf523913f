# SPDX-License-Identifier: GPL-3.0-or-later
"""Print the folder under a prefix in which this Python looks for packages."""

import os
import site
import sys
from pathlib import Path


def site_folder(prefix: Path) -> Path:
    if os.name == "nt":
        return Path("Lib/site-packages")
    for folder in map(Path, site.getsitepackages()):
        if folder.parent.parent.parent == prefix:
            return folder.relative_to(prefix)
    return Path(f"lib/python{sys.version_info.major}.{sys.version_info.minor}/site-packages")


if __name__ == "__main__":
    print(site_folder(Path(sys.argv[1])))
