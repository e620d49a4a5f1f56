"""Small writers of formats for which the tests have no library, each after its published layout."""

import io
import struct
import zipfile
from xml.sax.saxutils import escape

import pyarrow as pa
import pyarrow.parquet


def zipped(parts, method=zipfile.ZIP_DEFLATED):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return out.getvalue()


def parts_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def parquet(columns, **options):
    out = io.BytesIO()
    pyarrow.parquet.write_table(pa.table(columns), out, **options)
    return out.getvalue()


def ods_cell(value, times=1):
    start = f'<table:table-cell table:number-columns-repeated="{times}"'
    if value == "":
        return start + "/>"
    if isinstance(value, str):
        return f'{start} office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'
    kind, number = value if isinstance(value, tuple) else ("float", value)
    return f'{start} office:value-type="{kind}" office:value="{number}"/>'


def ods_row(cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'


def ods(*sheets):
    """Each sheet is a list of rows from `ods_row`."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    tables = "".join(f'<table:table table:name="S{n}">{"".join(rows)}</table:table>' for n, rows in enumerate(sheets))
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content {spaces}>{body}</office:document-content>",
        }
    )


def xls(cells):
    """`cells` maps (row, column) to text, a number, ("percentage", number) or ("error", code)."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def start(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    def text(value, length="H"):
        return struct.pack(f"<{length}B", len(value), 1) + value.encode("utf-16-le")

    def cell(place, value):
        kind, number = value if isinstance(value, tuple) else ("", value)
        head = struct.pack("<HHH", *place, kind == "percentage")
        if isinstance(value, str):
            return record(0x204, head + text(value))
        if kind == "error":
            return record(0x205, head + bytes([number, 1]))
        return record(0x203, head + struct.pack("<d", number))

    def book(sheet_start):
        styles = b"".join(record(0xE0, struct.pack("<HH16x", 0, number)) for number in (0, 164))
        sheet = record(0x85, struct.pack("<IH", sheet_start, 0) + text("S", "B"))
        return start(5) + record(0x41E, struct.pack("<H", 164) + text("0.0%")) + styles + sheet + record(0x0A)

    stream = book(len(book(0))) + start(0x10) + b"".join(cell(*item) for item in sorted(cells.items())) + record(0x0A)
    return compound("Workbook", stream)


def compound(name, stream):
    """One stream of under 60 kB, after a sector for the table of sectors and one for the directory."""
    end, free = 0xFFFFFFFE, 0xFFFFFFFF
    count = max(8, -(-len(stream) // 512))

    def entry(name, kind, child, start, size):
        written = (name + "\0").encode("utf-16-le")
        return struct.pack("<64sHBB3I36xIQ", written, len(written), kind, 1, free, free, child, start, size)

    head = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack("<16x5H6x", 0x3E, 3, 0xFFFE, 9, 6)
    head += struct.pack("<10I", 0, 1, 1, 0, 4096, end, 0, end, 0, 0)
    table = struct.pack(f"<{count + 2}I", 0xFFFFFFFD, end, *range(3, count + 2), end)
    directory = entry("Root Entry", 5, 1, end, 0) + entry(name, 2, free, 2, 512 * count)
    sectors = (head.ljust(512, b"\xff"), table.ljust(512, b"\xff"), directory.ljust(512, b"\0"))
    return b"".join(sectors) + stream.ljust(512 * count, b"\0")


def xlsb(cells):
    """Takes the same cells as `xls`."""

    def seven_bits(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + seven_bits(number >> 7)

    def record(kind, body=b""):
        return seven_bits(kind) + seven_bits(len(body)) + body

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    def cell(place, value):
        kind, number = value if isinstance(value, tuple) else ("", value)
        row, head = record(0, struct.pack("<I21x", place[0])), struct.pack("<II", place[1], kind == "percentage")
        if isinstance(value, str):
            return row + record(6, head + text(value))
        if kind == "error":
            return row + record(3, head + bytes([number]))
        return row + record(5, head + struct.pack("<d", number))

    def style(number):
        return record(47, struct.pack("<HH12x", 0, number))

    book = record(156, struct.pack("<II", 0, 1) + text("rId1") + text("S")) + record(144) + record(157, bytes(26))
    styles = record(626, struct.pack("<I", 1)) + style(0) + record(617, struct.pack("<I", 2)) + style(0) + style(10)
    rows = b"".join(cell(*item) for item in sorted(cells.items()))
    schemas = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = '<Relationships><Relationship Id="rId1" Type="' + schemas + '/{}" Target="{}"/></Relationships>'
    return zipped(
        {
            "_rels/.rels": link.format("officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": book,
            "xl/_rels/workbook.bin.rels": link.format("worksheet", "worksheets/sheet1.bin"),
            "xl/styles.bin": styles,
            "xl/worksheets/sheet1.bin": record(148, bytes(16)) + record(145) + rows + record(146),
        }
    )
