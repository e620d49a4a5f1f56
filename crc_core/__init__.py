"""Compare treatments with the anchor-stream capture-recapture design. `__all__` is the whole public API."""

from crc_core.api.analysis import Analysis, analyze
from crc_core.api.planning import Plan, plan
from crc_core.api.randomization import Draw, draw
from crc_core.api.reading import read_study
from crc_core.api.scheduling import Schedule, schedule
from crc_core.api.simulation import Simulation, simulate
from crc_core.errors import InputError
from crc_core.estimation.results import Estimate
from crc_core.model import Note, Study
from crc_core.scenarios.files import read_scenario
from crc_core.scenarios.scenario import Scenario
from crc_core.verification import Verification, verify
from crc_core.version import __version__ as __version__

__all__ = [
    "Analysis",
    "Draw",
    "Estimate",
    "InputError",
    "Note",
    "Plan",
    "Scenario",
    "Schedule",
    "Simulation",
    "Study",
    "Verification",
    "analyze",
    "draw",
    "plan",
    "read_scenario",
    "read_study",
    "schedule",
    "simulate",
    "verify",
]
