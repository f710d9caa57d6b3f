"""Demand: a row for each period, a column for each period, or a column for each product."""

import re
from collections.abc import Iterator
from typing import Any

from stochlayout.files.tables.cells import Cell, Given, Row, Sheet
from stochlayout.files.tables.columns import PERIOD, PRODUCT, TABLES
from stochlayout.files.tables.figures import number_in
from stochlayout.files.tables.periods import looks_like_period, period_numbers
from stochlayout.files.tables.products import Products
from stochlayout.files.tables.records import (
    Field,
    Record,
    block_of,
    carried,
    heading_row,
    leave,
    records_of,
    spellings,
)
from stochlayout.files.tables.words import DASHES, key, may_be_total
from stochlayout.model.plant.demand import PARAMETERS
from stochlayout.support import limits

COLUMNS = TABLES["demand"].columns
_SPREAD = re.compile(r"standard deviation|\b(sd|std)\b", re.IGNORECASE)


def read_demand(sheet: Sheet, products: Products) -> None:
    """Give the products their demand."""
    records = list(_records(sheet))
    numbers = period_numbers([record["period"] for record in records if "period" in record])
    last = max(numbers.values(), default=0)
    if last > limits.PERIODS:
        raise sheet.refusal(
            f"the periods span {last}, past the limit of {limits.PERIODS}. Number them from 1."
        )
    for name, own in _by_product(records, products).items():
        grouped: dict[int | None, list[Record]] = {}
        for record in own:
            grouped.setdefault(numbers[record["period"].text] if "period" in record else None, []).append(
                record
            )
        found = {period: _distribution(rows) for period, rows in grouped.items()}
        cell = own[0]["product"]
        if list(found) == [None]:
            products.give(name, "demand", found[None])
            continue
        values = [found.get(period) for period in range(1, last + 1)]
        if None in found:
            found[None].cell.fault(f"{name!r} has rows with and without a period. Give each row its period.")
        elif None in values:
            cell.fault(f"{name!r} has no demand in period {values.index(None) + 1}. Give it, or write 0.")
        products.give(name, "demand", Given([value or 0 for value in values], cell))


def read_history(sheet: Sheet, products: Products) -> None:
    """Give the products their past demand. The labels of its periods do not matter."""
    for name, records in _by_product(list(_records(sheet, past=True)), products).items():
        values = [_figure(cell) for each in records if (cell := each.get("demand") or each.get("past"))]
        products.give(name, "demand", Given({"history": {"values": values}}, records[0]["product"]))


def _by_product(records: list[Record], products: Products) -> dict[str, list[Record]]:
    grouped: dict[str, list[Record]] = {}
    names = {cell: products.name(cell) for cell in dict.fromkeys(record["product"] for record in records)}
    for record in records:
        if (name := names[record["product"]]) is not None:
            grouped.setdefault(name, []).append(record)
    return grouped


def _period_column(cell: Cell) -> Field | None:
    """The field of a heading such as `Period 2`, `2027`, `low 2` or `2027 low`."""
    words, known = re.split(r"[\s_]+", cell.text[:200]), spellings(COLUMNS)
    for word, rest in ((words[0], words[1:]), (words[-1], words[:-1])):
        if known.get(key(word), "period") not in ("period", "product") and looks_like_period(" ".join(rest)):
            return known[key(word)], " ".join(rest)
    return ("demand", cell.text) if looks_like_period(cell.text) and not may_be_total(cell) else None


def _records(sheet: Sheet, past: bool = False) -> Iterator[Record]:
    """Any of the forms, as a record for each product and period."""
    if heading_row(sheet.rows, (PRODUCT,)) is None and heading_row(sheet.rows, (PERIOD,)) is not None:
        yield from _product_columns(sheet)
        return
    block = records_of(sheet, TABLES["history"].columns if past else COLUMNS, _period_column)
    labels = {f[1]: cell._replace(value=f[1]) for f, cell in block.headings.items() if isinstance(f, tuple)}
    if labels and "period" in block.headings:
        raise block.headings["period"].refusal("periods are given in rows and in columns. Keep one form.")
    if len(labels) * len(block.records) > limits.DEMAND_FIGURES:
        raise sheet.refusal(f"the table is past the limit of {limits.DEMAND_FIGURES} figures.")
    for record in carried(block.records, "product"):
        plain: Record = {field: cell for field, cell in record.items() if isinstance(field, str)}
        parts: dict[str, Record] = {label: {} for label in labels}
        for field, cell in record.items():
            if isinstance(field, tuple):
                parts[field[1]][field[0]] = cell
        if not any(parts.values()):
            yield plain
        for label, part in parts.items() if any(parts.values()) else ():
            if part:
                yield plain | part | {"period": labels[label]}
            elif not past:
                record["product"].beside(labels[label].column).fault(
                    "this demand is empty. Give it, or write 0."
                )
                yield {"product": record["product"], "period": labels[label], "demand": _zero(labels[label])}


def _zero(cell: Cell) -> Cell:
    return cell._replace(value=0)


def _product_columns(sheet: Sheet) -> list[Record]:
    """Periods down the side. A second such table, titled as standard deviations, gives those."""
    records: dict[tuple[str, str], Record] = {}
    rows: list[Row] = sheet.rows
    for field in ("demand", "sd"):
        block = block_of(sheet, (PERIOD,), lambda cell: ("product", cell.text), rows)
        for record in carried(block.records, "period"):
            for each, cell in record.items():
                if isinstance(each, tuple):
                    start: Record = {"product": block.headings[each], "period": record["period"]}
                    if (
                        records.setdefault((each[1], record["period"].text), start).setdefault(field, cell)
                        != cell
                    ):
                        cell.fault(f"the period {record['period'].shown} is given twice. Remove one row.")
        rows = block.rest
        if not (rows and _SPREAD.search(rows[0][0].text)):
            break
    leave(rows)
    return list(records.values())


def _figure(cell: Cell) -> Given:
    return Given(0 if cell.text in DASHES else number_in(cell), cell)


def _distribution(records: list[Record]) -> Given:
    """The demand of one product in one period."""
    rows = [
        {f: _figure(c) for f, c in record.items() if f not in ("product", "period")} for record in records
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
    if len(rows) > 1:
        cell.fault(f"{records[0]['product'].shown} has {len(rows)} rows for one period. Keep one.")
    if first.keys() in ({"demand"}, {"likely"}):
        return next(iter(first.values()))
    if "demand" in first and (middle := "mean" if "sd" in first else "likely") not in first:
        first[middle] = first.pop("demand")
    for kind, fields in PARAMETERS.items():  # the columns that are filled tell the distribution
        if first.keys() == set(fields):
            return Given({kind: first}, next(iter(first.values())).cell)
    cell.fault(
        f"{records[0]['product'].shown} has {' and '.join(map(str, first)) or 'no figure'} here. Give "
        "demand; or low, likely and high; or low and high; or mean and sd; or alpha, beta, low and high."
    )
    return Given(0, cell)


def demand_rows(product: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """A row for each period, or for each value of a distribution that lists them."""
    demand = product["demand"]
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
            yield start | next(iter(each.values()))
