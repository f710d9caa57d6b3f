"""Unpack a workbook within limits, before a parser sees any of it."""

import io
import re
import zipfile
from itertools import chain, pairwise
from pathlib import Path
from typing import NamedTuple

from stochlayout.files.tables.cells import Spot
from stochlayout.files.text import fault
from stochlayout.support import limits

_PIECE_END = re.compile(rb"</(\w+:)?(row|si)>")
_PICTURES = re.compile(
    r"^Pictures/|^Thumbnails/|vbaProject|/media/|/embeddings/|/pivotCacheRecords|calcChain|printerSettings"
)
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_RESULT = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^<>]*/>)\s*<(?:\w+:)?v>(?!0?<)")  # other than 0
_RECALCULATED = re.compile(rb"fullCalcOnLoad=.(1|true)")
_MERGE = re.compile(rb"<(?:\w+:)?mergeCell ref=.([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})")
# Strict OOXML differs from the usual form in its namespaces.
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument)/")


class Archive(NamedTuple):
    """A copy of a workbook with no compression left in it, and what its parser does not tell."""

    content: io.BytesIO
    formulas: bool
    never_calculated: bool  # a program wrote it, and left 0 as the result of every formula
    merges: dict[str, list[tuple[Spot, Spot]]]  # by the name of the sheet's part
    open_document: bytes | None  # the sheets of an .ods file


def unpacked(raw: bytes, path: Path) -> Archive:
    """The workbook whose file holds these bytes."""
    too_large = fault(
        path,
        f"the workbook unpacks past the limit of {limits.FILE_BYTES / 1e6:g} MB or "
        f"{limits.TABLE_CELLS} cells. Copy the plant's tables into a new one.",
    )
    copy, formulas, tags, values = io.BytesIO(), False, 0, 0
    results, recalculated, merges, open_document = False, False, {}, None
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
            if part.filename == "content.xml":  # which is parsed piece by piece, and counted by its scan
                open_document, own, tags = content, 0, tags - own // 2
            if (
                tags > limits.WORKBOOK_TAGS
                or values > limits.TABLE_CELLS
                or (own > limits.ROW_TAGS and _bulky(part, content))
            ):
                raise too_large
            formulas = formulas or bool(_FORMULA.search(content))
            results = results or (formulas and bool(_RESULT.search(content)))
            recalculated = recalculated or (
                b"fullCalcOnLoad" in content and bool(_RECALCULATED.search(content))
            )
            if b"mergeCell" in content:
                merges[part.filename] = [
                    (_spot(*each[:2]), _spot(*each[2:])) for each in _MERGE.findall(content)
                ]
            target.writestr(
                part.filename, _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", content)
            )
    return Archive(copy, formulas, recalculated and not results, merges, open_document)


def _spot(letters: bytes, number: bytes) -> Spot:
    return int(number) - 1, sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1])) - 1


def _bulky(part: zipfile.ZipInfo, content: bytes) -> bool:
    """Whether the parser would hold too much at once. Only cells and text are read piece by piece."""
    if "worksheets/" not in part.filename and "sharedStrings" not in part.filename:
        return True
    ends = chain([0], (found.end() for found in _PIECE_END.finditer(content)), [len(content)])
    return any(content.count(b"<", start, end) > limits.ROW_TAGS for start, end in pairwise(ends))
