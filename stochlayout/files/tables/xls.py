"""What must be known of an Excel 97 workbook before python-calamine expands it, and what that leaves out."""

import io
import struct
from collections.abc import Iterator

from stochlayout.files.tables.first_pass import FirstPass
from stochlayout.support import limits

# The numbers of the records, as in [MS-XLS].
_END, _CONTINUE, _PASSWORD, _SHEET, _TEXTS, _DIMENSIONS, _MERGES = 0x0A, 0x3C, 0x2F, 0x85, 0xFC, 0x200, 0xE5
_FORMULA, _TRUTH_OR_ERROR, _SHARED_TEXT, _NUMBERS = 0x06, 0x205, 0xFD, 0xBD
_CELLS = {_FORMULA, _TRUTH_OR_ERROR, _SHARED_TEXT, _NUMBERS, 0x203, 0x204, 0x27E, 0xD6}


def scan_xls(raw: bytes, scan: FirstPass) -> None:
    """Count the cells, and note merges, errors and formulas without results. Damage raises any error."""
    from olefile import OleFileIO

    with OleFileIO(io.BytesIO(raw)) as file:
        name = "Workbook" if file.exists("Workbook") else "Book"
        if file.get_size(name) > len(raw):
            raise ValueError(name)
        stream = file.openstream(name).read()
    starts, texts, last = [], list[bytes](), 0
    for kind, body in _records(stream, 0):
        last = last if kind == _CONTINUE else kind
        if kind == _PASSWORD:
            raise ValueError(kind)
        if kind == _SHEET:
            starts.append(struct.unpack_from("<I", body)[0])
        elif last == _TEXTS:
            texts.append(body)
    lengths = list(_lengths(texts))
    for start in starts:
        scan.start_sheet()
        for kind, body in _records(stream, start):
            scan.weigh(0.01)
            if kind in _CELLS:
                _cell(kind, body, lengths, scan)
            elif kind == _DIMENSIONS:  # room is set aside for as many cells as this declares
                top, bottom, _, right = struct.unpack_from("<IIHH" if len(body) > 10 else "<HHHH", body)
                scan.require(top <= bottom and (bottom - top) * right <= limits.FILE_VALUES)
            elif kind == _MERGES:
                scan.merges[-1] += [((t, a), (b, z)) for t, b, a, z in struct.iter_unpack("<4H", body[2:])]


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        if kind == _END:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _cell(kind: int, body: bytes, lengths: list[int], scan: FirstPass) -> None:
    row, column = struct.unpack_from("<HH", body)
    cells = (len(body) - 6) // 6 if kind == _NUMBERS else 1
    length = lengths[struct.unpack_from("<I", body, 6)[0]] if kind == _SHARED_TEXT else 0
    scan.fill(row, column + cells - 1, cells + length // 100)
    special = kind == _FORMULA and body[12:14] == b"\xff\xff"  # the result is no number
    if (kind == _TRUTH_OR_ERROR and body[7]) or (special and body[6] == 2):
        scan.error(row, column)
    elif kind == _FORMULA:
        scan.formula(
            row, column, body[6] != 3 if special else any(body[6:14]), not (special and body[6] == 3)
        )


def _lengths(parts: list[bytes]) -> Iterator[int]:
    """The length of each shared text. One that runs into the next record states its width again there."""
    part, at = 0, 8
    while part < len(parts):
        if at >= len(parts[part]):
            part, at = part + 1, at - len(parts[part])
            continue
        left, flags = struct.unpack_from("<HB", parts[part], at)
        yield left
        at, after = at + 3, 0
        for bit, form, size in ((8, "<H", 4), (4, "<I", 1)):  # formatting and phonetics follow the letters
            if flags & bit:
                after += size * struct.unpack_from(form, parts[part], at)[0]
                at += struct.calcsize(form)
        while left > (room := (len(parts[part]) - at) // (width := 1 + (flags & 1))):
            left, part, at = left - room, part + 1, 1
            flags = parts[part][0]
        at += left * width + after
