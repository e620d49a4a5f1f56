"""Words that head a summary row or a column of frequencies. They add to the signs that need no language."""

import re

from crc_core.reading.spelling import header_key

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


def is_total(text: str) -> bool:
    return re.fullmatch(TOTAL, text, re.IGNORECASE) is not None


def is_summary(text: str) -> bool:
    return re.fullmatch(SUMMARY, text, re.IGNORECASE) is not None


def names_a_head_count(header: str) -> bool:
    return _COUNTS_PEOPLE.fullmatch(header_key(header)) is not None


def may_name_a_count(header: str) -> bool:
    return names_a_head_count(header) or _MAY_COUNT.fullmatch(header_key(header)) is not None
