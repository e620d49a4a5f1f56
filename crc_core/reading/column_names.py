"""The headers that each role commonly has, as `header_key` spells them. The contract's name comes first."""

from crc_core.cell_counts import CELL_NAMES
from crc_core.reading.spelling import header_key


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split())


_PERSON = _names("record patient person participant subject study registry case")

COMMON_NAMES = {
    "id": ("id", *(f"{word}id" for word in _PERSON), *_names("usubjid subjid pid mrn patient subject")),
    "stream1": _names(
        "stream1 t1 stream1treatment treatmentstream1 treatment1 trt1 cohorttreatment providerchoice "
        "providertreatment observationaltreatment chosentreatment"
    ),
    "stream2": _names(
        "stream2 t2 stream2treatment treatmentstream2 treatment2 trt2 trialtreatment trialarm "
        "anchortreatment randomizedtreatment randomisedtreatment randomizedarm randomisedarm "
        "randomizedto randomisedto"
    ),
    "outcome": _names("outcome y response responded responder result endpoint"),
    "received": _names("received treatmentreceived receivedtreatment actualtreatment treatmenttaken"),
    "in_stream1": _names("instream1 s1"),
    "in_stream2": _names("instream2 s2"),
}

LAST_RESORT = {"stream1": ("s1",), "stream2": ("s2",)}
"""Without T1 and T2 beside them, S1 and S2 hold the treatments."""

ONE_STREAM_NAMES = _names("treatment trt tx arm treatmentarm treatmentgroup allocation drug vaccine")
"""Enough to find the treatment in a file that holds one stream."""

_KNOWN = frozenset((*ONE_STREAM_NAMES, *CELL_NAMES, "cell", "count")).union(*COMMON_NAMES.values())


_ALSO_VALUES = frozenset((*ONE_STREAM_NAMES, *_names("s1 s2 t1 t2 y treatment1 treatment2 trt1 trt2"))).union(
    _names("response responded responder received patient subject")
)


def is_known_name(text: str) -> bool:
    return header_key(text) in _KNOWN


def header_score(cells: list[str]) -> int:
    """How many common headers a row holds, or 0 if a row of data such as "drug, vaccine, y" might too."""
    names = _KNOWN.intersection(map(header_key, cells))
    return len(names) if len(names - _ALSO_VALUES) >= 2 or len(names) >= 4 else 0
