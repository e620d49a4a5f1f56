"""Files of the statistical packages SPSS, Stata and SAS."""

import io
import re
from typing import Any

from crc_core.reading import limits
from crc_core.reading.formats.stored_cells import grid_of_values
from crc_core.reading.grid import Grid

_SIGNATURES = {
    "sav": rb"\$FL[23]",
    "dta": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01",
    "sas7bdat": rb"\x00{12}\xc2\xea\x81\x60",
    "xport": rb"HEADER RECORD\*{7}LIB",
    "por": rb"(?s).{40,160}ASCII SPSS PORT FILE",
}


def package_format(content: bytes) -> str | None:
    return next((name for name, start in _SIGNATURES.items() if re.match(start, content[:200])), None)


def read_package_file(content: bytes, file_format: str, encoding: str | None) -> Grid:
    """Values that the file declares missing become blanks, and labelled values their labels."""
    import pyreadstat

    def read(**options: Any) -> Any:
        if encoding and file_format != "por":
            options["encoding"] = encoding
        return getattr(pyreadstat, f"read_{file_format}")(io.BytesIO(content), output_format="dict", **options)

    _, metadata = read(metadataonly=True)
    limits.check_shape(metadata.number_rows or 0, metadata.number_columns, stored=True)
    columns, metadata = read()
    labels = [metadata.variable_value_labels.get(name, {}) for name in columns]
    return grid_of_values(list(columns), list(columns.values()), value_labels=labels)
