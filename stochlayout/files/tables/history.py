"""The table `history`: the demand of each product in each past period, from totals or from single orders."""

from itertools import pairwise
from math import gcd
from statistics import median

from stochlayout.files.tables.cells import Cell, Given, Sheet
from stochlayout.files.tables.demand import figure_in, require_periods
from stochlayout.files.tables.demand_forms import figures_of
from stochlayout.files.tables.merged import origin
from stochlayout.files.tables.periods import Timeline, timeline
from stochlayout.files.tables.products import Products
from stochlayout.files.tables.records import Record
from stochlayout.files.tables.words import key
from stochlayout.support import limits

_UNKNOWN = ("na", "unknown", "new")  # a period in which the product was not on offer


def read_history(sheet: Sheet, products: Products) -> None:
    """Give the products their past demand. Orders of one period add up, and a period without any is 0."""
    records, orders = figures_of(sheet, products, past=True)
    for record in records:
        if "past" in record:
            record.setdefault("demand", record["past"])
    grouped = products.group([record for record in records if "demand" in record])
    records = [record for own in grouped.values() for record in own]
    used = {r["period"].text for r in records if "period" in r and r["demand"].text}
    line = timeline([r["period"] for r in records if "period" in r and r["period"].text in used])
    if not line.numbers and orders:
        raise sheet.refusal("these are orders without their periods. Add a column `period`, or a `date`.")
    require_periods(line, grouped, past=True)
    periods = _periods(line)
    if len(periods) > limits.PAST_DEMANDS or len(periods) * len(grouped) > limits.TABLE_CELLS:
        raise sheet.refusal(
            f"the history spans {len(periods)} periods, which is past the limit. Set a longer `period unit`."
        )
    for name, own in grouped.items():
        if line.numbers and not _comes_round(own, line):
            values = _sums(own, line, periods)
        else:
            values = [figure_in(each["demand"]) for each in own if key(each["demand"].text) not in _UNKNOWN]
        products.give(name, "demand", Given({"history": {"values": values}}, own[0]["product"]))


def _periods(line: Timeline) -> range | list[int]:
    """Every period of the span. Days that no row has are taken for days on which the shop was shut."""
    seen = sorted(set(line.numbers.values()))
    if line.unit in ("day", "") or len(seen) < 2:
        return seen
    steps = [after - before for before, after in pairwise(seen)]
    return range(1, seen[-1] + 1, gcd(*steps) if median(steps) == gcd(*steps) else 1)


def _comes_round(records: list[Record], line: Timeline) -> bool:
    """Whether labels without a year run through several years, as Jan to Dec and then Jan again."""
    numbers = [line.numbers.get(each["period"].text, 0) if "period" in each else 0 for each in records]
    cycle = line.cycle if line.unit != "number" else 0
    if not (1 < cycle < len(numbers) and all((b - a) % cycle == 1 for a, b in pairwise(numbers))):
        return False
    cell = records[cycle]["period"]
    cell.warn(
        f"{cell.shown} comes round again, and is taken for the next year's. To be sure, add the year.",
        "round",
    )
    return True


def _sums(records: list[Record], line: Timeline, periods: range | list[int]) -> list[Given]:
    cells: dict[int, list[Cell]] = {}
    for record in records:
        if "period" not in record:
            record["demand"].fault("this row has no period, and is no sum of others. Add it.")
        elif record["demand"].text:
            cells.setdefault(line.numbers[record["period"].text], []).append(record["demand"])
    product, values = records[0]["product"], []
    for period in periods:
        own = {origin(cell): cell for cell in cells.get(period, ())}.values()
        figures = [figure_in(cell) for cell in own if key(cell.text) not in _UNKNOWN]
        if len(figures) > 1:
            product.sheet.notes["orders"] = "the rows of one product and period are added up"
        if figures or not own:
            total = sum(each.value for each in figures if not isinstance(each.value, str))
            values.append(Given(total, figures[0].cell if figures else product))
    if missing := sum(period not in cells for period in periods):
        product.warn(
            f"{product.shown} has no row or figure for {missing} of {len(periods)} periods, which count as "
            "periods with no orders. Write n/a for one in which it was not on offer.",
            "no orders",
        )
    return values
