"""Unpack a workbook within limits, before a parser sees any of it."""

import io
import re
import zipfile
from itertools import chain, pairwise
from pathlib import Path

from stochlayout.files.text import fault, read_bytes
from stochlayout.support import limits

_PIECE_END = re.compile(rb"</(\w+:)?(row|si)>")
_PICTURES = re.compile(r"/media/|/embeddings/|/pivotCacheRecords|calcChain|printerSettings")
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")


def unpacked(path: Path) -> tuple[io.BytesIO, bool]:
    """A copy of the workbook with no compression left in it, and whether it has formulas."""
    raw = read_bytes(path)
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise fault(path, "this workbook has a password or the old .xls form. Save it as a plain .xlsx file.")
    too_large = fault(
        path,
        f"the workbook unpacks past the limit of {limits.FILE_BYTES / 1e6:g} MB or "
        f"{limits.TABLE_CELLS} cells. Copy the plant's tables into a new one.",
    )
    copy, formulas, tags, values = io.BytesIO(), False, 0, 0
    if raw.count(b"PK\x01\x02") > limits.WORKBOOK_PARTS:
        raise too_large
    with zipfile.ZipFile(io.BytesIO(raw)) as source, zipfile.ZipFile(copy, "w") as target:
        parts = [part for part in source.infolist() if not _PICTURES.search(part.filename)]
        if sum(part.file_size for part in parts) > limits.FILE_BYTES:
            raise too_large
        for part in parts:
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile  # other methods unpack without a bound
            with source.open(part) as file:
                content = file.read(part.file_size)  # no more than it declares, whatever it holds
            if b"<!DOCTYPE" in content.replace(b"\0", b""):
                raise fault(path, "the workbook defines XML entities, which are not read. Save it afresh.")
            own = content.count(b"<") - content.count(b"</")
            tags, values = tags + own, values + content.count(b"v>") // 2 + content.count(b"is>") // 2
            if (
                tags > limits.WORKBOOK_TAGS
                or values > limits.TABLE_CELLS
                or (own > limits.ROW_TAGS and _bulky(part, content))
            ):
                raise too_large
            formulas = formulas or bool(_FORMULA.search(content))
            target.writestr(part.filename, content)
    return copy, formulas


def _bulky(part: zipfile.ZipInfo, content: bytes) -> bool:
    """Whether the parser would hold too much at once. Only cells and text are read piece by piece."""
    if "worksheets/" not in part.filename and "sharedStrings" not in part.filename:
        return True
    ends = chain([0], (found.end() for found in _PIECE_END.finditer(content)), [len(content)])
    return any(content.count(b"<", start, end) > limits.ROW_TAGS for start, end in pairwise(ends))
