"""The container of an .xls file: streams kept as chains of sectors, as in Microsoft's [MS-CFB]."""

from collections.abc import Collection, Sequence
from struct import iter_unpack, unpack_from

COMPOUND_SIGNATURE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"

_LAST_SECTOR = 0xFFFFFFFA
_SMALL_SECTOR_BYTES = 64
_ENTRY = "<64sH50xII4x"


def compound_streams(content: bytes, names: Collection[str]) -> dict[str, bytes]:
    """Those of the named streams that the file has. Names are in lower case."""
    sector_bytes = 1 << unpack_from("<H", content, 30)[0]
    directory, _, smallest_large, small_table, _, more_tables = unpack_from("<6I", content, 48)
    sectors = memoryview(content)[sector_bytes:]

    def sector(number: int) -> memoryview:
        return sectors[number * sector_bytes :][:sector_bytes]

    table_sectors = _numbers(content[76:512])
    for _ in range(len(content) // sector_bytes):
        if more_tables > _LAST_SECTOR or not sector(more_tables):
            break
        *more, more_tables = _numbers(sector(more_tables))
        table_sectors += more
    table = _numbers(b"".join(sector(number) for number in dict.fromkeys(table_sectors) if number <= _LAST_SECTOR))

    def large(start: int) -> bytes:
        return _chain(sectors, sector_bytes, table, start)

    listing = large(directory)
    entries = list(iter_unpack(_ENTRY, listing[: len(listing) // 128 * 128]))
    streams: dict[str, bytes] = {}
    for written_name, name_bytes, start, size in entries[1:]:
        name = written_name[: max(name_bytes - 2, 0)].decode("utf-16-le", "replace").lower()
        if name in names and name not in streams:
            if size >= smallest_large:
                streams[name] = large(start)[:size]
            else:
                small_sectors = memoryview(large(entries[0][2]))
                streams[name] = _chain(small_sectors, _SMALL_SECTOR_BYTES, _numbers(large(small_table)), start)[:size]
    return streams


def _chain(sectors: memoryview, sector_bytes: int, following: Sequence[int], number: int) -> bytes:
    visited: dict[int, memoryview] = {}
    while number < len(following) and number not in visited:
        visited[number] = sectors[number * sector_bytes :][:sector_bytes]
        number = following[number]
    return b"".join(visited.values())


def _numbers(content: bytes | memoryview) -> list[int]:
    return list(unpack_from(f"<{len(content) // 4}I", content))
