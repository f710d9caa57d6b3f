"""Routes: a row for each step, a column for each step, or text such as `saw > lathe: 8 > mill`."""

import re
from collections.abc import Iterator
from typing import Any

from stochlayout.files.tables.cells import Cell, Given, Sheet
from stochlayout.files.tables.columns import TABLES
from stochlayout.files.tables.figures import rough
from stochlayout.files.tables.headings import Field, numbered
from stochlayout.files.tables.machines import Machines
from stochlayout.files.tables.products import Products
from stochlayout.files.tables.records import Record, carried, in_order, records_of
from stochlayout.files.tables.step_keys import STEP_KEYS, take_product_keys
from stochlayout.files.tables.steps import rows_of_steps, sort_columns, step_in, step_of, without_totals
from stochlayout.files.tables.summaries import drop
from stochlayout.files.tables.sums import sums_among
from stochlayout.files.tables.units import is_measure
from stochlayout.files.tables.words import ARROWS, DASHES, may_be_total, pieces, unquoted

COLUMNS = TABLES["routes"].columns
_TIMED = re.compile(r"(.*)(?::([^:]*)|\(([^()]*)\))")


def step_column(cell: Cell) -> Field | None:
    """The field of a heading such as `Step 2`, `Time 2` or a bare `2`."""
    if re.fullmatch(r"\d{1,6}", cell.text):
        return "step", str(int(cell.text))
    field = numbered(cell, COLUMNS, ("step", "machine", "time", *STEP_KEYS))
    return ("step", field[1]) if field and field[0] == "machine" else field


def route_in(cell: Cell, machines: Machines) -> Given:
    """The route that one cell spells out."""
    parts = pieces(cell, ARROWS)
    if len(parts) == 1 and unquoted(parts[0]) not in machines.able:
        parts = pieces(cell, r";|,(?!\d)|\n| - ")
    return Given([_spelt_step(cell._replace(value=part), machines) for part in parts], cell)


def _spelt_step(cell: Cell, machines: Machines, time: Cell | None = None) -> Given:
    found = None if unquoted(cell.text) in machines.able else _TIMED.fullmatch(cell.text[:500])
    if found and found[1].strip():
        figure = cell._replace(value=(found[2] or found[3] or "").strip())
        if is_measure(figure, "time"):
            if time:
                time.fault(f"the step {cell.shown} already has a time. Remove one.")
            cell, time = cell._replace(value=found[1].strip()), figure
    return step_of(machines, machines.options(cell), time)


def read_routes(sheet: Sheet, times: Sheet | None, products: Products, machines: Machines) -> None:
    """Give the products their routes, with the `times` of a second sheet where steps are columns."""
    block = records_of(sheet, COLUMNS, step_column)
    wide = any(isinstance(field, tuple) for field in block.headings)
    down = bool({"machine", "step"} & block.headings.keys())
    if down and "machine" in block.headings and (number := block.headings.pop("route", None)):
        number.skip("columns")
        number.warn(f"the column {number.shown} is not read, since there is a row for each step.")
        del sheet.columns[number.text]
    if sum((wide, "route" in block.headings, down)) != 1:
        raise sheet.refusal(
            "give routes in one form: the columns step, machine and time; the columns Step 1, Step 2 and so "
            "on; or the column route. --heading can say what your own headings mean."
        )
    if times and not wide:
        raise times.refusal("a table of times needs routes with the columns Step 1, Step 2 and so on.")
    for field in () if down else ("time", "on", "alternative", "base_quantity", "time_unit"):
        if field in block.headings:
            block.headings[field].fault(
                "this column needs a row for each step. Write steps as lathe: 8, or map the column to skip."
            )
    for field in () if down else ("setup", "scrap", "yield"):
        if heading := block.headings.pop(field, None):
            heading.skip("columns")
            heading.warn(
                f"the column {heading.shown} is not read, and the results take no account of it. Give each "
                f"step its own row, or its own column, as in `{field} 2`."
            )
            del sheet.columns[heading.text]
    if down:
        sort_columns(block, machines)
    long = any((f if isinstance(f, str) else f[0]) in STEP_KEYS for f in block.headings)
    grouped = products.group(list(carried(_without_grand_total(block.records), "product")))
    timed = _times(times, grouped) if times else {}
    for name, own in (without_totals(grouped, machines) if down else grouped).items():
        if down and own:
            take_product_keys(products, name, own, block)
            rows = rows_of_steps(own, block)
            products.give(name, "route", Given([step_in(r, machines) for r in rows], own[0]["product"]))
            products.step_rows |= {name: rows} if long else {}
        for record in () if down else own:
            products.state_sizes(name, record)
            if wide:
                steps = _across(record, timed.get(name, {}), machines)
                products.give(name, "route", Given(list(steps.values()), record["product"]))
                products.step_rows |= {name: _beside(record, list(steps))} if long else {}
            elif "route" in record:
                products.give(name, "route", route_in(record["route"], machines))


