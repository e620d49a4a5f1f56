"""The draws' test vectors. `validation/draw_vectors.py` writes them, without running this version's draw."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from crc_core.api.randomization import draw
from crc_core.verification.checks import Check, Figure, data_file, rows_of

NOT_DRAWN = "."


def _arms(vector: Mapping[str, Any]) -> str:
    """A letter for each row of the registry."""
    listed = draw(data_file(vector["registry"]), **vector["settings"]).study_file
    return "".join(row["stream2"] or NOT_DRAWN for row in rows_of(listed))


def _fingerprint(arms: str) -> str:
    return hashlib.sha256(arms.encode()).hexdigest()[:12]


def _figures(kind: str) -> Iterator[Figure]:
    for vector in json.loads(data_file("draws.json"))[kind]:
        yield Figure(vector["name"], vector["source"], _fingerprint(vector["arms"]), _fingerprint(_arms(vector)))


_NOTE = "Each figure is the start of the SHA-256 of everyone's arms, in order."
CHECKS = (Check("Closed draw", "lists from version 0.1.0, and openssl", partial(_figures, "closed"), _NOTE),)
