"""`verify`, and its result."""

import math
import platform
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from crc_core.reporting.common.sheet import Sheet
from crc_core.reporting.documents.blocks import Block, Document, Heading, Paragraph, Table, with_content
from crc_core.reporting.documents.report import as_html
from crc_core.reporting.documents.word import as_docx
from crc_core.support.strict_json import libraries, result_json
from crc_core.verification import against_r, draws, paper
from crc_core.verification.checks import CheckResult, Figure
from crc_core.version import __version__

CHECKS = (*paper.CHECKS, *against_r.CHECKS, *draws.CHECKS)
_FAILURES_PRINTED = 5
"""For each check. The report and the JSON have every figure."""
_COLUMNS = ("Figure", "Source", "Result", "Expected", "Found", "Tolerance")
_REMEDY = "Do not rely on this copy. Install it afresh in a new environment, and verify again."


@dataclass(frozen=True, repr=False)
class Verification:
    """What `verify` returns. It is true only if every check passed.

    Attributes
    ----------
    passed : bool
        Whether every check passed.
    checks : tuple
        Each has a `name`, a `source`, `passed`, any `error`, and `figures` with `expected`, `found` and `tolerance`.
    date : datetime
        When the checks ran, with the time zone.
    platform, libraries, r_packages
        Where they ran, and the versions of R's packages that gave the reference values.

    References
    ----------
    docs/verification.md

    Examples
    --------
    >>> from crc_core import verify
    >>> result = verify()
    >>> result.checks[0].source
    "the paper's Table 7"
    """

    checks: tuple[CheckResult, ...]
    date: datetime
    platform: str
    libraries: Mapping[str, str | None]
    r_packages: Mapping[str, str]

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        failed = [check.name for check in self.checks if not check.passed]
        if failed:
            return f"FAILED: {len(failed)} of {len(self.checks)} checks ({'; '.join(failed)}). {_REMEDY}"
        return f"Passed: all {len(self.checks)} checks, of {sum(len(check.figures) for check in self.checks)} figures."

    def to_dict(self) -> dict[str, Any]:
        """The result, as `--json` prints it.

        Returns
        -------
        dict
            Plain JSON values, with None for a figure that could not be computed.

        Examples
        --------
        >>> result.to_dict()["passed"]
        True
        """
        checks = [
            asdict(check)
            | {"passed": check.passed, "figures": [asdict(each) | {"passed": each.passed} for each in check.figures]}
            for check in self.checks
        ]
        return result_json(
            passed=self.passed,
            date=self.date.isoformat(),
            platform=self.platform,
            libraries=self.libraries,
            r_packages=self.r_packages,
            checks=checks,
        )

    def summary(self) -> str:
        """The verdict, each check with its source, and what failed.

        Returns
        -------
        str
            Plain text, as `anchor-crc verify` prints it.

        Examples
        --------
        >>> print(result.summary())
        Passed: all ...
        """
        parts = [
            repr(self),
            "\n".join(f"{name}: {value}" for name, value in self._circumstances()),
            "\n".join(line for check in self.checks for line in _lines(check)),
            "A check that passed shows its figure that is nearest to failing. --report and --json give them all.",
        ]
        return "\n\n".join(parts)

    def report(self) -> str:
        """The dated report, with every figure.

        Returns
        -------
        str
            One page of HTML that opens offline. Save it as UTF-8.

        Examples
        --------
        >>> result.report()[:15]
        '<!doctype html>'
        """
        return as_html(self._document())

    def word_report(self) -> bytes:
        """The same report, for Word.

        Returns
        -------
        bytes
            The content of a .docx file.

        Examples
        --------
        >>> result.word_report()[:2]
        b'PK'
        """
        return as_docx(self._document())

    def _circumstances(self) -> list[tuple[str, str]]:
        def versions(packages: Mapping[str, str | None]) -> str:
            return ", ".join(f"{name} {version}" for name, version in packages.items()) or "not known"

        return [
            ("Version", f"Anchor CRC {__version__}"),
            ("Date", self.date.isoformat(" ")),
            ("Platform", self.platform),
            ("Libraries", versions(self.libraries)),
            ("Reference values", versions(self.r_packages)),
        ]

    def _document(self) -> Document:
        overview = [(each.name, each.source, _verdict(each.passed), str(len(each.figures))) for each in self.checks]
        blocks: list[Block] = [
            Paragraph(repr(self), "headline" if self.passed else "warning"),
            *(Paragraph(value, lead=f"{name}:") for name, value in self._circumstances()),
            Table(Sheet("Checks", ("Check", "Against", "Result", "Figures"), overview, 3), "checks"),
            Heading("How to read the figures"),
            Paragraph(
                "The paper is Ge, Zhang, Waller and Lyles, A Capture-Recapture Approach to Enhance Treatment Effect "
                "Evaluation in an Observational Cohort. R analysed three made-up studies: a trial alone (trial), a "
                "registry with three treatments (plain), and one whose sites were sampled at different rates (sites). "
                "Where Anchor CRC differs from R by design, a figure is checked twice: loosely against R's function, "
                "and closely against R with one of these causes applied."
            ),
            *(Paragraph(meaning, lead=f"{cause}:") for cause, meaning in against_r.CAUSES.items()),
        ]
        for number, check in enumerate(self.checks, 1):
            rows = [(each.name, each.source, _verdict(each.passed), *_values(each)) for each in check.figures]
            failed = frozenset(index for index, each in enumerate(check.figures) if not each.passed)
            sheet = Sheet(f"Against {check.source}", _COLUMNS, rows, 3, failed)
            blocks += [
                Heading(check.name),
                Paragraph(check.error or "", "warning", "The check could not be finished."),
                Paragraph(check.note),
                Table(sheet, f"check-{number}"),
            ]
        return Document("Verification of an installed copy", with_content(blocks), self.date.date())


