"""JSON that any parser accepts."""

import functools
import json
import math
import platform
import sys
from collections.abc import Mapping
from typing import Any

from crc_core.version import __version__

RESULT_FORMAT = 1


def strict(value: Any) -> Any:
    """Plain lists and dictionaries, with None for NaN and infinities."""
    if isinstance(value, Mapping):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value


def libraries() -> dict[str, str | None]:
    """The versions that a result can depend on: NumPy's random streams, for one, change between its releases."""
    return {"python": platform.python_version(), **{name: _version(name) for name in ("numpy", "scipy", "pandas")}}


def _version(name: str) -> str | None:
    """That of the loaded module, which an upgrade on disk does not change. A slow import is never made for this."""
    return getattr(sys.modules.get(name), "__version__", None) or _installed_version(name)


@functools.cache
def _installed_version(name: str) -> str | None:
    from importlib import metadata

    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None


def result_json(**fields: Any) -> dict[str, Any]:
    return strict({"format": RESULT_FORMAT, "version": __version__, "libraries": libraries(), **fields})


def to_json(result: Mapping[str, Any]) -> str:
    return json.dumps(result, indent=2, allow_nan=False)
