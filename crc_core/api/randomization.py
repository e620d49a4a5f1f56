"""`draw`, and its result. The sampling algorithm is in `randomization/`."""

import io
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Unpack

from crc_core import randomization
from crc_core.api.arguments import checked
from crc_core.api.display import Previewed
from crc_core.randomization.record import RecordSource
from crc_core.randomization.registry import RegistryOptions
from crc_core.reading import File
from crc_core.reporting.documents.draw_summaries import draw_preview, draw_summary
from crc_core.reporting.documents.previews import Preview
from crc_core.reporting.draw.concealment import protocol_paragraph
from crc_core.scenarios.files import ScenarioSource
from crc_core.support.spreadsheet_text import restore

if TYPE_CHECKING:
    import pandas as pd


class Draw(Previewed, randomization.Draw):
    """What `draw` returns. Only `study_file` and `to_frame` hold anything about a person.

    Attributes
    ----------
    study_file : bytes
        The allocation list, as CSV.
    population, sample_size, p2
        The people in the registry, and the number and share of them who were drawn.
    arm_sizes, counts
        The people in each arm, and in each stratum, group and arm.
    switches : int or None
        People randomized away from their provider's choice, if the choices are known.
    batches : tuple
        For an open list: the `date`, `period`, `people` and `arm_sizes` of each batch.
    notes : tuple
        Remarks, each with a `code`, a `message` and a `severity`.

    References
    ----------
    docs/drawing.md

    Examples
    --------
    >>> from crc_core import draw
    >>> draw(b"id\\n1\\n2\\n3\\n4\\n5\\n6\\n", size=4, seed=1).arm_sizes
    {'A': 2, 'B': 2}
    """

    def _preview(self) -> Preview:
        return draw_preview(self)

    def summary(self) -> str:
        """How many were drawn from each group, every note, and what to do next.

        Returns
        -------
        str
            Plain text, as `anchor-crc draw` prints it.

        Examples
        --------
        >>> from crc_core import draw
        >>> print(draw(b"id\\n1\\n2\\n3\\n4\\n5\\n6\\n", size=4, seed=1).summary())
        4 of the 6 people (66.7%) are randomized: 2 to A and 2 to B...
        """
        return draw_summary(self)

    def allocation_paragraph(self) -> str:
        """How the sequence is made and concealed, for a protocol (CONSORT 2025, items 17 to 19).

        Returns
        -------
        str
            One paragraph. It does not hold the seed.

        Examples
        --------
        >>> from crc_core import draw
        >>> draw(b"id\\n1\\n2\\n3\\n4\\n5\\n6\\n", size=4, seed=1).allocation_paragraph()[:51]
        'The allocation will be generated from a secret seed'
        """
        return protocol_paragraph(self)

    def to_frame(self) -> "pd.DataFrame":
        """The allocation list. It names people, so do not leave it on show in a notebook that is shared.

        Returns
        -------
        DataFrame
            A row for each person, which `read_study` takes once `outcome` is filled in. The other columns are text,
            so that an id like 007 stays as it is.

        Examples
        --------
        >>> from crc_core import draw
        >>> list(draw(b"id\\n1\\n2\\n3\\n4\\n5\\n6\\n", size=4, seed=1).to_frame().columns)
        ['id', 'stream1', 'stream2', 'outcome', 'switch']
        """
        import pandas as pd

        people = pd.read_csv(io.BytesIO(self.study_file), dtype=str, keep_default_na=False, na_values=[""])
        restored = people.map(restore, na_action="ignore").astype(people.dtypes.to_dict())
        restored = restored.rename(columns=restore)
        # An extended list keeps the outcomes that were typed into it, which may be words.
        with suppress(KeyError, ValueError):
            return restored.astype({"outcome": float})
        return restored

    def to_dict(self) -> dict[str, Any]:
        """The record, from which the draw can be checked and repeated. It holds the seed, so keep it secret.

        Returns
        -------
        dict
            Plain JSON values.

        Examples
        --------
        >>> from crc_core import draw
        >>> draw(b"id\\n1\\n2\\n3\\n4\\n5\\n6\\n", size=4, seed=1).to_dict()["algorithm"]
        'hmac-sha256-v1'
        """
        return super().to_dict()


@checked()
def draw(
    registry: File,
    *,
    seed: int | None = None,
    p2: float | None = None,
    size: int | None = None,
    treatments: Sequence[str] | None = None,
    allocation: Mapping[str, float] | None = None,
    strata: str | None = None,
    stratum_rates: Mapping[str, float] | None = None,
    targeted: bool = False,
    scenario: ScenarioSource | None = None,
    open: bool = False,
    extend: "File | Draw | None" = None,
    record: RecordSource | None = None,
    **options: Unpack[RegistryOptions],
) -> Draw:
    """Draw Stream 2 from a registry, and give each person in it a treatment.

    The same ids, settings and seed give the same draw in any row order and in every version.

    Parameters
    ----------
    registry : str, path, bytes or DataFrame
        The whole population, with a row and an id for each person.
    seed : int
        16 random digits, chosen once and kept secret. Only `extend` does without it.
    p2 : float, optional
        The share of the registry to randomize: round(N x `p2`) people, or in an open draw each person's chance.
    size : int, optional
        The number of people to randomize, in place of `p2`.
    treatments : list of str, optional
        By default those that providers chose, or A and B.
    allocation : dict of str to float, optional
        The ratio of the arms, such as {"A": 2, "B": 1}; equal by default.
    strata : str, optional
        The column of the strata to draw within.
    stratum_rates : dict of str to float, optional
        Sampling rates that replace `p2` in the strata that they name.
    targeted : bool, default False
        Randomize people only to treatments that their provider did not choose, at a rate for each provider's choice.
    scenario : Scenario, str, path or dict, optional
        Gives a targeted draw its outcome SDs, which are otherwise taken to be equal.
    open : bool, default False
        People arrive over time, and each is drawn independently, so that the list can be extended.
    extend : Draw, str, path, bytes or DataFrame, optional
        An open list, to which the registry's new people are added. Its record gives the seed and the settings. A new
        `p2`, `stratum_rates` or `allocation` starts a new period.
    record : str, path, bytes or dict, optional
        The record of the list to extend, if it does not lie beside it.
    id, stream1 : str, optional
        The columns of the id and of the provider's choice. With `stream1=""`, the choices are not known.
    count : {""}, optional
        Says that no column counts people.
    sheet, encoding, not_in_stream, keep, merge, odd_rows, ids : optional
        As for `read_study`.

    Returns
    -------
    Draw
        The allocation list and its record. Nothing is written to disk.

    References
    ----------
    docs/drawing.md, "The algorithms"

    Examples
    --------
    >>> import pandas as pd
    >>> from crc_core import draw
    >>> registry = pd.DataFrame({"id": range(1, 601), "stream1": ["A", "B", None] * 200})
    >>> draw(registry, p2=0.1, seed=4_817_302_965_148_273).arm_sizes
    {'A': 30, 'B': 30}
    """
    drawn = randomization.draw(
        registry,
        seed=seed,
        p2=p2,
        size=size,
        treatments=treatments,
        allocation=allocation,
        strata=strata,
        stratum_rates=stratum_rates,
        targeted=targeted,
        scenario=scenario,
        open=open,
        extend=extend,
        record=record,
        **options,
    )
    return Draw(**vars(drawn))
