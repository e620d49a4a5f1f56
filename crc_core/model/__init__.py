"""The study and its table, which every other layer shares."""

# ruff: noqa: F401
from crc_core.model.arrays import Floats, Integers, divide, split_at_random, weighted_sum
from crc_core.model.findings import Finding, finding
from crc_core.model.kind import OutcomeKind, OutcomeType
from crc_core.model.notes import Note
from crc_core.model.samples import Measurements, PseudoValues, Samples
from crc_core.model.study import (
    MAX_PERIODS,
    MAX_POPULATION,
    MAX_STRATA,
    MAX_TREATMENTS,
    WHOLE_POPULATION,
    Enrolment,
    FollowUp,
    InputFile,
    Records,
    Secondary,
    Source,
    Study,
    name_order,
    tabulate,
)
from crc_core.model.table import Table, View
