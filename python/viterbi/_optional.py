# SPDX-License-Identifier: GPL-3.0-or-later
"""Import the libraries that only some functions need."""

import importlib
from typing import Any


def require(module: str, purpose: str) -> Any:
    package = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ImportError as fault:
        raise ImportError(
            f"{purpose} needs the {package} library ({fault}); install python3-{package} with "
            f"apt, or {package} with pip"
        ) from fault
