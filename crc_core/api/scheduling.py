"""`schedule`, and its result. The algorithm is in `randomization/redcap/`."""

from collections.abc import Mapping, Sequence
from typing import Any

from crc_core.api.arguments import checked
from crc_core.api.display import Previewed
from crc_core.randomization.record import RecordSource
from crc_core.randomization.redcap import scheduling, table
from crc_core.reading import File
from crc_core.reporting.documents.draw_summaries import schedule_preview, schedule_summary
from crc_core.reporting.documents.previews import Preview
from crc_core.reporting.draw.concealment import protocol_paragraph


class Schedule(Previewed, table.Schedule):
    """What `schedule` returns. Printing it shows no allocation.

    Attributes
    ----------
    table_file : bytes
        The allocation table, as CSV. After `extend`, it has only the rows to append.
    rows_written : int
        The number of rows in it.
    notes : tuple
        Remarks, each with a `code`, a `message` and a `severity`.

    References
    ----------
    docs/drawing.md, "A table for REDCap"

    Examples
    --------
    >>> from crc_core import schedule
    >>> table = schedule(p2=0.1, seed=1, rows=50, arms={"A": 1, "B": 2}, not_sampled=0, fields={"plan": [0, 1, 2]})
    >>> table.rows_written
    150
    """

    def _preview(self) -> Preview:
        return schedule_preview(self)

    def summary(self) -> str:
        """What the table holds, every note, what to do in REDCap, and who may see what.

        Returns
        -------
        str
            Plain text, as `anchor-crc schedule` prints it.

        Examples
        --------
        >>> print(table.summary())
        The production table has 50 rows for each of the 3 values of “plan”...
        """
        return schedule_summary(self)

    def allocation_paragraph(self) -> str:
        """How the sequence is made and concealed, for a protocol (CONSORT 2025, items 17 to 19).

        Returns
        -------
        str
            One paragraph. It does not hold the seed.

        Examples
        --------
        >>> print(table.allocation_paragraph())
        The allocation table will be generated from a secret seed...
        """
        return protocol_paragraph(self)

    def to_dict(self) -> dict[str, Any]:
        """The record, from which the table can be checked and extended. It holds the seed, so keep it secret.

        Returns
        -------
        dict
            Plain JSON values.

        Examples
        --------
        >>> table.to_dict()["algorithm"]
        'hmac-sha256-table-v1'
        """
        return super().to_dict()


@checked()
def schedule(
    *,
    p2: float | None = None,
    seed: int | None = None,
    rows: int | None = None,
    arms: Mapping[str, str | int] | None = None,
    not_sampled: str | int | None = None,
    fields: Mapping[str, Sequence[str | int]] | None = None,
    stream1: str | None = None,
    allocation: Mapping[str, float] | None = None,
    development: bool = False,
    population: int | None = None,
    dictionary: File | None = None,
    randomization_field: str | None = None,
    extend: RecordSource | None = None,
) -> Schedule:
    """Make the allocation table from which REDCap randomizes people as they arrive.

    Parameters
    ----------
    p2 : float
        Each person's chance of being sampled.
    seed : int
        16 random digits, chosen once and kept secret.
    rows : int
        The rows for each combination of the fields' codes.
    arms : dict
        Each treatment's name, and its raw code in the randomization field.
    not_sampled : str or int
        That field's code for someone who is not sampled.
    fields : dict, optional
        Each stratification field's name and raw codes. With a `dictionary`, an empty list means all its codes.
    stream1 : str, optional
        The field that holds the provider's choice, if its name does not say so.
    allocation : dict of str to float, optional
        The ratio of the arms, such as {"A": 2, "B": 1}; equal by default.
    development : bool, default False
        Make the table for testing the project. It and its record tell nothing of the real one.
    population : int, optional
        The number of people expected in all, from which `rows` is worked out.
    dictionary : str, path or bytes, optional
        A REDCap data dictionary, which supplies codes and against which those given are checked.
    randomization_field : str, optional
        The field of the dictionary whose choices are the arms, in place of `arms`.
    extend : Schedule, str, path or dict, optional
        An earlier table, or its record. Give only the larger `rows`, or new codes in `fields`.

    Returns
    -------
    Schedule
        The table and its record. Nothing is written to disk.

    References
    ----------
    docs/drawing.md, "A table for REDCap"

    Examples
    --------
    >>> from crc_core import schedule
    >>> first = schedule(p2=0.1, seed=1, rows=50, arms={"A": 1, "B": 2}, not_sampled=0, fields={"plan": [0, 1, 2]})
    >>> schedule(extend=first, rows=80).rows_written
    90
    """
    return Schedule(**vars(scheduling.schedule(**locals())))
