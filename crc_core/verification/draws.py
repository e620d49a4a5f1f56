"""The draws' test vectors. `validation/draw_vectors.py` writes them, without running this version's draw."""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

from crc_core.api.randomization import draw
from crc_core.api.scheduling import schedule
from crc_core.verification.checks import Check, Figure, data_file, rows_of

Vector = Mapping[str, Any]
_NOTE = "Each figure is the start of the SHA-256 of all the allocations."


def _listed_arms(vector: Vector) -> str:
    """A letter for each row of the registry, or a dot for someone who is not drawn."""
    registry = data_file(vector["registry"])
    if "extension" in vector:
        first_batch = b"".join(registry.splitlines(keepends=True)[: 1 + vector["first_batch"]])
        drawn = draw(registry, extend=draw(first_batch, **vector["settings"]), **vector["extension"])
    else:
        drawn = draw(registry, **vector["settings"])
    return "".join(row["stream2"] or "." for row in rows_of(drawn.study_file))


def _table_arms(vector: Vector) -> str:
    rows = rows_of(schedule(**vector["settings"]).table_file)
    return " ".join(sorted(f"{row['redcap_randomization_number']}={row['redcap_randomization_group']}" for row in rows))


def _fingerprint(arms: str) -> str:
    return hashlib.sha256(arms.encode()).hexdigest()[:12]


def _figures(kind: str, arms_of: Callable[[Vector], str]) -> Iterator[Figure]:
    for vector in json.loads(data_file("draws.json"))[kind]:
        yield Figure(vector["name"], vector["source"], _fingerprint(vector["arms"]), _fingerprint(arms_of(vector)))


CHECKS = (
    Check("Closed draw", "lists from version 0.1.0, and openssl", partial(_figures, "closed", _listed_arms), _NOTE),
    Check("Open draw", "openssl", partial(_figures, "open", _listed_arms), _NOTE),
    Check("REDCap table", "openssl", partial(_figures, "table", _table_arms), _NOTE),
)
