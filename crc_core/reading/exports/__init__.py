"""The names that an export's columns and codes have for readers."""

from crc_core.reading.exports.labels import coded, labelled, treatment_named

__all__ = ["coded", "labelled", "treatment_named"]
