"""Normalize names for comparison, and list the words with a fixed meaning in a cell or a header."""

import re
import unicodedata

from crc_core.reading.cell_counts import CELL_NAMES
from crc_core.support.spreadsheet_text import restore

_INVISIBLE = re.compile("[\u200b\u200e\u200f\ufeff\u00ad]")
_WHOLE_AS_FLOAT = re.compile(r"(-?\d+)[.,]00?")

# These patterns are run by both `re` and pyarrow.
NOT_AVAILABLE = r"|na|n/a|<na>|nan|null|\\n|\.|\.[a-z_]|#n/a|#null!"
"""What software writes in place of a blank."""
MISSING = NOT_AVAILABLE + r"|unk|unknown|missing"
_MAY_BE_UNKNOWN = re.compile(
    r"n[ed]|n\.?a\.?|\?+|-\d+|(?:not|non|un)[ -]?(?:eval|assess|done|known|avail|record).*|pending"
)
_LEFT_THE_STUDY = re.compile(r"ltfu|lost.*|withdr.*")

YES = ("1", "yes", "y", "true", "positive", "pos", "checked")
NO = ("0", "no", "n", "false", "negative", "neg", "unchecked")

# These patterns are run by both `re` and pyarrow, on whole cells and in any letter case.
_TOTALS = (
    "(?:sub|sous|grand)?[ -]?tota(?:l|ls|le|les|al|ux|lt|is)|sum|summe|summa|suma|somme|somma|soma|overall|"
    "gesamt|insgesamt|gesamtergebnis|zwischensumme|razem|ogółem|celkem|összesen|toplam|yhteensä|jumlah|"
    "итого|всего|разом|σύνολο|合计|总计|小计|合計|総計|小計|합계|المجموع"
)
_STATISTICS = (
    r"n|count|all|mean|average|avg|median|mode|sd|s\.d\.|se|sem|std\.? ?(?:dev|deviation|err|error)?|stdev|"
    r"standard (?:deviation|error)|variance|min|max|minimum|maximum|range|iqr|%|percent|anzahl|mittelwert|"
    "moyenne|médiane|écart[ -]type|media|média|mediana|promedio|gemiddelde|среднее|平均"
)
TOTAL = rf"(?:.* )?(?:{_TOTALS})(?:[ :(].*)?"
SUMMARY = rf"{TOTAL}|(?:{_STATISTICS})(?: ?[:=(].*)?"

_PEOPLE = "(?:people|persons?|patients?|pts|subjects?|participants?|personen|patienten|personnes|personas|pacientes)"
_COUNTS_PEOPLE = re.compile(
    rf"freq|fweight|freqweight|headcount|{_PEOPLE}count|(?:n|no|num|number|count|anzahl|nombre|numero)(?:of|de)?{_PEOPLE}"
    "|people|persons|patients|subjects|participants"
)
_MAY_COUNT = re.compile(
    r"n|nobs|count|counts|cnt|cases|total|size|number|num|frequency|wt|w|anzahl|häufigkeit|effectifs?|nombre|"
    r"fréquence|frecuencia|recuento|cantidad|frequência|frequenza|conteggio|aantal|antal|liczba|počet|"
    r"количество|число|частота|人数|频数|度数"
)


def tidy(text: str) -> str:
    """A name as it is shown: unpadded, and 1 rather than the 1.0 of a column that was stored as floats."""
    text = " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", restore(text))).split())
    whole = _WHOLE_AS_FLOAT.fullmatch(text)
    return whole[1] if whole else text


def name_key(text: str) -> str:
    """Equal for spellings of one name, which may differ in case, padding and characters that cannot be seen."""
    name = tidy(text)
    return (name if name.isprintable() else tidy("".join(filter(str.isprintable, name))) or name).casefold()


def header_key(text: str) -> str:
    """Equal for "Stream 1", "stream_1" and "STREAM1"."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def literal(text: str) -> str:
    """A pattern for pyarrow that matches this text, with any white space where it has a space."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text).replace(" ", r"[\s\pZ]+")


def is_not_available(key: str) -> bool:
    return re.fullmatch(NOT_AVAILABLE, key) is not None


def may_be_unknown(text: str) -> bool:
    """For the answer that a page proposes. The reader never acts on it."""
    return _MAY_BE_UNKNOWN.fullmatch(name_key(text)) is not None


def may_mean_missing(text: str) -> bool:
    return may_be_unknown(text) or _LEFT_THE_STUDY.fullmatch(name_key(text)) is not None


def truth_values(keys: list[str]) -> dict[str, bool]:
    """The meaning of those keys that are a yes or a no. T and F count only on their own, as R writes them."""
    if set(keys) == {"t", "f"}:
        return {"t": True, "f": False}
    return {key: key in YES for key in keys if key in YES + NO}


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


def is_total(text: str) -> bool:
    return re.fullmatch(TOTAL, text, re.IGNORECASE) is not None


def is_summary(text: str) -> bool:
    return re.fullmatch(SUMMARY, text, re.IGNORECASE) is not None


def names_a_head_count(header: str) -> bool:
    return _COUNTS_PEOPLE.fullmatch(header_key(header)) is not None


def may_name_a_count(header: str) -> bool:
    return names_a_head_count(header) or _MAY_COUNT.fullmatch(header_key(header)) is not None
