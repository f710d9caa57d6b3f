"""Find a table's headings among title rows, and take its rows without totals and footnotes."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from stochlayout.files.tables.cells import Cell, Row, Sheet
from stochlayout.files.tables.columns import Column
from stochlayout.files.tables.words import is_remark, is_total, key
from stochlayout.support.errors import suggest

_SEARCHED = 50  # filled rows, for the headings
_SENTENCE = re.compile(r": |\S \S+ \S+ \S")
_UNIT = re.compile(r"\([^()\d]*\)|\[[^\[\]\d]*\]")

# A column's key, and with it the period or step that a heading such as `capacity 2` adds.
Field = str | tuple[str, str]
Record = dict[Field, Cell]
Extra = Callable[[Cell], Field | None]


class Block(NamedTuple):
    """One table of a sheet. `rest` is what stands below it, from the title of the next table on."""

    headings: dict[Field, Cell]
    records: list[Record]
    rest: list[Row]


@cache
def spellings(columns: tuple[Column, ...]) -> dict[str, str]:
    """The key of the column that each heading stands for."""
    known = {key(column.key): column.key for column in columns}
    return known | {
        key(each): column.key for column in columns for each in column.headings.split(",") if each
    }


def field_of(cell: Cell, columns: tuple[Column, ...]) -> str | None:
    """The key of the column that a cell heads, if any."""
    word, known = key(cell.text).replace("utilisation", "utilization"), spellings(columns)
    return known.get(word) or known.get(word.removesuffix("id"))


def numbered(cell: Cell, columns: tuple[Column, ...], keys: Sequence[str]) -> Field | None:
    """The field of a heading such as `step 3`, if it numbers one of the `keys`."""
    found = re.fullmatch(r"(\D+?)(?:period)?(\d{1,6})", key(cell.text))
    if found and (field := spellings(columns).get(found[1])) in keys:
        return str(field), str(int(found[2]))
    return None


def heading_row(rows: list[Row], columns: tuple[Column, ...], extra: Extra = lambda cell: None) -> int | None:
    """The position of the row that has the first column's heading and the most others."""
    scores = {}
    for position, row in enumerate(rows[:_SEARCHED]):
        if any(field_of(cell, columns) == columns[0].key for cell in row):
            known = sum(bool(field_of(cell, columns) or extra(cell)) for cell in row)
            scores[position] = known, len(row) > 1
            if known > 1:
                break
    return max(scores, key=scores.__getitem__, default=None)


def block_of(
    sheet: Sheet, columns: tuple[Column, ...], extra: Extra = lambda cell: None, rows: list[Row] | None = None
) -> Block:
    """The first table in the sheet, or in some of its `rows`. `extra` reads headings beyond `columns`."""
    rows = sheet.rows if rows is None else rows
    top = heading_row(rows, columns, extra)
    if top is None:
        wanted = ", ".join(column.heading for column in columns[:4])
        raise rows[0][0].refusal(f"no row has the heading {columns[0].heading!r}. Add headings: {wanted}.")
    headings = _headings(rows[top], columns, extra)
    fields = {cell.column: field for field, cell in headings.items()}
    headed = {cell.column for cell in rows[top]}
    end, records, strays = _end(rows, top, columns), [], dict[int, Cell]()
    for row in body(rows, top, end):
        for cell in row:
            if cell.column not in headed:
                strays.setdefault(cell.column, cell)
        if record := {fields[cell.column]: cell for cell in row if cell.column in fields}:
            records.append(record)
    for cell in strays.values():
        if cell.column < rows[top][0].column:
            cell.warn("this column has no heading and is not read.")
        else:
            cell.fault(
                f"{cell.shown} stands under no heading. Add one, or check the row for a stray delimiter."
            )
    return Block(headings, records, rows[end:])


def records_of(sheet: Sheet, columns: tuple[Column, ...], extra: Extra = lambda cell: None) -> Block:
    """The one table of a sheet."""
    block = block_of(sheet, columns, extra)
    leave(block.rest)
    return block


def leave(rest: list[Row]) -> None:
    """Say that further tables on a sheet are not read."""
    if rest:
        rest[0][0].warn("another table starts here. It is not read, nor is anything below it.")


def body(rows: list[Row], top: int, end: int) -> Iterator[Row]:
    """The rows under the headings, without units, totals, remarks, repeated headings and footnotes."""
    headings = [cell.text for cell in rows[top]]
    last = end
    while last > top + 1 and len(rows[last - 1]) == 1 and _SENTENCE.search(rows[last - 1][0].text[:200]):
        last -= 1
    while last < end and rows[last][0].row == rows[last - 1][0].row + 1:
        last += 1  # only what stands apart is a footnote
    if last < end:
        rows[last][0].warn(f"{rows[last][0].shown} is taken for a footnote and is not read.")
    for row in rows[top + 1 : last]:
        remark = len(row) == 1 and row[0].text.startswith("# ")
        units = row is rows[top + 1] and all(_UNIT.fullmatch(cell.text) for cell in row)
        if not (units or remark or is_total(row[0]) or [cell.text for cell in row] == headings):
            yield row


def _headings(row: Row, columns: tuple[Column, ...], extra: Extra) -> dict[Field, Cell]:
    found: dict[Field, Cell] = {}
    for cell in row:
        field = field_of(cell, columns)
        if field is None and (is_remark(cell.text) or is_total(cell)):
            continue
        if not (known := field or extra(cell)):
            hint = suggest(cell.text, (column.heading for column in columns))
            cell.fault(f"the column {cell.shown} is unknown. {hint} A heading that starts with # is skipped.")
        elif known in found:
            cell.fault(f"the column {cell.shown} says the same as {found[known].shown}. Remove one.")
        else:
            found[known] = cell
    return found


def _end(rows: list[Row], top: int, columns: tuple[Column, ...]) -> int:
    """Where the next table starts: at new headings after an empty row, or at their title."""
    gap, headings = None, [cell.text for cell in rows[top]]
    for position in range(top + 1, len(rows)):
        row = rows[position]
        if row[0].row > rows[position - 1][0].row + 1 and (gap is None or position > gap + 2):
            gap = position
        if gap is not None and len(row) > 1:
            repeated = gap == position and [cell.text for cell in row] == headings
            if field_of(row[0], columns) == columns[0].key and not repeated:
                return gap
            gap = None
    return len(rows)


def carried(records: list[Record], field: str) -> Iterator[Record]:
    """The records, in which an empty `field` repeats the one above, as under a merged cell."""
    above = None
    for record in records:
        above = record.get(field, above)
        if above is None:
            next(iter(record.values())).fault(f"this row has no {field}. Add it.")
        else:
            yield {field: above} | record


def in_order(record: Record, field: str) -> dict[int, Cell]:
    """The cells of the columns `field 1`, `field 2` and so on, by their numbers."""
    cells = {int(each[1]): cell for each, cell in record.items() if each[0] == field and len(each) == 2}
    return dict(sorted(cells.items()))
