"""The table `demand`: the distribution of each product's demand in each period."""

from collections.abc import Iterator
from itertools import pairwise
from statistics import median
from typing import Any

from stochlayout.files.tables.cells import Cell, Given, Sheet
from stochlayout.files.tables.demand_forms import LABELS, figures_of
from stochlayout.files.tables.figures import number_in
from stochlayout.files.tables.merged import origin
from stochlayout.files.tables.periods import Timeline, period_numbers, timeline
from stochlayout.files.tables.products import Products
from stochlayout.files.tables.records import Record
from stochlayout.files.tables.units import UNITS, measure_in
from stochlayout.files.tables.words import DASHES, key
from stochlayout.model.plant.demand import NAMED, PARAMETERS
from stochlayout.support import limits

_NO_AMOUNTS = ("probability", "alpha", "beta")


def read_demand(sheet: Sheet, products: Products) -> None:
    """Give the products their demand."""
    records, orders = figures_of(sheet, products)
    by_product = products.group(records)
    labels = [record["period"] for record in records if "period" in record]
    require_periods(timeline(labels), by_product, past=False)
    numbers = period_numbers(labels)
    last = max(numbers.values(), default=0)
    if last > limits.PERIODS:
        raise sheet.refusal(
            f"the periods span {last}, past the limit of {limits.PERIODS}. Number them from 1."
        )
    for name, own in by_product.items():
        grouped: dict[int | None, list[Record]] = {}
        for record in own:
            grouped.setdefault(numbers[record["period"].text] if "period" in record else None, []).append(
                record
            )
        found = {period: _distribution(rows, orders) for period, rows in grouped.items()}
        cell = own[0]["product"]
        if list(found) == [None]:
            products.give(name, "demand", found[None])
            continue
        values = [found.get(period) for period in range(1, last + 1)]
        if None in found:
            message = f"{name!r} has rows with and without a period. Give each row its period."
            found[None].cell.fault(message, "with and without")
        elif None in values and orders:
            cell.warn(f"{name!r} has no row in period {values.index(None) + 1}, which counts as 0.", "gap")
        elif None in values:
            cell.fault(
                f"{name!r} has no demand in period {values.index(None) + 1}. Give it, or write 0.", "gap"
            )
        products.give(name, "demand", Given([value or 0 for value in values], cell))


def require_periods(line: Timeline, by_product: dict[str, list[Record]], past: bool) -> None:
    """Note how long a period is. Refuse the dates of single orders, which do not say."""
    days = sorted(set(line.numbers.values()))
    own = [[each["period"] for each in records if "period" in each] for records in by_product.values()]
    if line.unit in UNITS["period"] and line.unit != "day" and (cells := next(filter(None, own), None)):
        cells[0].sheet.conventions.period = line.unit
    if line.unit != "day" or len(days) < 2 or not any(own):
        return
    first = next(cell for cells in own for cell in cells)
    shared = all(len({cell.text for cell in cells}) >= len(days) for cells in own if cells)
    daily = past and median(b - a for a, b in pairwise(days)) == 1 and all(len(c) <= len(days) for c in own)
    regular = not past or max(b - a for a, b in pairwise(days)) <= 1.2 * min(b - a for a, b in pairwise(days))
    if first.sheet.conventions.stated.get("period") != "day" and not (shared and (regular or daily)):
        raise first.refusal(
            "these are the dates of single orders, and the length of a period is not known. Set "
            "`period unit` to day, week, month, quarter or year in the table `plant`."
        )


def figure_in(cell: Cell) -> Given:
    """An amount of demand."""
    if not cell.text:
        cell.fault("this demand is empty. Give it, or write 0.")
    return Given(0 if cell.text in (*DASHES, "") else measure_in(cell, "demand"), cell)


def _distribution(records: list[Record], orders: bool) -> Given:
    """The demand of one product in one period."""
    rows = [
        {
            f: Given(number_in(c), c) if f in _NO_AMOUNTS and c.text not in DASHES else figure_in(c)
            for f, c in record.items()
            if f not in LABELS
        }
        for record in records
    ]
    first, cell = rows[0], list(records[-1].values())[-1]
    if all(row.keys() == {"demand", "probability"} for row in rows):
        chances = [row["probability"] for row in rows]
        return Given(
            {"discrete": {"values": [row["demand"] for row in rows], "probabilities": chances}}, cell
        )
    if (
        "past" in first
        and first.keys() <= {"past", "low", "high"}
        and all(r.keys() == {"past"} for r in rows[1:])
    ):
        bounds = {field: value for field, value in first.items() if field != "past"}
        return Given({"history": {"values": [row["past"] for row in rows], **bounds}}, cell)
    if len(rows) > 1 and orders and all(row.keys() == {"demand"} for row in rows):
        cell.sheet.notes["orders"] = "the rows of one product and period are added up"
        amounts = {origin(row["demand"].cell): row["demand"].value for row in rows}
        return Given(sum(each for each in amounts.values() if not isinstance(each, str)), cell)
    if len(rows) > 1:
        cell.fault(
            f"{records[0]['product'].shown} has {len(rows)} rows for one period. Keep one. If they are "
            "orders to add up, add a column `order` or `customer`; if they are cases, a column `case`.",
            "rows for one period",
        )
    if (named := records[0].get("distribution")) and key(named.text) in NAMED:
        if "demand" in first:
            first.setdefault("likely" if "low" in first else "mean", first.pop("demand"))
        return Given({key(named.text): first}, named)
    if named and key(named.text) not in PARAMETERS:
        named.warn(f"{named.shown} is not one of {', '.join(NAMED)}, so the filled columns tell the demand.")
    if "mean" in first and "sd" not in first and "likely" not in first:
        first["likely"] = first.pop("mean")
    elif first.keys() == {"likely", "sd"}:
        first["mean"] = first.pop("likely")
    if first.keys() in ({"demand"}, {"likely"}):
        return next(iter(first.values()))
    if "demand" in first and (middle := "mean" if "sd" in first else "likely") not in first:
        first[middle] = first.pop("demand")
    for kind, fields in PARAMETERS.items():  # the columns that are filled tell the distribution
        if first.keys() == set(fields) and kind not in NAMED:
            return Given({kind: first}, next(iter(first.values())).cell)
    cell.fault(
        f"{records[0]['product'].shown} has {' and '.join(map(str, first)) or 'no figure'} here. Give "
        "demand; or low, likely and high; or low and high; or mean and sd; or alpha, beta, low and high.",
        " ".join(map(str, ("columns", *first))),
    )
    return Given(0, cell)


def demand_rows(product: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """A row for each period, or for each value of a distribution that lists them."""
    demand = product.get("demand", [])
    for period, each in enumerate(demand, 1) if isinstance(demand, list) else [(None, demand)]:
        start = {"product": product["name"], "period": period}
        if not isinstance(each, dict):
            yield start | {"demand": each}
        elif keys := each.get("discrete"):
            for value, chance in zip(keys["values"], keys["probabilities"], strict=True):
                yield start | {"demand": value, "probability": chance}
        elif keys := each.get("history"):
            yield start | keys | {"past": keys["values"][0]}
            yield from (start | {"past": value} for value in keys["values"][1:])
        else:
            ((kind, keys),) = each.items()
            yield start | keys | ({"distribution": kind} if kind in NAMED else {})
