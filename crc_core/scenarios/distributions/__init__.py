"""The simulation of each kind of outcome."""

from crc_core.model import OutcomeKind
from crc_core.scenarios.distributions.base import Distribution
from crc_core.scenarios.distributions.binary import Bernoulli
from crc_core.scenarios.distributions.continuous import NormalMixture
from crc_core.scenarios.distributions.time_to_event import CensoredTimes

_DISTRIBUTIONS = {each.kind.name: each for each in (Bernoulli(), NormalMixture(), CensoredTimes())}


def distribution_of(kind: OutcomeKind) -> Distribution:
    return _DISTRIBUTIONS[kind.name]
