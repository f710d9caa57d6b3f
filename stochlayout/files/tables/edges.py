"""Find the names on the edges of a chart, and the figure that stands under each two."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import islice, pairwise
from typing import NamedTuple

from stochlayout.files.tables.cells import Cell, Row
from stochlayout.files.tables.figures import is_number, rough
from stochlayout.files.tables.findings import some
from stochlayout.files.tables.mapping import SKIP, meant
from stochlayout.files.tables.records import body
from stochlayout.files.tables.words import DASHES, Known, folded, is_remark, is_total, unquoted

IsFigure = Callable[[Cell], bool]
_ADVICE = "Write names along its top and down its left side, and `from \\ to` in the corner."
_CODED = re.compile(
    r"(\w{0,3}\d+|[A-Z]{1,4})(?:[.):]? +|\s*[-–:.)]\s*)(?:[-–] +)?(\D.*)|(.*\S) *\((\w{1,6})\)"
)


class Chart(NamedTuple):
    """The cells that name its rows and columns, and each figure under the two that head it."""

    down: list[Cell]
    across: list[Cell]
    figures: list[tuple[Cell, Cell, Cell]]
    period: int | None = None


def is_amount(cell: Cell) -> bool:
    """Whether the cell is a number, or a mark for none."""
    return is_number(cell) or cell.text in (*DASHES, "x", "X")


def code_and_name(text: str) -> tuple[str, str] | None:
    """The two parts of a label such as `1 Cut` or `Cut (CT)`."""
    found = _CODED.fullmatch(text[:300])
    return found and ((found[1], found[2]) if found[1] else (found[4], found[3]))


def top_edge(rows: list[Row]) -> int | None:
    """The position of the row whose names, or their codes, come again down the side."""
    sides: dict[str, int] = {}
    for position, row in enumerate(rows[:5000]):
        beside = [cell.text for cell in row[1:2] if not is_number(cell)]
        sides |= dict.fromkeys(
            map(folded, (row[0].text, *(code_and_name(row[0].text) or ()), *beside)), position
        )
    for position, row in enumerate(rows[:50]):
        again = sum(sides.get(folded(cell.text), -1) > position for cell in row)
        if len(row) > 1 and again and 2 * again >= len(row) - 1:
            return position
    return None


def grid_in(rows: list[Row], known: Known, is_figure: IsFigure = is_amount) -> Chart:
    """The chart among some rows, with its labels as they stand, and with names where it lacks them."""
    start = next((at for at, row in enumerate(rows) if len(row) > 1 or is_figure(row[0])), len(rows))
    lines = list(body(rows[start:], -1, len(rows) - start)) if start < len(rows) else []
    if not lines:
        raise rows[0][0].refusal(f"there is no chart here. {_ADVICE}")
    chart = _on_diagonal(rows[max(start - 1, 0) :], is_figure) or _on_diagonal(lines, is_figure)
    chart = chart or _bare(lines, known) or _named_down(lines, known, is_figure)
    return chart or _framed(rows, known, is_figure)


def _on_diagonal(rows: list[Row], is_figure: IsFigure) -> Chart | None:
    """A triangle with the names along its slope, as in a road atlas."""
    names = list(islice((cell for row in rows for cell in row if not is_figure(cell)), len(rows) + 1))
    steps = {(b.row > a.row, b.column - a.column) for a, b in pairwise(names)}
    if len(names) != len(rows) or len(rows) < 3 or steps != {(True, 1)}:
        return None
    heads = {cell.column: cell for cell in names}
    pairs = [(name, cell) for name, row in zip(names, rows, strict=True) for cell in row if cell is not name]
    if any(cell.column not in heads for _, cell in pairs):
        return None
    return Chart(names, names, [(name, heads[cell.column], cell) for name, cell in pairs])


def _bare(lines: list[Row], known: Known) -> Chart | None:
    """A square of figures with no names."""
    if not all(is_amount(cell) for line in lines for cell in line) or not any(map(is_number, lines[0])):
        return None
    first, left = lines[0][0], min(line[0].column for line in lines)
    size = max(lines[-1][0].row - first.row, max(line[-1].column for line in lines) - left) + 1
    top = [cell.text for cell in lines[0] if cell.column > left]
    side = [line[0].text for line in lines[1:] if line[0].column == left]
    if len(side) == len(lines) - 1 and len(set(top)) == len(top) and len(set(side)) == len(side) and side:
        blank, nested = first.column > left, set(top) <= set(side) or set(side) <= set(top)
        if all(name in known for name in top + side) and (blank or len(known.names) != size):
            return None
        if blank and "0" not in top[1:] and (nested or 2 * len({*top} & {*side}) >= len(top)):
            figures = {
                (cell.row - first.row, cell.column - left): rough(cell) for line in lines for cell in line
            }
            mirrored = all(figures.get(at[::-1]) == figure for at, figure in figures.items())
            if (
                not mirrored
                or len({float(b) - float(a) for a, b in pairwise(map(str, map(rough, lines[0])))}) < 2
            ):
                return None
            raise first.refusal(f"the first row and column may be names or figures. {_ADVICE}")
    # The first column of an upper triangle is empty, as is the first row of a lower one.
    height, width = lines[-1][0].row - first.row + 1, max(line[-1].column for line in lines) - left + 1
    upper = all(cell.column - left >= cell.row - first.row for line in lines for cell in line)
    lower = all(cell.column - left <= cell.row - first.row for line in lines for cell in line)
    above = 0
    if height == width and rough(first) and first.column == left and (upper or lower):
        size, left, above = size + 1, left - upper, not upper
    elif left > 0 and width < height:
        left = max(0, left - (height - width))
    elif not (upper or lower) and abs(height - width) > 1:
        raise first.refusal(f"this chart has no names, and is not square. {_ADVICE}")
    names = [first._replace(row=first.row + at, value=str(at + 1)) for at in range(size)]
    first.sheet.notes["names"] = "none on the edges"
    placed = [
        (names[cell.row - first.row + above], names[cell.column - left], cell)
        for line in lines
        for cell in line
    ]
    return Chart(names, names, placed)


def _named_down(lines: list[Row], known: Known, is_figure: IsFigure) -> Chart | None:
    """A square with names down its side only."""
    side, names = lines[0][0].column, [line[0] for line in lines]
    rest = [cell for line in lines for cell in line[1:]]
    if any(name.column != side or is_number(name) for name in names) or not all(map(is_amount, rest)):
        return None
    top = [cell.text for cell in lines[0][1:]]
    codes = {part for name in names[1:] for part in code_and_name(name.text) or ()}
    counted = top[:2] == ["1", "2"] and top[: len(names) - 1] == [str(at) for at in range(1, len(names))]
    if counted or (top and all(text in codes or text in known for text in top)):
        return None
    if not rest or max(cell.column for cell in rest) - side > len(names) + 1 or is_figure is not is_amount:
        return None
    if any(
        cell.column - side == at + 1 and rough(cell)
        for at, line in enumerate(lines)
        for cell in line[1:]
        if not is_total(line[0]) and at + 1 < len(lines)
    ):
        raise names[0].refusal(f"the top row has figures, which may be names or trips. {_ADVICE}")
    names[0].warn("this chart has no names along its top. Its columns are taken in the order of its rows.")
    heads = [*names, names[0]._replace(column=side + len(names) + 1, value=str(len(names) + 1))]
    figures = [(line[0], heads[cell.column - side - 1], cell) for line in lines for cell in line[1:]]
    return Chart(names, heads[: len(names) + any(end is heads[-1] for _, end, _ in figures)], figures)


def _framed(rows: list[Row], known: Known, is_figure: IsFigure) -> Chart:
    top, first = top_edge(rows), next((at for at, row in enumerate(rows) if len(row) > 1), len(rows))
    unnamed = (
        all(is_amount(c) and c.text not in known for row in body(rows, first, len(rows)) for c in row)
        if first < len(rows)
        else False
    )
    if unnamed and not any(map(is_number, rows[first])):
        parts = {part for cell in rows[first] for part in code_and_name(cell.text) or ()}
        if (below := list(body(rows, first, len(rows)))) and not all(row[0].text in parts for row in below):
            return _named_across(rows[first], below)
    top = first if top is None or (unnamed and not any(map(is_number, rows[first]))) else top
    if top + 1 < len(rows) and len(rows[top + 1]) > 2 and not any(map(is_figure, rows[top + 1])):
        top += rows[top + 1][0].column >= rows[top][0].column and rows[top + 1][0].column > rows[-1][0].column
    lines = list(body(rows, top, len(rows))) if top < len(rows) else []
    if not lines:
        raise rows[0][0].refusal(f"there is no chart here. {_ADVICE}")
    for row in rows[:top]:
        row[0].skip("titles")
    heads = {cell.column: cell for cell in rows[top]}
    side, codes = _sides(lines, is_figure)
    worded = {cell.column for line in lines for cell in line} - {
        c.column for line in lines for c in line if is_figure(c)
    }
    labels = {folded(cell.text) for line in lines for cell in line if cell.column in (side, codes)}
    across = {}
    for column, cell in heads.items():
        own = column in worded and folded(cell.text) not in labels and cell.text not in known
        if column > max(side, codes) and (
            is_total(cell) or is_remark(cell.text) or meant(cell) == SKIP or own
        ):
            cell.skip("totals" if is_total(cell) else "columns")
        elif column > max(side, codes):
            across[column] = cell
    chart = Chart([], list(across.values()), [])
    for line in lines:
        cells = {cell.column: cell for cell in line}
        label = cells.get(side) or cells.get(codes) or line[0].beside(side)
        if side in cells and codes in cells and codes != side:
            label = label._replace(value=f"{label.text} ({cells[codes].text})")
        chart.down.append(label)
        for cell in (cell for cell in line if cell.column > max(side, codes)):
            if cell.column not in heads:
                chart.across.append(
                    heads.setdefault(cell.column, across.setdefault(cell.column, cell._replace(value="")))
                )
            if cell.column in across:
                chart.figures.append((label, across[cell.column], cell))
    return chart


def _sides(lines: list[Row], is_figure: IsFigure) -> tuple[int, int]:
    """The column of the names, and that of their codes, which is the same where they have none."""
    first = Counter(line[0].column for line in lines).most_common(1)[0][0]
    texts = [[cell for line in lines for cell in line if cell.column == first + at] for at in range(2)]
    worded = len(texts[1]) >= max(len(lines) - 1, 2) and not any(map(is_figure, texts[1]))
    if len(lines) > 1 and len({cell.text for cell in texts[0]}) == 1 < len(
        texts[0]
    ):  # `From`, merged down the side
        return first + 1, first + 1
    if not worded:
        return first, first
    longer = sum(len(cell.text) for cell in texts[1]) >= sum(len(cell.text) for cell in texts[0])
    return first + longer, first + (not longer)


def _named_across(top: Row, lines: list[Row]) -> Chart:
    """A square with names along its top only, or with row numbers down its side."""
    numbered = [line[0].text for line in lines] == [str(at + 1) for at in range(len(lines))]
    numbered &= len({line[0].column for line in lines}) == 1
    heads = {cell.column: cell for cell in top if cell.column > lines[0][0].column or not numbered}
    names, first = list(heads.values()), top[0].row + 1
    cells = [cell for line in lines for cell in line[numbered:]]
    if lines[-1][0].row - first > len(names) or any(cell.column not in heads for cell in cells):
        raise top[0].refusal(
            f"the names {some([cell.shown for cell in names])} do not fit the rows. {_ADVICE}"
        )
    top[0].warn("this chart has no names down its side. Its rows are taken in the order of its columns.")
    down = [*names, lines[-1][0]._replace(value="")]
    figures = [(down[cell.row - first], heads[cell.column], cell) for cell in cells]
    return Chart(down[: max(len(names), lines[-1][0].row - first + 1)], names, figures)


def renamed(chart: Chart, names: dict[Cell, str]) -> Chart:
    """The chart with other names for some of its labels."""
    new = {cell: cell._replace(value=name) for cell, name in names.items() if name != unquoted(cell.text)}
    if not new:
        return chart
    down, across = ([new.get(cell, cell) for cell in edge] for edge in chart[:2])
    figures = [(new.get(start, start), new.get(end, end), cell) for start, end, cell in chart.figures]
    return Chart(down, across, figures, chart.period)
