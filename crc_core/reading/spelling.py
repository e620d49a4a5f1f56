"""When two texts are the same name, and the words that have a fixed meaning."""

import re
import unicodedata

from crc_core.spreadsheet_text import restore

_INVISIBLE = re.compile("[\u200b\u200e\u200f\ufeff\u00ad]")
_WHOLE_AS_FLOAT = re.compile(r"(-?\d+)[.,]00?")

# These patterns are run by both `re` and pyarrow.
NOT_AVAILABLE = r"|na|n/a|<na>|nan|null|\\n|\.|\.[a-z_]|#n/a|#null!"
"""What software writes in place of a blank."""
MISSING = NOT_AVAILABLE + r"|unk|unknown|missing"

YES = ("1", "yes", "y", "true", "positive", "pos", "checked")
NO = ("0", "no", "n", "false", "negative", "neg", "unchecked")


def tidy(text: str) -> str:
    """A name as it is shown: unpadded, and 1 rather than the 1.0 of a column that was stored as floats."""
    text = " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", restore(text))).split())
    whole = _WHOLE_AS_FLOAT.fullmatch(text)
    return whole[1] if whole else text


def name_key(text: str) -> str:
    """Equal for spellings of one name."""
    return tidy(text).casefold()


def header_key(text: str) -> str:
    """Equal for "Stream 1", "stream_1" and "STREAM1"."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def literal(text: str) -> str:
    """A pattern for pyarrow that matches this text, with any white space where it has a space."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text).replace(" ", r"[\s\pZ]+")


def is_not_available(key: str) -> bool:
    return re.fullmatch(NOT_AVAILABLE, key) is not None


def truth_values(keys: list[str]) -> dict[str, bool]:
    """The meaning of those keys that are a yes or a no. T and F count only on their own, as R writes them."""
    if set(keys) == {"t", "f"}:
        return {"t": True, "f": False}
    return {key: key in YES for key in keys if key in YES + NO}
