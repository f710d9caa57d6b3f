"""The setups, scrap, loads and batches that stand beside the steps of routes."""

from typing import Any

from stochlayout.files.tables.cells import Cell, Given
from stochlayout.files.tables.figures import is_absent, number_in, rough
from stochlayout.files.tables.mapping import meant
from stochlayout.files.tables.places import bare
from stochlayout.files.tables.products import Products
from stochlayout.files.tables.records import Block, Record
from stochlayout.files.tables.units import measure_in
from stochlayout.files.tables.words import key

STEP_KEYS = ("setup", "scrap", "yield", "load")


def take_product_keys(products: Products, name: str, records: list[Record], block: Block) -> None:
    """Give the product a batch that its rows state, and a pallet that is the same for its whole route."""
    for field in ("batch", "load"):
        cells = _cells(records, field) if field in block.headings else []
        if not cells or (field == "batch" and field in products.keys[name]):
            continue
        whole = len(cells) == len(records) or (len(cells) == 1 and records[0].get(field) is cells[0])
        # Under our own heading, a load is that of its step, as in the plant file.
        pallet = whole and key(meant(block.headings[field])) != "load" and len(set(map(rough, cells))) == 1
        if field == "batch" or (pallet and field not in products.keys[name]):
            products.state(name, field, cells[0])
            for record in records if field == "load" else ():
                record.pop(field, None)


def lengthen_steps(products: Products) -> None:
    """Put into its long form each step whose rows say more than its machine and its time."""
    for name, steps in products.step_rows.items():
        keys = products.keys[name]
        batch, route = bare(keys.get("batch", keys.get("load", 1))), keys["route"].value
        if isinstance(batch, str) or not batch > 0:  # which is a fault already
            batch = 1
        for position, rows in enumerate(steps[: len(route)]):
            route[position] = _lengthened(route[position], rows, batch)


def _lengthened(step: Given, rows: list[Record], batch: float) -> Given:
    more = {field: given for field in ("scrap", "load") if (given := _shared(rows, field))}
    if good := _shared(rows, "yield"):
        _take_yield(good, more)
    setups = [_setup(row, batch) for row in rows]
    stated = [each for each in setups if each]
    if not stated and not more:
        return step
    capability, time = next(iter(step.value.items())) if isinstance(step.value, dict) else (step, None)
    if stated:
        more["setup"] = min(stated, key=lambda each: each.value)
    if len({each.value for each in stated}) > 1 and isinstance(time, dict):
        time = _with_setups(time, rows, [each or stated[0] for each in setups], batch)
    return Given({"do": capability} | ({} if time is None else {"time": time}) | more, step.cell)


def _cells(rows: list[Record], field: str) -> list[Cell]:
    return [row[field] for row in rows if field in row and not is_absent(row[field])]


def _shared(rows: list[Record], field: str) -> Given | None:
    """The one figure that the alternatives of a step have."""
    if not (cells := _cells(rows, field)):
        return None
    for cell in cells[1:]:
        if rough(cell) != rough(cells[0]):
            cell.fault(
                f"the machines of one step share its {field}, which {cells[0].where} gives as "
                f"{cells[0].shown}. Give one figure.",
                f"{field} differs",
            )
    return Given(number_in(cells[0]), cells[0])


def _take_yield(good: Given, more: dict[str, Given]) -> None:
    if isinstance(good.value, str):
        return
    if not 0 < good.value <= 1:
        good.cell.fault(
            f"a yield of {good.cell.shown} is out of range. Give above 0% and up to 100%.", "yield"
        )
        return
    scrap = more.setdefault("scrap", Given(round(1 - good.value, 14), good.cell))
    if not isinstance(scrap.value, str) and abs(scrap.value + good.value - 1) > 1e-3:
        good.cell.fault("this yield and the scrap beside it do not add up to 100%. Keep one.")


def _setup(row: Record, batch: float) -> Given | None:
    """The setup that gives a unit of the product's `batch` the time that it has in the row's own."""
    cell = row.get("setup")
    if cell is None or is_absent(cell) or isinstance(setup := measure_in(cell, "setup"), str):
        return None
    for stated in _cells([row], "batch"):
        if isinstance(own := number_in(stated), str) or own == batch:
            continue
        if not own > 0:
            stated.fault(
                f"a batch of {stated.shown} is too small. Give the units that share a setup.", "batch"
            )
        elif setup:
            setup *= batch / own
            stated.warn(
                f"the product has one batch, of {batch:g}. The setup of this step is scaled to it, so that a "
                f"unit takes as long as in a batch of {own:g}.",
                "batches",
            )
    return Given(setup, cell)


def _with_setups(times: dict[Given, Any], rows: list[Record], setups: list[Given], batch: float) -> Any:
    """A step has one setup. What an alternative needs beyond the shortest is spread over its units."""
    least = min(each.value for each in setups)
    extra = {row["machine"].row: (each.value - least) / batch for row, each in zip(rows, setups, strict=True)}
    setups[-1].cell.warn(
        "the machines of this step differ in their setups. The shortest is taken, and the rest is added to "
        "the time of each unit, so their loads are as you give them.",
        "setups",
    )
    return {
        machine: time
        if isinstance(bare(time), str) or bare(time) < 0
        else Given(bare(time) + extra.get(machine.cell.row, 0), machine.cell)
        for machine, time in times.items()
    }
