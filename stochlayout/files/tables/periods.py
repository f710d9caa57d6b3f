"""Put the labels of periods in their order in time."""

import datetime
import re
from itertools import pairwise
from math import gcd
from typing import NamedTuple

from stochlayout.files.tables.cells import Cell
from stochlayout.files.tables.findings import some
from stochlayout.files.tables.labels import CYCLES, LOCAL_DATE, PeriodLabel, label_in
from stochlayout.files.tables.words import folded, unquoted

_LENGTHS = ("day", "week", "month", "quarter", "half", "year")
_PARTS = {"week": "{}-W{:02}", "month": "{}-{:02}", "quarter": "{} Q{}", "half": "{} H{}", "year": "{}"}


class Timeline(NamedTuple):
    """The period, from 1, that the text of each label stands for. Periods that no label names leave gaps."""

    numbers: dict[str, int]
    unit: str  # as in `PeriodLabel`
    cycle: int = 0  # after how many periods the labels come again, where they have no year
    names: tuple[str, ...] = ()  # of the periods that have a label, in their order

    def closed(self) -> dict[str, int]:
        """The same without gaps."""
        order = {number: position for position, number in enumerate(sorted(set(self.numbers.values())), 1)}
        return {text: order[number] for text, number in self.numbers.items()}


def timeline(labels: list[Cell]) -> Timeline:
    """Numbers and dates go by their order in time, and other labels by the order in which they first come."""
    cells: dict[str, Cell] = {}
    for cell in labels:
        cells.setdefault(cell.text, cell)
    if not cells:
        return Timeline({}, "")
    first, day_first = labels[0], _day_first(cells)
    found = _settled({text: label_in(text, day_first) for text in cells}, first)
    kinds = {
        (label.unit, bool(label.year), label.rest if label.unit == "number" else "")
        for label in found.values()
    }
    unit, dated, _ = next(iter(kinds))
    distinct = len({label[:3] for label in found.values()}) == len(set(found.values()))
    if len(kinds) > 1 or not unit or not distinct:
        order = {word: at for at, word in enumerate(dict.fromkeys(map(folded, cells)), 1)}
        line = Timeline({text: order[folded(text)] for text in cells}, "")
    else:
        line = _counted(found, unit, dated)
    names = list({line.numbers[text]: text[:20].removesuffix(" 00:00:00") for text in cells}.items())
    shown = [name for _, name in sorted(names)]
    first.sheet.notes[f"{len(shown)} period{'s' * (len(shown) > 1)}"] = ", ".join(
        shown if len(shown) <= 12 else [*shown[:6], "...", *shown[-3:]]
    )
    plain = [found[text][1:3] for text in sorted(cells, key=line.numbers.__getitem__)]
    if len(shown) > 1 and (not line.unit or plain != sorted(plain)):
        first.warn(f"the periods are taken in this order: {some(shown, 24)}. If it is wrong, number them.")
    elif unit == "number" and plain[0][1] != 1:
        cells[min(cells, key=line.numbers.__getitem__)].warn(
            f"the periods start at {shown[0]!r}, which is taken as period 1."
        )
    named = {line.numbers[text]: _name(text, found[text], day_first) for text in reversed(cells)}
    return line._replace(names=tuple(named[number] for number in sorted(named)))


def _name(text: str, label: PeriodLabel, day_first: bool) -> str:
    """A label as it stands; or, for a date, the week, month or year in which it falls."""
    own = label_in(text, day_first)
    if own.unit in _LENGTHS and own.unit != label.unit and label.unit in _PARTS:
        return _PARTS[label.unit].format(label.year, label.number)
    plain = own.unit == "number" and re.fullmatch(r"(?i)(p|per|periode?)?[ _.]*\d+([.,]0+)?", text)
    return (
        f"Period {own.number}" if plain else " ".join(unquoted(text).removesuffix(" 00:00:00").split())[:60]
    )


def _day_first(cells: dict[str, Cell]) -> bool:
    dates = [found for text in cells if (found := LOCAL_DATE.fullmatch(text))]
    firsts, seconds = ({int(found[at]) for found in dates} for at in (1, 3))
    if not dates or max(firsts) > 12 or dates[0][2] == "." or firsts == {1}:
        return True
    if max(seconds) <= 12 and len(seconds) > 1 and len(firsts) > 1:
        cell = cells[dates[0][0]]
        raise cell.refusal(f"the day or the month may come first in {cell.shown}. Write dates as 2027-03-01.")
    return max(seconds) <= 12 and len(firsts) == 1


