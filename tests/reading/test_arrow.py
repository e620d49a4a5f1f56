"""The reader's operations on columns of text."""

import pytest

from crc_core.reading import arrow


@pytest.mark.parametrize("pad", arrow.PADDING, ids=ascii)
def test_one_padded_cell_among_plain_ones_is_trimmed(pad):
    cells = arrow.texts(["A", "", f"{pad}B", "C", f"D{pad}"])
    assert arrow.trimmed(cells).to_pylist() == ["A", "", "B", "C", "D"]
    assert arrow.trimmed(cells[2:4]).to_pylist() == ["B", "C"]
    assert arrow.trimmed(cells[3:]).to_pylist() == ["C", "D"]


@pytest.mark.parametrize("cells", [[], ["", ""], ["1.5", "Drug A", "é"]])
def test_cells_without_padding_are_kept(cells):
    assert arrow.trimmed(arrow.texts(cells)).to_pylist() == cells