def verify() -> Verification:
    """Check this installed copy against published figures, R's results and the draws' test vectors.

    It takes some seconds, uses no network and writes nothing. An error in a check is that check's failure.

    Returns
    -------
    Verification
        Whether it `passed`, and every figure with its source and tolerance.

    References
    ----------
    docs/verification.md

    Examples
    --------
    >>> from crc_core import verify
    >>> verify().passed
    True
    """
    date = datetime.now().astimezone().replace(microsecond=0)
    checks = tuple(check.run() for check in CHECKS)
    return Verification(checks, date, platform.platform(), libraries(), against_r.r_versions())


def _verdict(passed: bool) -> str:
    return "passed" if passed else "FAILED"


def _values(figure: Figure) -> tuple[str, str, str]:
    """With one digit more than the tolerance needs."""
    decimals = max(0, 1 - math.floor(math.log10(figure.tolerance))) if figure.tolerance else 0

    def written(value: float | str | None) -> str:
        return "none" if value is None else value if isinstance(value, str) else f"{value:.{decimals}f}"

    return written(figure.expected), written(figure.found), f"{figure.tolerance:g}"


def _lines(check: CheckResult) -> Iterator[str]:
    yield f"{_verdict(check.passed)}  {check.name}, against {check.source} ({len(check.figures)} figures)"
    if check.error:
        yield f"        It could not be finished. {check.error}"
    by_distance = sorted(check.figures, key=lambda figure: -figure.share_of_tolerance)
    shown = by_distance[:1] if check.passed else [figure for figure in by_distance if not figure.passed]
    for figure in shown[:_FAILURES_PRINTED]:
        expected, found, tolerance = _values(figure)
        yield f"        {figure.name}: expected {expected} ({figure.source}), found {found}, tolerance {tolerance}"
    if len(shown) > _FAILURES_PRINTED:
        yield f"        And {len(shown) - _FAILURES_PRINTED} more."
