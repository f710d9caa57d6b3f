"""Tables with names on both edges, in any order: from-to charts and distances."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from stochlayout.files.tables.cells import Cell, Given, Page, Plain, Row, Sheet
from stochlayout.files.tables.column import Column
from stochlayout.files.tables.columns import TABLES, TRIPS
from stochlayout.files.tables.edges import Chart, IsFigure, grid_in, is_amount, top_edge
from stochlayout.files.tables.figures import rough
from stochlayout.files.tables.headings import Field, field_of, heading_row
from stochlayout.files.tables.labels import label_in
from stochlayout.files.tables.margins import tidied
from stochlayout.files.tables.periods import period_numbers
from stochlayout.files.tables.records import Record, body, carried, records_of
from stochlayout.files.tables.summaries import drop
from stochlayout.files.tables.sums import sums_among
from stochlayout.files.tables.units import Unit, measure_in, unit_in
from stochlayout.files.tables.words import DASHES, Known, folded, key, may_be_total, name_in, spelt, unquoted
from stochlayout.support import limits
from stochlayout.support.errors import suggest

_CORNER = "from \\ to"


def charts_in(
    sheet: Sheet, known: Known, columns: tuple[Column, ...] = TRIPS, is_figure: IsFigure = is_amount
) -> list[Chart]:
    """The charts of a sheet: one, one under each title such as `period 2`, or a list with these `columns`."""
    own = re.fullmatch(r"(?:fromto|flows|trips)(?:chart)?(?:period)?(\d{1,6})", key(sheet.title))
    period = int(own[1]) if own else None
    if (records := _records(sheet, columns, is_figure)) is not None:
        return _listed(records, columns[2].key, known, period)
    blocks: list[tuple[Cell | None, list[Row]]] = [(None, [])]
    tops = {row[0].row for row in sheet.rows if row[0].text == _CORNER}
    for row in sheet.rows:
        titled = len(row) == 1 and columns is TRIPS and (row[0].text not in known or row[0].row + 1 in tops)
        label = label_in(row[0].text) if titled else None
        dated = (
            label
            and label.unit not in ("", "number")
            and not label.rest
            and (label.year or label.unit == "quarter")
        )
        if label and (
            re.fullmatch(r"period\d{1,6}", key(row[0].text))
            or (dated and row[0].column <= 1 and _apart(row, blocks[-1][1]))
        ):
            blocks.append((row[0], []))
        else:
            blocks[-1][1].append(row)
    if len(blocks) > 1 and top_edge(blocks[0][1]) is None:
        del blocks[0]  # the titles of the sheet
    titles = [title for title, _ in blocks if title]
    numbers = period_numbers(titles) if len(titles) > 1 else {}
    charts, noun = [], "location" if columns[2].key == "distance" else "machine"
    for title, rows in blocks:
        if title and not rows:
            raise title.refusal("there is no chart under this title. Add it, or remove the title.")
        chart = tidied(grid_in(rows, known, is_figure), known, noun)
        _find_unit(sheet, rows, chart, columns[2].key)
        if title and key(title.text).startswith("period"):
            period = label_in(title.text).number
        charts.append(chart._replace(period=numbers.get(title.text, period) if title else period))
    return charts


def _apart(row: Row, above: list[Row]) -> bool:
    return not above or above[-1][0].row < row[0].row - 1


def _find_unit(sheet: Sheet, rows: list[Row], chart: Chart, measure: str) -> None:
    """The unit of a chart stands in its corner, in a title or in the name of its sheet."""
    if measure == "rating" or not chart.figures:
        return
    first, labels = chart.figures[0][2].row, {cell[1:3] for cell in (*chart.down, *chart.across)}
    cells = [cell for row in rows if row[0].row < first for cell in row[:1] if cell[1:3] not in labels]
    for cell in (*reversed(cells), Cell(sheet, 0, 0, sheet.title)):
        if unit_in(re.sub(r"(?i)from\s*/\s*to", "", cell.text), measure) != Unit():
            source = cell._replace(value=re.sub(r"(?i)from\s*/\s*to", "", cell.text).strip())
            sheet.units |= dict.fromkeys({each[2].column for each in chart.figures}, source)
            return


def _records(sheet: Sheet, columns: tuple[Column, ...], is_figure: IsFigure) -> list[Record] | None:
    """The rows of a list, which is known by its headings or else by its shape: name, name, figure."""
    top = heading_row(sheet.rows, columns)
    fields = set() if top is None else {field_of(cell, columns) for cell in sheet.rows[top]}
    if "to" in fields and (columns[2].key in fields or top_edge(sheet.rows) != top):
        ends = [cell for cell in sheet.rows[top or 0] if field_of(cell, columns)]
        figures = {c.column for row in sheet.rows[(top or 0) + 1 :] for c in row if is_figure(c)}
        others = [
            c for c in sheet.rows[top or 0] if c not in ends and c.column in figures and c.text[0] != "#"
        ]
        lone = others[0] if len(others) == 1 and columns[2].key not in fields else None
        if lone:
            lone.warn(f"{lone.shown} is taken for the {columns[2].key}, as the only column of figures.")
        block = records_of(sheet, columns, lambda cell: columns[2].key if cell is lone else None)
        if columns[2].key not in block.headings:
            raise block.headings["to"].refusal(
                f"this list has no column `{columns[2].key}`. Add it, or say which it is with --heading."
            )
        return block.records
    start = next((at for at, row in enumerate(sheet.rows) if len(row) > 1), 0)
    first = sheet.rows[start]
    headed = not is_figure(first[-1])
    lines = [row for row in sheet.rows[start + headed :] if len(row) > 2]
    if (
        len(first) != 3
        or not lines
        or any(len(row) > 3 or is_figure(row[1]) or not is_figure(row[2]) for row in lines)
    ):
        return None
    first[0].warn(f"this is read as a list with the columns from, to and {columns[2].key}.")
    sheet.units |= {first[2].column: first[2]} if headed else {}
    names: dict[int, Field] = {cell.column: column.key for cell, column in zip(first, columns, strict=False)}
    rows = body(sheet.rows[start:], headed - 1, len(sheet.rows) - start)
    return [found for row in rows if (found := {names[c.column]: c for c in row if c.column in names})]


def _listed(records: list[Record], field: str, known: Known, period: int | None) -> list[Chart]:
    records = list(carried(_without_totals(records, field, known), "from"))
    numbers = period_numbers([record["period"] for record in records if "period" in record])
    charts: dict[int | None, Chart] = {}
    for record in records:
        if "to" not in record or field not in record:
            record["from"].fault(f"this row needs a name under `to`, and its {field}. Add them.")
            continue
        own = numbers[record["period"].text] if "period" in record else period
        charts.setdefault(own, Chart([], [], [], own)).figures.append(
            (record["from"], record["to"], record[field])
        )
    return list(charts.values())


def _without_totals(records: list[Record], field: str, known: Known) -> list[Record]:
    named, lacking = set(), set()
    uses: dict[str, set[int]] = {}
    for at, record in enumerate(records):
        ends = [
            cell for each in ("from", "to") if (cell := record.get(each)) and unquoted(cell.text) not in known
        ]
        named |= {at} if any(map(may_be_total, ends)) else set()
        lacking |= {at} if "to" not in record else set()
        for cell in ends:
            uses.setdefault(folded(cell.text), set()).add(at)
    lines = [[rough(record.get(field))] for record in records]
    found = named | sums_among(lines, lacking | named, least=1)
    if known.listed:
        found |= sums_among(lines, found.union(*uses.values()))
    elif field == "trips":
        once = [name for name, rows in uses.items() if len(rows) == 1]
        for at in {0, len(records) - 1} if len(records) > 3 else ():
            alone = all(folded(records[at][end].text) in once for end in ("from", "to") if end in records[at])
            found |= {at} if alone and 2 * lines[at][0] == sum(line[0] for line in lines) > 0 else set()
        # A name that only ever follows the rows whose sum it has heads their subtotals.
        for rows in (rows for rows in uses.values() if len(rows) > 1):
            starts = [0, *(at + 1 for at in sorted(rows))]
            runs = [sum(line[0] for line in lines[a : b - 1]) for a, b in pairwise(starts)]
            if runs == [lines[at][0] for at in sorted(rows)] and all(runs) and len(records) > 2 * len(rows):
                found |= rows
    for at in sorted(found):
        drop(records[at].get("to") or next(iter(records[at].values())), at in named)
    return [record for at, record in enumerate(records) if at not in found]


def names_of(chart: Chart) -> Iterator[Cell]:
    """Every cell that names a row or a column."""
    yield from chart.across or (cell for figure in chart.figures for cell in figure[:2])
    yield from chart.down


def _figures(chart: Chart, known: Known, noun: str, measure: str) -> dict[tuple[int, int], float]:
    order = {name: position for position, name in enumerate(known.names)}
    if len(order) > limits.LOCATIONS:
        raise next(names_of(chart)).refusal(f"{len(order)} {noun}s are past the limit of {limits.LOCATIONS}.")
    position: dict[Cell, int | None] = {}
    hints: dict[str, str] = {}
    for cell in names_of(chart):
        position[cell] = order.get(known.find(name_in(cell)))
        if position[cell] is None:
            hints[cell.text] = hints.get(cell.text) or suggest(unquoted(cell.text), order)
            cell.fault(f"there is no {noun} {cell.shown}. {hints[cell.text]}")
    for edge in (chart.down, chart.across):
        seen: dict[int | None, Cell] = {}
        for cell in edge:
            if seen.setdefault(position[cell], cell) is not cell and position[cell] is not None:
                cell.fault(f"{cell.shown} is on this edge twice. Remove or rename one.")
    figures: dict[tuple[int, int], float] = {}
    for start, end, cell in chart.figures:
        row, column = position[start], position[end]
        blank = cell.text in DASHES or (row == column and cell.text in ("x", "X"))
        if row is None or column is None or blank:
            continue
        amount = _amount(cell, measure)
        if cell.is_copy:
            cell.warn(f"{cell.shown} stands in merged cells, and is taken for each of them.", "merged")
        if measure == "trips":
            figures[row, column] = figures.get((row, column), 0) + amount
        elif figures.setdefault((row, column), amount) != amount and not chart.down:
            cell.fault(f"this distance is also given as {figures[row, column]:g}. Keep one.", "twice")
    return figures


def _amount(cell: Cell, measure: str) -> float:
    number = measure_in(cell, measure)
    if not isinstance(number, str) and not 0 <= number <= limits.MAGNITUDE:
        cell.fault(f"{cell.shown} is out of range. Write a figure from 0 to {limits.MAGNITUDE:g}.", "range")
        return 0
    return 0 if isinstance(number, str) else number


def _matrix(figures: dict[tuple[int, int], float], size: int, first: Cell) -> Given:
    matrix: list[list[float]] = [[0] * size for _ in range(size)]
    for (row, column), figure in figures.items():
        matrix[row][column] = figure
    return Given(Plain(matrix), first)


def read_distances(chart: Chart, known: Known, zeros: bool | None) -> Given:
    """The distances in the order of `known`. A blank takes its mirror image, as does a half of all zeros.

    With `zeros`, every zero is meant. Without that setting, it is so in a chart that release 1.0 wrote.
    """
    first, names = next(names_of(chart)), list(known.names)
    figures = _figures(chart, known, "location", "distance")
    if zeros is None and first.sheet.conventions.first_release and first.sheet.rows[0][0].text == _CORNER:
        if is_one_sided(figures) and len(figures) == len(names) ** 2:
            first.warn(
                "one triangle of these distances is all zero, so travel one way is free. If the other "
                "triangle holds in both directions, set `zero distances` to no in the table `plant`."
            )
    elif not zeros and is_one_sided(figures):
        if any(not figure and figures.get(at[::-1]) for at, figure in figures.items()):
            first.warn(
                "one triangle of these distances is all zero, so the other holds in both directions. If "
                "travel one way is free, set `zero distances` to yes in the table `plant`."
            )
        figures = {at: figure or figures.get(at[::-1], 0) for at, figure in figures.items()}
    if mirrored := {at[::-1]: figure for at, figure in figures.items() if at[::-1] not in figures}:
        first.sheet.notes["blanks"] = "as far as the opposite direction"
        figures |= mirrored
    for row, name in enumerate(names) if not first.sheet.faults else ():
        for column, other in zip(range(row), names, strict=False):
            if (row, column) not in figures:
                raise first.refusal(f"there is no distance between {other!r} and {name!r}. Add it.")
    return _matrix(figures, len(names), first)


def is_one_sided(figures: dict[tuple[int, int], float]) -> bool:
    """Whether some distance is above 0, and none is so in both directions."""
    apart = [(row, column) for (row, column), figure in figures.items() if figure and row != column]
    return bool(apart) and not any(figures.get(at[::-1]) for at in apart)


def read_from_to(charts: list[Chart], ratings: list[Chart], machines: Known) -> Any:
    """One matrix for all periods, or a list with one for each. The `ratings` add to every period."""
    first, size = next(names_of((charts or ratings)[-1])), len(machines.names)
    if len(charts) * size**2 > limits.FILE_VALUES:
        raise first.refusal(f"the charts are past the limit of {limits.FILE_VALUES} figures.")
    rated = [_figures(chart, machines, "machine", "trips") for chart in ratings]
    charts, matrices = sorted(charts, key=lambda chart: chart.period or 0), []
    for figures in [_figures(chart, machines, "machine", "trips") for chart in charts] or [{}]:
        for at, weight in (each for own in rated for each in own.items()):
            figures[at] = figures.get(at, 0) + weight
        matrices.append(_matrix(figures, size, first))
    if [chart.period for chart in charts] in ([], [None]):
        return matrices[0]
    if [chart.period for chart in charts] != list(range(1, len(charts) + 1)):
        raise first.refusal(
            "give one from-to chart, or one for each period under the titles period 1, 2, ..."
        )
    return Given(matrices, first)


def chart_page(title: str, names: Sequence[str], figures: list[Any]) -> Page:
    """One matrix, or a list of them under the titles of their periods."""
    edge, rows = [spelt(name) for name in names], list[list[Any]]()
    several = isinstance(figures[0][0], list)
    for period, matrix in enumerate(figures if several else [figures], 1):
        if several:
            rows += [[], [f"period {period}"]][period == 1 :]
        rows += [[_CORNER, *edge], *([name, *row] for name, row in zip(edge, matrix, strict=True))]
    return Page(title, rows, (TABLES[title].note,))
