"""Find a table's headings among title rows, and take its rows without totals and footnotes."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from stochlayout.files.tables.cells import Cell, Row, Sheet, Unreadable
from stochlayout.files.tables.column import Column
from stochlayout.files.tables.figures import is_absent, is_number
from stochlayout.files.tables.findings import some
from stochlayout.files.tables.headings import Extra, Field, field_of, fields_of, heading_row, near_miss
from stochlayout.files.tables.merged import origin
from stochlayout.files.tables.shares import SHARES, as_shares
from stochlayout.files.tables.units import unit_in
from stochlayout.files.tables.words import DASHES, UNITS_LABELS, is_total, key

_SENTENCE = re.compile(r": |\S \S+ \S+ \S")
_COUNT = re.compile(r"[-+.,]*\d")
_NO_COUNT = re.compile(r"%|\b(kg|lbs?|t)\b", re.IGNORECASE)
_UNIT = re.compile(r"\([^()\d]*\)|\[[^\[\]\d]*\]")

Record = dict[Field, Cell]


class Block(NamedTuple):
    """One table of a sheet. `rest` is what stands below it, from the title of the next table on.

    `rows` has the whole row of each record, and `unread` the headings of the columns that are skipped.
    """

    headings: dict[Field, Cell]
    records: list[Record]
    rest: list[Row]
    rows: list[Row]
    unread: list[Cell]


def block_of(
    sheet: Sheet, columns: tuple[Column, ...], extra: Extra = lambda cell: None, rows: list[Row] | None = None
) -> Block:
    """The first table in the sheet, or in some of its `rows`. `extra` reads headings beyond `columns`."""
    rows = sheet.rows if rows is None else rows
    top = _top(rows, columns, extra)
    for row in rows[:top]:
        row[0].skip("titles")
    end = _end(rows, top, columns)
    lines = list(body(rows, top, end))
    headings = fields_of(rows[top], lines, columns, extra)
    fields = {cell.column: field for field, cell in headings.items()}
    sheet.units |= {cell.column: cell for cell in headings.values()}
    naming = columns[0].key
    if lines and lines[0] is rows[top + 1] and _are_units(lines, headings.get(naming), naming == "setting"):
        lines[0][0].skip("units")
        sheet.units |= {cell.column: cell for cell in lines.pop(0) if cell.text not in DASHES}
    names = {column.key: column.heading for column in columns}
    for field, cell in headings.items():
        sheet.columns[cell.text] = names[field] if isinstance(field, str) else " ".join(field)
    headed = {cell.column for cell in rows[top] if origin(cell)[1] == cell.column}
    unread = [cell for cell in rows[top] if cell.column in headed and cell.column not in fields]
    block, strays = Block(headings, [], rows[end:], [], unread), dict[int, Cell]()
    for row in lines:
        for cell in row:
            if cell.column not in headed and not cell.is_copy:
                strays.setdefault(cell.column, cell)
        if record := {fields[cell.column]: cell for cell in row if cell.column in fields}:
            block.records.append(record)
            block.rows.append(row)
            for cell in record.values() if sheet.merged else ():
                _note_merged(cell, fields)
    for cell in strays.values():
        if cell.column < rows[top][0].column or cell.column > max(headed, default=0) + 1:
            cell.skip("columns without a heading")
            cell.warn("this column has no heading and is not read.")
        else:
            cell.fault(
                f"{cell.shown} stands under no heading. Add one, or check the row for a stray delimiter."
            )
    _skip_namesakes(block)
    _take_shares(block)
    return block


def _skip_namesakes(block: Block) -> None:
    """An `area` or a `batch` with no figure at all is a name, and a `load` in hours is work."""
    for field in block.headings.keys() & {"area", "batch", "load"}:
        heading, cells = block.headings[field], [r[field] for r in block.records if field in r]
        cells = [cell for cell in cells if not is_absent(cell)]
        worded = cells and not any(isinstance(c.value, Unreadable) or _COUNT.match(c.text) for c in cells)
        unit = heading.sheet.units[heading.column].text
        if worded or (field == "load" and (unit_in(unit, "time").time or _NO_COUNT.search(unit))):
            heading.skip("columns")
            heading.warn(
                f"the column {heading.shown} holds no {'figures' if worded else 'units'}, and is not read."
            )
            del heading.sheet.columns[heading.text]
            for record in (*block.records, block.headings):
                record.pop(field, None)


def _take_shares(block: Block) -> None:
    for field, heading in block.headings.items():
        if (name := field if isinstance(field, str) else field[0]) in SHARES:
            records = [record for record in block.records if field in record]
            for record, cell in zip(
                records, as_shares([r[field] for r in records], heading, name), strict=True
            ):
                record[field] = cell


def _top(rows: list[Row], columns: tuple[Column, ...], extra: Extra) -> int:
    if (top := heading_row(rows, columns, extra)) is not None:
        return top
    for position, row in enumerate(rows[:10]):
        if any(near_miss(cell, columns[:1]) for cell in row):
            return position
    widest, wanted = max(rows[:10], key=len), columns[0].heading
    raise widest[0].refusal(
        f"no row has the heading {wanted!r}; this one has {some([cell.shown for cell in widest])}. Add "
        f"headings such as {', '.join(column.heading for column in columns[:4])}, or say what yours mean, "
        f"as in --heading {f'{widest[0].text[:60]}={wanted}'!r}."
    )


def _are_units(lines: list[Row], first: Cell | None, of_settings: bool) -> bool:
    """Whether the first line names nothing, and has words where the next ones have figures."""
    row = [cell for cell in lines[0] if not cell.is_copy]
    if all(_UNIT.fullmatch(cell.text) for cell in row):
        return True
    name = next((cell.text for cell in row if first and cell.column == first.column), "")
    if not name and all(cell.text in DASHES for cell in row):
        return True
    label = key(name) in UNITS_LABELS and name[0] != '"' and not row[0].sheet.conventions.first_release
    label = label and not (of_settings and key(name) == "name")  # which is a setting
    if (key(name) and not label) or any(map(is_number, row)):
        return False
    figures = {cell.column for line in lines[1:20] for cell in line if is_number(cell)}
    return any(cell.column in figures and cell.text not in (name, *DASHES) for cell in row)


def _note_merged(cell: Cell, fields: dict[int, Field]) -> None:
    if cell.is_copy and is_number(cell) and fields[cell.column] not in ("product", "period", "step", "name"):
        row, column = origin(cell)
        cell._replace(row=row, column=column).warn(
            f"{cell.shown} stands in merged cells, and is taken for each of them. If it is their total, "
            "unmerge them and give each its share.",
            "merged",
        )


def records_of(sheet: Sheet, columns: tuple[Column, ...], extra: Extra = lambda cell: None) -> Block:
    """The one table of a sheet."""
    block = block_of(sheet, columns, extra)
    leave(block.rest)
    return block


def leave(rest: list[Row]) -> None:
    """Say that further tables on a sheet are not read."""
    if rest:
        rest[0][0].skip("all from")
        rest[0][0].warn("another table starts here. It is not read, nor is anything below it.")


def body(rows: list[Row], top: int, end: int) -> Iterator[Row]:
    """The rows under the headings, without totals, remarks, repeated headings and footnotes."""
    headings = [cell.text for cell in rows[top]] if top >= 0 else []
    last = end
    while last > top + 1 and len(rows[last - 1]) == 1 and _SENTENCE.search(rows[last - 1][0].text[:200]):
        last -= 1
    while last < end and rows[last][0].row == rows[last - 1][0].row + 1:
        last += 1  # only what stands apart is a footnote
    if last < end:
        rows[last][0].skip("footnotes")
        rows[last][0].warn(f"{rows[last][0].shown} is taken for a footnote and is not read.")
    for row in rows[top + 1 : last]:
        if len(row) == 1 and row[0].text.startswith("# "):
            row[0].skip("remarks")
        elif is_total(row[0]):
            row[0].skip("totals")
        elif [cell.text for cell in row] == headings:
            row[0].skip("repeated headings")
        else:
            yield row


def _end(rows: list[Row], top: int, columns: tuple[Column, ...]) -> int:
    """Where the next table starts: at new headings after an empty row, or at their title."""
    gap, headings = None, [cell.text for cell in rows[top]]
    for position in range(top + 1, len(rows)):
        row = rows[position]
        if row[0].row > rows[position - 1][0].row + 1 and (gap is None or position > gap + 2):
            gap = position
        if gap is not None and len(row) > 1:
            repeated = gap == position and [cell.text for cell in row] == headings
            ours = key(row[0].text) in map(
                key, (columns[0].key, *columns[0].headings.split(","), headings[0])
            )
            heads = field_of(row[0], columns) == columns[0].key and (ours or not any(map(is_number, row)))
            if heads and not repeated:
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
