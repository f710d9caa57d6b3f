"""The table `components`: a bill of materials, as rows of parent and component or indented by level."""

import re
from collections.abc import Iterator
from typing import Any

from stochlayout.files.tables.cells import Cell, Given, Sheet
from stochlayout.files.tables.columns import TABLES
from stochlayout.files.tables.figures import number_in
from stochlayout.files.tables.headings import field_of, heading_row
from stochlayout.files.tables.products import Products
from stochlayout.files.tables.records import Block, Record, carried, records_of
from stochlayout.files.tables.words import folded, name_in, nearly

COLUMNS = TABLES["components"].columns
_EXPLICIT = tuple(column._replace(also="") for column in COLUMNS[:2])
_COMPARED = 200_000  # pairs of names, in the search for slips


def is_bill(sheet: Sheet) -> bool:
    """Whether the headings of a sheet speak of components and their quantities."""
    top = heading_row(sheet.rows, COLUMNS)
    headings = [] if top is None else sheet.rows[top]
    fields = {field_of(cell, COLUMNS) for cell in headings}
    explicit = any(field_of(cell, _EXPLICIT) for cell in headings)
    return explicit and "component" in fields and bool(fields & {"quantity", "line_quantity"})


def read_components(sheet: Sheet, products: Products) -> set[str]:
    """Give the products their components. Returns the names of all these, the bought ones too."""
    block = records_of(sheet, COLUMNS)
    _sort_quantities(block)
    worded = [
        f for f in ("parent", "component") if f in block.headings and field_of(block.headings[f], _EXPLICIT)
    ]
    if "level" in block.headings and not worded:
        records = list(_indented(block))
    elif "component" not in block.headings:
        raise block.headings["parent"].refusal(
            "no column names the components. Head the columns `parent`, `component` and `quantity`, or say "
            "what yours mean with --heading."
        )
    else:
        records = list(carried(block.records, "parent"))
        if not worded:
            parent, component = block.headings["parent"], block.headings["component"]
            parent.warn(f"{parent.shown} is taken for the parent, and {component.shown} for its component.")
    used, bought = set[str](), dict[str, Cell]()
    for parent_name, own in products.group(records, "parent").items():
        base = next((record["base_quantity"] for record in own if "base_quantity" in record), None)
        parts: dict[str, Given] = {}
        for record in (each for each in own if each.keys() - {"parent", "base_quantity", "level"}):
            if "component" not in record or ("quantity" not in record and "quantity" in block.headings):
                list(record.values())[-1].fault("this row needs a component and its quantity. Add them.")
                continue
            cell = record["component"]
            used.add(name := products.known.find(name_in(cell)))
            if not products.keys.get(name, {}).keys() & {"route", "demand"}:
                bought.setdefault(name, cell)
                continue
            units = _units(record.get("quantity"), record.get("base_quantity", base), cell)
            if name in parts and parts[name].value > 0 < units.value:
                sheet.notes["repeats"] = "the rows of one parent and component are added up"
                units = Given(parts[name].value + units.value, units.cell)
            parts[name] = units if name not in parts or parts[name].value > 0 else parts[name]
        if parts:
            products.give(parent_name, "components", Given(parts, own[0]["parent"]))
    _account_for(bought, products)
    return used


def _sort_quantities(block: Block) -> None:
    """Beside the quantity of each line, a plain `quantity` is that of the parent, as in Odoo and ERPNext."""
    sheet, lines = block.headings["parent"].sheet, block.headings.get("line_quantity")
    if lines and (whole := block.headings.get("quantity")):
        whole.warn(f"{lines.shown} is taken for the components in {whole.shown} units of the parent.")
        sheet.columns[whole.text] = "base quantity"
    for record in (*block.records, block.headings) if lines else ():
        if "quantity" in record:
            record.setdefault("base_quantity", record.pop("quantity"))
        if "line_quantity" in record:
            record["quantity"] = record.pop("line_quantity")
    if lines:
        sheet.columns[lines.text] = "quantity"
    elif "quantity" not in block.headings:
        sheet.warn("there is no column `quantity`, so one of each component is taken.")


def _indented(block: Block) -> Iterator[Record]:
    """Each row goes into the last one above it of a lower level. An assembly that comes again counts once."""
    above: list[tuple[int, Cell]] = []
    first: dict[str, Cell] = {}
    for record in block.records:
        found = re.fullmatch(r"[. *]*(\d{1,3})", record["level"].text) if "level" in record else None
        if not found or "parent" not in record:
            next(iter(record.values())).fault("this row needs a product and its level, such as 0, 1 or 2.")
            continue
        while above and above[-1][0] >= int(found[1]):
            above.pop()
        if above and first.setdefault(folded(above[-1][1].text), above[-1][1]) is above[-1][1]:
            yield record | {"parent": above[-1][1], "component": record["parent"]}
        above.append((int(found[1]), record["parent"]))
    block.headings["level"].sheet.notes["form"] = "each row is a component of the level above it"


def _units(quantity: Cell | None, base: Cell | None, component: Cell) -> Given:
    units, whole = (1 if cell is None else number_in(cell) for cell in (quantity, base))
    if base and not isinstance(whole, str) and not whole > 0:
        base.fault(f"{base.shown} is too small. Give the units of the parent that this makes.", "base")
    elif not isinstance(units, str) and not isinstance(whole, str):
        return Given(units if whole == 1 else units / whole, quantity or component)
    return Given(1, component)


def _account_for(bought: dict[str, Cell], products: Products) -> None:
    """A component without a route is not made here, unless its name is a slip."""
    made = [name for name, keys in products.keys.items() if "route" in keys]
    for number, (name, cell) in enumerate(bought.items()):
        others = made if name not in products.keys and number * len(made) < _COMPARED else []
        if meant := next((each for each in others if nearly(folded(name), folded(each))), None):
            cell.fault(
                f"there is no product {cell.shown}. Did you mean {meant!r}? If it is a bought part, remove "
                "the row, or list it in the table `products`."
            )
        else:
            cell.skip("bought parts")
            cell.warn(
                f"{cell.shown} has no route, so it is taken for a bought part and is left out. To count its "
                "travel, give it a route, such as from the dock to its assembly.",
                "bought",
            )


def component_rows(product: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """A row for each component."""
    for name, units in product.get("components", {}).items():
        yield {"parent": product["name"], "component": name, "quantity": units}
