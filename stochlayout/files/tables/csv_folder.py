"""A folder with one CSV file for each table."""

import csv
import io
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from stochlayout.files.atomic import replacing
from stochlayout.files.tables.cells import Page, Sheet
from stochlayout.files.tables.columns import TABLES
from stochlayout.files.tables.words import is_remark
from stochlayout.files.text import decode, fault, read_bytes, reason
from stochlayout.support import limits

_DELIMITERS = "\t;|,"  # a comma last, since it is also a decimal mark
_FORMULA = ("=", "+", "-", "@", "'")  # a spreadsheet runs text that starts so, unless an apostrophe leads


def table_files(folder: Path) -> list[Path]:
    """The files that hold the tables of a folder, without notes, hidden files and lock files."""
    try:
        paths = [path for path in folder.iterdir() if path.suffix.lower() in (".csv", ".tsv")]
        return sorted(p for p in paths if p.name[0] not in ".~" and not is_remark(p.stem) and p.is_file())
    except OSError as error:
        raise fault(folder, f"it cannot be read: {reason(error)}.") from None


def read_folder(folder: Path, encoding: str | None = None) -> list[Sheet]:
    """The sheets of a folder, or the one sheet of a CSV file."""
    paths, sheets, size, cells = table_files(folder) if folder.is_dir() else [folder], [], 0, 0
    if not paths:
        raise fault(folder, "this folder has no CSV files. Name a plant file, or a folder of its tables.")
    if len(paths) > limits.SHEETS:
        raise fault(folder, f"the folder is past the limit of {limits.SHEETS} tables.")
    for path in paths:
        raw = read_bytes(path)
        size += len(raw)
        if size > limits.FILE_BYTES:
            raise fault(folder, f"the tables are past the limit of {limits.FILE_BYTES / 1e6:g} MB.")
        text = decode(raw, path, encoding).lstrip("\ufeff").removesuffix("\x1a")
        if fenced := re.fullmatch(r"\s*```\w*([\r\n].*?)```\s*", text, re.DOTALL):  # pasted from a chat
            text = fenced[1]
        if declared := re.match(r'"?sep=([^"\r\n])"?[ ,;]*(\r\n|\r|\n)', text, re.IGNORECASE):
            text = text[declared.end() :]
        sheet = Sheet(path.stem, str(path), declared[1] if declared else _delimiter(text))
        if sum(map(text.count, (sheet.delimiter, "\n", "\r"))) > limits.CSV_CELLS:
            raise fault(path, f"the file is past the limit of {limits.CSV_CELLS} cells, filled or empty.")
        for number, values in enumerate(_records(text, sheet.delimiter, path)):
            cells += sheet.add(number, map(_unguarded, values))
            if cells > limits.TABLE_CELLS:
                raise fault(path, f"the tables are past the limit of {limits.TABLE_CELLS} filled cells.")
        sheets.append(sheet)
    own = [path for path in folder.glob("*.[cCtT][sS][vV]") if is_remark(path.stem)][: limits.SHEETS]
    return sheets + [Sheet(path.stem, str(path)) for path in sorted(own)]


def _delimiter(text: str) -> str:
    """The delimiter that stands, outside quotes, in the most lines."""
    lines = re.sub(r'(?<![^\s,;|])"[^"]*(?:""[^"]*)*"', "", text[:200_000]).splitlines()[:200]
    counts = {mark: sum(mark in line for line in lines) for mark in _DELIMITERS}
    return max(counts, key=counts.__getitem__) if any(counts.values()) else ","


def _records(text: str, delimiter: str, path: Path) -> Iterator[list[str]]:
    # The mark after the end is swallowed only by a quote that is never closed.
    lines = io.StringIO(f"{text}\n\x1a", newline="")
    reader, start = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " "), 1
    try:
        for values in reader:
            if values == ["\x1a"]:
                continue
            if values and values[-1].endswith("\n\x1a"):
                raise fault(path, "a quote opens here and is never closed. Close or remove it.", start)
            start = reader.line_num + 1
            yield values
    except csv.Error as error:
        raise fault(path, f"this is not valid CSV: {error}. Check its quotes.", start) from None


def _unguarded(text: str) -> str:
    if text.startswith("'") and text[1:].startswith(_FORMULA):
        return text[1:]
    # Exports keep leading zeros with ="007".
    return text[2:-1] if text.startswith('="') and text.endswith('"') and text.count('"') == 2 else text


def guarded(value: Any) -> Any:
    """The value as a CSV file holds it, so that no spreadsheet runs text as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA) else value


def write_folder(pages: list[Page], folder: Path) -> None:
    """Write the tables in place of those of an earlier plant. None is replaced until all are written."""
    earlier = table_files(folder) if folder.is_dir() else []
    for path in earlier:
        if path.name.removesuffix(".csv") not in {*TABLES, *(page.title for page in pages)}:
            raise fault(
                folder, f"it holds {path.name}, which would be read with the plant. Use a new folder."
            )
    with ExitStack() as drafts:
        for page in pages:
            text = io.StringIO()
            csv.writer(text).writerows(map(guarded, row) for row in page.rows)
            content = text.getvalue()
            file = drafts.enter_context(replacing(folder / f"{page.title}.csv"))
            # Excel takes a file for UTF-8 only by its byte-order mark.
            file.write(content.encode("ascii" if content.isascii() else "utf-8-sig"))
            file.flush()
            os.fsync(file.fileno())  # now, so that the tables then change places in one instant
    for path in earlier:
        if path.stem not in {page.title for page in pages}:
            try:
                path.unlink()
            except OSError as error:
                raise fault(
                    path, f"this table of an earlier plant remains: {reason(error)}. Remove it."
                ) from None