def _settled(found: dict[str, PeriodLabel], first: Cell) -> dict[str, PeriodLabel]:
    """The labels with what only all of them together can tell, and in the plant's `period unit`."""
    codes = [label.number for label in found.values() if label.unit == "number" and not label.rest]
    if len(codes) == len(found) and all(1000 < each < 10000 and 0 < each % 100 < 54 for each in codes):
        found = {
            text: PeriodLabel("code", 2000 + own.number // 100, own.number % 100)
            for text, own in found.items()
        }
    units, top = {label.unit for label in found.values()}, max(label.number for label in found.values())
    unit = next(iter(units)) if len(units) == 1 else ""
    dated, wanted = all(label.year for label in found.values()), first.sheet.conventions.stated.get("period")
    if unit == "code":
        short = all(len(text) == 5 for text in found) and top <= 4
        unit = "quarter" if short else "month" if top <= 13 and wanted != "week" else "week"
    elif unit in CYCLES and not dated and top > CYCLES[unit] + (unit == "week"):
        unit = "number"
    elif unit == "day" and wanted not in _LENGTHS:
        dates = [datetime.date.fromordinal(label.number) for label in found.values()]
        ends = all(date.day >= 28 for date in dates)
        if (ends or len({date.day for date in dates}) == 1) and len(
            {(d.year, d.month) for d in dates}
        ) == len(set(dates)):
            wanted = "month"
        elif len({date.weekday() for date in dates}) == 1:
            wanted = "week"
    if not unit:
        return found
    found = {text: label._replace(unit=unit) for text, label in found.items()}
    if dated and wanted in _LENGTHS and unit in _LENGTHS[: _LENGTHS.index(wanted)]:
        return {text: _within(label, wanted) for text, label in found.items()}
    return found


def _within(label: PeriodLabel, unit: str) -> PeriodLabel:
    """The longer period in which a dated one starts."""
    if label.unit in ("day", "week"):
        monday = datetime.date.fromisocalendar(label.year, 1, 1).toordinal() if label.unit == "week" else 0
        date = datetime.date.fromordinal(monday + 7 * min(label.number, 53) - 4 if monday else label.number)
        if unit == "week":
            return PeriodLabel(unit, *date.isocalendar()[:2])
        label = PeriodLabel("month", date.year, date.month)
    return PeriodLabel(unit, label.year, (label.number - 1) * CYCLES[unit] // CYCLES[label.unit] + 1)


def _counted(found: dict[str, PeriodLabel], unit: str, dated: bool) -> Timeline:
    order = list(dict.fromkeys(label[1:3] for label in found.values()))
    top = max(index for _, index in order)
    cycle = (
        max(CYCLES[unit], top)
        if unit in CYCLES
        else top
        if unit == "number" and top in (12, 13, 52, 53)
        else 0
    )
    if cycle > 1 and _wraps(order, cycle, dated, strict=unit == "number"):
        position, at = {order[0]: 0}, 0
        for before, after in pairwise(order):
            position[after] = at = at + (after[1] - before[1]) % cycle
    elif dated and unit != "day":
        long = sorted({year for year, index in order if index > CYCLES[unit]})  # with a 53rd week
        position = {(y, i): y * CYCLES[unit] + i + sum(each < y for each in long) for y, i in order}
    else:
        position = {each: each[1] for each in order}
    least = min(position.values())
    step = gcd(*(each - least for each in position.values())) if unit == "month" and len(order) > 2 else 1
    step = step if step in (3, 6, 12) else 1  # quarters and years go by their first months
    numbers = {text: (position[label[1:3]] - least) // step + 1 for text, label in found.items()}
    return Timeline(numbers, unit, 0 if dated or unit == "day" else cycle or top)


def _wraps(order: list[tuple[int, int]], cycle: int, dated: bool, strict: bool) -> bool:
    """Whether the labels run forwards through the end of a year, as Q3, Q4, Q1, Q2 do."""
    steps = [(after[1] - before[1]) % cycle for before, after in pairwise(order)]
    if order == sorted(order) or any(after[0] < before[0] for before, after in pairwise(order)):
        return False
    if dated or strict:
        return set(steps) == {1}
    return sum(steps) < cycle and 2 * max(steps) <= cycle and steps.count(1) >= len(steps) / 2


def period_numbers(labels: list[Cell]) -> dict[str, int]:
    """The period of the plan that each label stands for. Only numbers and years leave gaps."""
    line = timeline(labels)
    counted = all(name == f"Period {number}" for number, name in enumerate(line.names, 1))
    if not counted and len(set(line.names)) == len(line.names) and all(map(str.isprintable, line.names)):
        shared = labels[0].sheet.conventions
        shared.period_names = shared.period_names or list(line.names)
    if line.unit in ("number", "year"):
        return line.numbers
    closed = line.closed()
    if closed != line.numbers and line.unit != "day":
        text = min((text for text in closed if closed[text] != line.numbers[text]), key=closed.__getitem__)
        next(cell for cell in labels if cell.text == text).warn(
            f"a {line.unit} is missing before {text[:60]!r}, and is left out. To keep it, give it 0."
        )
    return closed
