from pathlib import Path

import pytest

from crc_core.reading import read_grid

CASES = Path(__file__).parents[1] / "cases"
PEOPLE = "".join(f"{1001 + number},{'North' if number % 2 else 'South'}\n" for number in range(8))


def test_an_exports_details_are_not_the_header():
    grid = read_grid(CASES / "meta_above_registry.csv")
    assert (grid.headers, len(grid), grid.remark_rows) == (("id", "site"), 80, 2)


@pytest.mark.parametrize("header", ["id,site", "Nummer,Ort", "Номер,Центр"])
@pytest.mark.parametrize(
    "details",
    [
        "Registry:,Diabetes\n",
        "Registre :,Diabète\nExporté le :,01/05/2024\nPar :,AB\n",
        "Study ID:,17\nRows:,8\n\n",
        "Registry:,Diabetes,Exported:,2024-05-01\n",
        "Export of the registry\nOwner:,Clinic\n",
        "Register,Diabetes\nStand,01.05.2024\n",
        "Register,Diabetes\nOwner,Clinic\n\n",
        "# made by export, version two\n",
    ],
)
def test_details_in_any_language_are_skipped(details, header):
    grid = read_grid(f"{details}{header}\n{PEOPLE}".encode())
    assert (grid.headers, len(grid)) == (tuple(header.split(",")), 8)


@pytest.mark.parametrize("details", ["Registry export\n", "Exported: 1 May\n", "Registry:,Diabetes\n"])
def test_details_above_a_single_column(details):
    assert read_grid(f"{details}id\n1\n2\n3\n".encode()).text_columns() == {"id": ["1", "2", "3"]}


@pytest.mark.parametrize(
    "written",
    [
        f"PATNO,SITE\nunknown,East\n{PEOPLE}",
        f"id,site\nParticipant number,Which clinic?\n{PEOPLE}",
        f"PATNO,SITE\nPatient ID,Site name\n{PEOPLE}",
        f"Number:,Site:\n{PEOPLE}",
        f"PATNO,SITE\n{PEOPLE}\nPATNO,SITE\n{PEOPLE}",
        f"PATNO,SITE\n{PEOPLE}\nid,clinic\n{PEOPLE}",
        "name,age\nAnn,34\nBob,unknown\nCy,40\nDi,51\n",
        "who\nAnn\nBob\nP1\nP2\nP3\n",
    ],
)
def test_the_first_row_stays_the_header_where_a_lower_one_would_lose_rows(written):
    assert read_grid(written.encode()).headers == tuple(written.splitlines()[0].split(","))
