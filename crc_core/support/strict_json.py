"""JSON that any parser accepts."""

import json
import math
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


def result_json(**fields: Any) -> dict[str, Any]:
    return strict({"format": RESULT_FORMAT, "version": __version__, **fields})


def to_json(result: Mapping[str, Any]) -> str:
    return json.dumps(result, indent=2, allow_nan=False)
