"""How the uploaded study was read, for the parts of the page that read more from the same files."""

from dataclasses import dataclass

import streamlit as st

from crc_core.model import Study
from crc_core.reading import Grid
from crc_core.reading.options import Options
from crc_ui.upload.naming import Naming

_KEY = "upload.settled"


@dataclass(frozen=True, repr=False)
class Settled:
    study: Study
    """With the primary outcome only."""
    grid: Grid
    trial: Grid | None
    options: Options
    """Those that gave the study, with every name that is known."""
    saved: Options
    """Those of the recipe or of the previous file."""
    scope: str
    """Identifies the files and `saved`, for the keys of widgets."""
    design_columns: frozenset[str | None]
    """The columns of ids and treatments."""
    naming: Naming | None
    """None if the upload form has drawn it."""

    @property
    def grids(self) -> list[Grid]:
        return [grid for grid in (self.grid, self.trial) if grid is not None]

    @property
    def headers(self) -> list[str]:
        """The columns that may be outcomes or baseline values."""
        headers = dict.fromkeys(header for grid in self.grids for header in grid.headers)
        return [header for header in headers if header not in self.design_columns]

    def found(self, name: str) -> str:
        """A saved column that the files lack keeps its name, for the reader to report."""
        return next(filter(None, (grid.find(name) for grid in self.grids)), name)


def keep_settled(settled: Settled | None) -> None:
    st.session_state[_KEY] = settled


def settled_upload(study: Study) -> Settled | None:
    """None for an example or for counts."""
    settled: Settled | None = st.session_state.get(_KEY)
    return settled if settled and settled.study is study else None
