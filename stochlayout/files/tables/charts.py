"""Tables with names on both edges, in any order: from-to charts and distances."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from stochlayout.files.tables.cells import Cell, Given, Page, Plain, Row, Sheet
from stochlayout.files.tables.columns import TABLES, TRIPS
from stochlayout.files.tables.figures import number_in
from stochlayout.files.tables.periods import period_numbers
from stochlayout.files.tables.records import body, carried, field_of, heading_row, records_of
from stochlayout.files.tables.words import (
    DASHES,
    Known,
    folded,
    is_remark,
    is_total,
    key,
    name_in,
    spelt,
    unquoted,
)
from stochlayout.support import limits
from stochlayout.support.errors import suggest


class Chart(NamedTuple):
    """The cells that name its rows and columns, and each figure under the two that head it."""

    down: list[Cell]
    across: list[Cell]
    figures: list[tuple[Cell, Cell, Cell]]
    period: int | None = None


def top_edge(rows: list[Row]) -> int | None:
    """The position of the row whose names come again down the side."""
    sides = {folded(row[0].text): position for position, row in enumerate(rows)}
    for position, row in enumerate(rows[:50]):
        again = sum(sides.get(folded(cell.text), -1) > position for cell in row)
        if len(row) > 1 and again and 2 * again >= len(row) - 1:
            return position
    return None


def chart_in(rows: list[Row], period: int | None = None) -> Chart:
    """The chart among some rows of a sheet."""
    top = top_edge(rows)
    if top is None:
        top = next((position for position, row in enumerate(rows) if len(row) > 1), len(rows))
    lines = list(body(rows, top, len(rows))) if top < len(rows) else []
    if not lines:
        raise rows[0][0].refusal("there is no chart here. Write names along its top and down its left side.")
    side = Counter(line[0].column for line in lines).most_common(1)[0][0]
    heads = {cell.column: cell for cell in rows[top] if cell.column > side}
    across = {column: cell for column, cell in heads.items() if not (is_total(cell) or is_remark(cell.text))}
    chart = Chart([], list(across.values()), [], period)
    for line in lines:
        label, *cells = [cell for cell in line if cell.column >= side] or line
        if label.column != side:
            raise label.beside(side).refusal("this row has no name. Add it.")
        chart.down.append(label)
        for cell in cells:
            if cell.column not in heads:
                raise cell.refusal(f"{cell.shown} stands under no name. Add one at the top.")
            if cell.column in across:
                chart.figures.append((label, across[cell.column], cell))
    return chart


def charts_in(sheet: Sheet) -> Iterator[Chart]:
    """The from-to charts of a sheet: one, one under each title such as `period 2`, or a list of trips."""
    top = heading_row(sheet.rows, TRIPS)
    if top is not None and {"to", "trips"} <= {field_of(cell, TRIPS) for cell in sheet.rows[top]}:
        yield from _listed(sheet)
        return
    own = re.fullmatch(r"(?:fromto|flows|trips)(?:chart)?(?:period)?(\d{1,6})", key(sheet.title))
    blocks: list[tuple[int | None, list[Row]]] = [(int(own[1]) if own else None, [])]
    for row in sheet.rows:
        if len(row) == 1 and (title := re.fullmatch(r"period(\d{1,6})", key(row[0].text))):
            blocks.append((int(title[1]), []))
        blocks[-1][1].append(row)
    if len(blocks) > 1 and top_edge(blocks[0][1]) is None:
        del blocks[0]  # the titles of the sheet
    for period, rows in blocks:
        yield chart_in(rows, period)


def _listed(sheet: Sheet) -> list[Chart]:
    records = list(carried(records_of(sheet, TRIPS).records, "from"))
    numbers = period_numbers([record["period"] for record in records if "period" in record])
    charts: dict[int | None, Chart] = {}
    for record in records:
        if "to" not in record or "trips" not in record:
            raise record["from"].refusal("this row needs a machine to go to, and its trips. Add them.")
        period = numbers[record["period"].text] if "period" in record else None
        chart = charts.setdefault(period, Chart([], [], [], period))
        chart.figures.append((record["from"], record["to"], record["trips"]))
    return list(charts.values())


def names_of(chart: Chart) -> Iterator[Cell]:
    """Every cell that names a row or a column."""
    yield from chart.across or (cell for figure in chart.figures for cell in figure[:2])
    yield from chart.down


def matrix_of(chart: Chart, known: Known, noun: str, *, complete: bool = False) -> Given:
    """The figures in the order of `known`. A blank is 0, or in a `complete` chart its mirror image."""
    order = {name: position for position, name in enumerate(known.names)}
    first = next(names_of(chart))
    if len(order) > limits.LOCATIONS:
        raise first.refusal(f"{len(order)} {noun}s are past the limit of {limits.LOCATIONS}.")
    position: dict[Cell, int | None] = {}
    for cell in names_of(chart):
        position[cell] = order.get(known.find(name_in(cell)))
        if position[cell] is None:
            cell.fault(f"there is no {noun} {cell.shown}. {suggest(unquoted(cell.text), order)}")
    for edge in (chart.down, chart.across):
        seen: dict[int | None, Cell] = {}
        for cell in edge:
            if seen.setdefault(position[cell], cell) is not cell and position[cell] is not None:
                cell.fault(f"{cell.shown} is on this edge twice. Remove or rename one.")
    figures: dict[tuple[int, int], float] = {}
    for start, end, cell in chart.figures:
        row, column = position[start], position[end]
        blank = cell.text in DASHES or (row == column and cell.text in ("x", "X"))
        if row is not None and column is not None and not blank:
            figures[row, column] = figures.get((row, column), 0) + _amount(cell)
    matrix: list[list[float]] = [[0] * len(order) for _ in order]
    for (row, column), figure in figures.items():
        matrix[row][column] = figure
        if complete and (column, row) not in figures:
            matrix[column][row] = figure
    for row, name in enumerate(order) if complete and not first.sheet.problems else ():
        for column, other in zip(range(row), order, strict=False):
            if (row, column) not in figures and (column, row) not in figures:
                raise first.refusal(f"there is no distance between {other!r} and {name!r}. Add it.")
    return Given(Plain(matrix), first)


def _amount(cell: Cell) -> float:
    number = number_in(cell)
    if not isinstance(number, str) and not 0 <= number <= limits.MAGNITUDE:
        cell.fault(f"{cell.shown} is out of range. Write a figure from 0 to {limits.MAGNITUDE:g}.")
        return 0
    return 0 if isinstance(number, str) else number


def read_from_to(charts: list[Chart], machines: Known) -> Any:
    """One matrix for all periods, or a list with one for each."""
    first = next(names_of(charts[-1]))
    if len(charts) * len(machines.names) ** 2 > limits.FILE_VALUES:
        raise first.refusal(f"the charts are past the limit of {limits.FILE_VALUES} figures.")
    if len(charts) == 1 and charts[0].period is None:
        return matrix_of(charts[0], machines, "machine")
    charts = sorted(charts, key=lambda chart: chart.period or 0)
    if [chart.period for chart in charts] != list(range(1, len(charts) + 1)):
        raise first.refusal(
            "give one from-to chart, or one for each period under the titles period 1, 2, ..."
        )
    return Given([matrix_of(chart, machines, "machine") for chart in charts], first)


def chart_page(title: str, names: Sequence[str], figures: list[Any]) -> Page:
    """One matrix, or a list of them under the titles of their periods."""
    edge, rows = [spelt(name) for name in names], list[list[Any]]()
    several = isinstance(figures[0][0], list)
    for period, matrix in enumerate(figures if several else [figures], 1):
        if several:
            rows += [[], [f"period {period}"]][period == 1 :]
        rows += [["from \\ to", *edge], *([name, *row] for name, row in zip(edge, matrix, strict=True))]
    return Page(title, rows, (TABLES[title].note,))
