"""`draw`, and its result. The draw itself is in `randomization/`, which knows nothing of how it is shown."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

from crc_core import randomization
from crc_core.reporting.summaries import draw_summary

_Arguments = ParamSpec("_Arguments")


class Draw(randomization.Draw):
    """What `draw` returns. Only `study_file` holds anything about a person."""

    def summary(self) -> str:
        return draw_summary(self)


def _public(function: Callable[_Arguments, randomization.Draw]) -> Callable[_Arguments, Draw]:
    @wraps(function, assigned=("__name__", "__qualname__", "__doc__"))
    def public(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> Draw:
        return Draw(**vars(function(*arguments, **keywords)))

    return public


draw = _public(randomization.draw)
