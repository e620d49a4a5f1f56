"""The allocation list's column that records a stratified or targeted draw, so a later analysis allows for it."""

from dataclasses import dataclass

from crc_core.reading.findings import Findings, quoted
from crc_core.reading.grid import Grid

DESIGN_HEADER = "stream2_design"
TARGETED = "targeted"
_STRATIFIED = "stratified by "


@dataclass(frozen=True)
class DesignMark:
    targeted: bool = False
    strata: str | None = None

    @property
    def text(self) -> str:
        return TARGETED if self.targeted else f"{_STRATIFIED}{self.strata}" if self.strata else ""


def read_design_mark(grid: Grid, strata_given: str | None, findings: Findings) -> DesignMark:
    """Read the recorded design. The result names a strata column only if the user gave none."""
    header = grid.find(DESIGN_HEADER)
    text = next(filter(None, grid.column(header).cells.unique().to_pylist()), "") if header else ""
    says = f"Column {quoted(DESIGN_HEADER)} says that Stream 2 was"
    if text == TARGETED:
        findings.inform("drawn_targeted", f"{says} a targeted sample, so it is analysed as one.")
        return DesignMark(targeted=True)
    if not text.startswith(_STRATIFIED):
        return DesignMark()
    strata = text.removeprefix(_STRATIFIED)
    says += f" sampled at different rates by {quoted(strata)}"
    if strata_given:
        if grid.find(strata) not in (None, grid.find(strata_given)):
            findings.warn("other_strata", f"{says}. Other strata bias the result, unless they subdivide those.")
        return DesignMark()
    if grid.find(strata) is None:
        findings.fault(f"{says}, but there is no such column. Put it back, or name the column of the strata.")
        return DesignMark()
    findings.inform("drawn_stratified", f"{says}, so it is analysed by those strata.")
    return DesignMark(strata=strata)