def _without_grand_total(records: list[Record]) -> list[Record]:
    """Drop the rows that have a label in place of their product, no machine, and the sum of other times."""
    idle = {at for at, r in enumerate(records) if "time" in r and r.keys() - {"setup"} == {"product", "time"}}
    blank = {at for at, r in enumerate(records) if "machine" not in r}
    found = (
        sums_among([[rough(record.get("time"))] for record in records], blank, least=1) & idle if idle else ()
    )
    for at in sorted(found):
        drop(records[at]["product"], may_be_total(records[at]["product"]))
    return [record for at, record in enumerate(records) if at not in found]


def _times(sheet: Sheet, routed: dict[str, list[Record]]) -> dict[str, dict[int, Cell]]:
    products = Products(
        [Given({"name": Given(n, r[0]["product"])}, r[0]["product"]) for n, r in routed.items()]
    )
    found = {}
    for record in carried(records_of(sheet, TABLES["times"].columns, step_column).records, "product"):
        if (name := products.name(record["product"])) in found:
            record["product"].fault(f"the times of {name!r} are given twice. Remove one row.")
        elif name is not None:
            found[name] = in_order(record, "step") | in_order(record, "time")
    for name in routed.keys() - found.keys():
        routed[name][0]["product"].fault(f"{name!r} has no row in {sheet.where}. Add its times.", "no times")
    return found


def _across(record: Record, other: dict[int, Cell], machines: Machines) -> dict[int, Given]:
    steps = {number: cell for number, cell in in_order(record, "step").items() if cell.text not in DASHES}
    times = in_order(record, "time")
    for number, cell in [*times.items(), *other.items()]:
        if number not in steps and cell.text not in ("0", *DASHES):
            cell.fault(f"this is a time for step {number}, and the route has no such step. Check both.")
        elif times.setdefault(number, cell) is not cell:
            cell.fault(f"step {number} already has a time. Remove one.")
    return {number: _spelt_step(cell, machines, times.get(number)) for number, cell in steps.items()}


def _beside(record: Record, numbers: list[int]) -> list[list[Record]]:
    """What the columns `Setup 1`, `Scrap 1` and so on say, as a row for each step."""
    rows: dict[int, Record] = {number: {} for number in numbers}
    for field in STEP_KEYS:
        for number, cell in in_order(record, field).items():
            if number in rows:
                rows[number][field] = cell
            elif rough(cell):
                cell.fault(
                    f"this is a {field} for step {number}, and the route has no such step. Check both."
                )
    return [[row] for row in rows.values()]


def route_rows(product: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """A row for each step, or for each machine of a step whose times differ."""
    for number, step in enumerate(product["route"], 1):
        more = dict(step) if isinstance(step, dict) and len(step) > 1 else {}
        if more:
            capability, time = more.pop("do"), more.pop("time", 0)
        else:
            capability, time = (step, None) if isinstance(step, str) else next(iter(step.items()))
        for machine, own in time.items() if isinstance(time, dict) else [(None, time)]:
            yield more | {
                "product": product["name"],
                "step": number,
                "machine": capability,
                "time": "-" if own is None else own,
                "on": machine,
            }
