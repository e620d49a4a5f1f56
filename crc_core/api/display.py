"""Show results at a prompt and in a notebook. pandas and plotly are imported only when needed."""

from collections.abc import Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from crc_core.errors import require
from crc_core.reporting.common import plotting
from crc_core.reporting.documents.previews import Preview
from crc_core.support.formatting import listed

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure


class Previewed:
    def _preview(self) -> Preview:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._preview().to_text()

    def _repr_html_(self) -> str:
        return self._preview().to_html()


def frame_of(rows: Sequence[Any]) -> "pd.DataFrame":
    """A DataFrame of dataclass rows. Numeric columns are floats, even if every value is None."""
    import pandas as pd

    numbers = {each.name: float for each in fields(rows[0]) if each.type == float | None}
    return pd.DataFrame([vars(row) for row in rows]).astype(numbers)


def plotly_figure(figure: plotting.Figure) -> "Figure":
    from plotly.graph_objects import Figure

    return Figure(figure).update_layout(template="plotly_white")


def one_of(keyword: str, value: Any, choices: Sequence[Any]) -> Any:
    """Check that the value is one of the choices. None selects the first."""
    known = list(dict.fromkeys(choices))
    require((value is None or value in known, f"{keyword} is “{value}”. Choose among {listed(known)}."))
    return known[0] if value is None else value
