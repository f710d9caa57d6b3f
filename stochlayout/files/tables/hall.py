"""A hall in tables: its obstacles, zones and aisles, where the machines stand today, and which must stay."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

from stochlayout.files.tables.cells import Cell, Given, Sheet
from stochlayout.files.tables.figures import flag_in, truth_of
from stochlayout.files.tables.hall_columns import HALL_TABLES
from stochlayout.files.tables.lists import read_entries, shaped
from stochlayout.files.tables.machines import Machines
from stochlayout.files.tables.places import bare
from stochlayout.files.tables.units import measure_in
from stochlayout.files.tables.words import folded, name_in
from stochlayout.support.errors import suggest

SheetOf = Callable[[str], Sheet | None]
RECTANGLE = ("x", "y", "width", "depth")
OTHER_FLOORS = ("floor", "locations", "bays", "layout", "distances", "relocation_distances")


def warn_of_no_hall(sheet_of: SheetOf) -> None:
    """Say that the tables of a hall are not read, on a floor of another kind."""
    for sheet in filter(None, map(sheet_of, HALL_TABLES)):
        sheet.role = ""
        sheet.warn(
            "this sheet is not read, as only a hall has it. For a hall, set `hall width` and `hall depth` in "
            "the table `plant`."
        )


def read_hall(sheet_of: SheetOf, data: dict[str, Any], machines: Machines, drawn: bool = False) -> None:
    """Give `data` the rest of its hall, whose size the settings gave, and today's layout."""
    floor = data["floor"]
    for sheet in filter(None, map(sheet_of, OTHER_FLOORS)):
        instead = " Today's layout goes in the table `placements`." * (sheet.role in ("floor", "layout"))
        sheet.fault(f"a hall has no table `{sheet.role}`. Remove it, or the settings of the hall.{instead}")
    for title in ("obstacles", "zones", "junctions", "aisles"):
        if entries := read_entries(sheet_of(title), title):
            (floor["hall"] if title in HALL_TABLES else floor)[title] = [shaped(title, e) for e in entries]
    rows = [*read_entries(sheet_of("placements"), "placements"), *_in_machine_rows(machines)]
    layout, names = dict[Given, Given](), dict[Given, Given]()
    for label, row in zip(_labels(rows, machines), rows, strict=True):
        fixed = bare(row.value.pop("fixed", False))
        if copy := row.value.pop("copy", None):
            names[label] = copy
        layout[label] = _sized(row, machines)
        if fixed is True:
            _fix(machines, row)
    for row in read_entries(sheet_of("fixed_at"), "fixed_at"):
        _fix(machines, _sized(row, machines))
    machines.count_drawn({label: row.value["machine"] for label, row in layout.items()})
    for name, cell, asset in () if drawn else _staying(machines):
        own = [
            row
            for label, row in layout.items()
            if machines.known.find(row.value["machine"].value) == name
            and folded(asset) in ("", folded(label.value))
        ]
        if not own:
            message = f"{name!r} must stay, but where it stands is not known. Give it in `placements`."
            cell.fault(message, "fixed nowhere")
        for row in own:
            _fix(machines, row)
    for key, given in (("current_layout", layout), ("copy_names", names)):
        if given:
            data[key] = Given(given, next(iter(given.values())).cell)


def read_for_drawing(sheet_of: SheetOf, data: dict[str, Any], machines: Machines, whole: Sheet) -> None:
    """As `read_hall`, where a drawing will give the floor. The data is no plant until the two are joined.

    A copy that must stay is named under `fixed_at`, by its asset or else by its machine. `assets` has the
    machine of each asset, and `distance_unit` the unit that the tables state.
    """
    if not any(map(sheet_of, OTHER_FLOORS)):
        data["floor"].setdefault("hall", {})
        read_hall(sheet_of, data, machines, drawn=True)
    for name, cell, asset in list(_staying(machines)):  # which reads what this loop writes
        machines.keys(name).setdefault("fixed_at", Given([], cell)).value.append(asset or name)
    data["assets"] = {asset: name for name, asset in machines.assets.values()}
    data["distance_unit"] = whole.conventions.stated.get("distance")


def _staying(machines: Machines) -> Iterator[tuple[str, Cell, str]]:
    """Each machine that its table fixes, the cell that says so, and its asset if other copies may move."""
    rows = Counter(name for name, _ in machines.placing)
    for name, row in machines.placing:
        given = machines.keys(name).get("fixed_at")
        if given and given.value and truth_of(given.cell) is not None:
            row["fixed"] = machines.keys(name).pop("fixed_at").cell
        cell = row.get("fixed")
        if (cell and flag_in(cell)) or ((cell := row.get("movable")) and not flag_in(cell)):
            yield name, cell, name_in(row["asset"]) if rows[name] > 1 and "asset" in row else ""


def _in_machine_rows(machines: Machines) -> Iterator[Given]:
    for name, row in machines.placing:
        if "location" in row:
            row["location"].sheet.warn("the column `location` is not read. In a hall, give `x` and `y`.")
        if corner := {key: Given(measure_in(row[key], key), row[key]) for key in "xy" if key in row}:
            cell = next(iter(corner.values())).cell
            label = {"label": Given(name_in(row["asset"]), row["asset"])} if "asset" in row else {}
            yield Given({"machine": Given(name, cell, "machine")} | corner | label, cell)


def _labels(rows: list[Given], machines: Machines) -> Iterator[Given]:
    """The label of each row, which is taken out of it. `Lathe 2` under `machine` is a label too."""
    for keys in (row.value for row in rows):
        if found := machines.copy_in(keys["machine"].cell):
            keys["machine"] = Given(found[0], keys["machine"].cell, "machine")
            if found[1]:
                keys.setdefault("label", Given(found[1], keys["machine"].cell))
    copies, seen = Counter(row.value["machine"].value for row in rows), Counter[str]()
    taken = {row.value["label"].value for row in rows if "label" in row.value}
    for row in rows:
        if not (label := row.value.pop("label", None)):
            name = text = row.value["machine"].value
            while text in taken or (text == name and copies[name] > 1):
                seen[name] += 1
                text = f"{name} {seen[name]}"
            taken.add(text)
            label = Given(text, row.cell)
        yield label


def _sized(row: Given, machines: Machines) -> Given:
    """The row, with the machine's own sides where it gives none."""
    keys, name = row.value, machines.known.find(row.value["machine"].value)
    own = machines.keys(name) if name in machines.known.names else {}
    if not own:
        cell = keys["machine"].cell
        cell.fault(f"there is no machine {cell.shown}. {suggest(name, machines.known.names)}")
    turned = bare(keys.pop("turned", False)) is True
    for side, other in (("width", "depth"), ("depth", "width")):
        if given := own.get(other if turned else side):
            keys.setdefault(side, given)
    return row


def _fix(machines: Machines, row: Given) -> None:
    """Have a copy occupy the rectangle of a row."""
    if (name := machines.known.find(row.value["machine"].value)) in machines.known.names:
        spot = Given({key: row.value[key] for key in RECTANGLE if key in row.value}, row.cell)
        fixed = machines.keys(name).setdefault("fixed_at", Given([], row.cell)).value
        if spot not in fixed:
            fixed.append(spot)


def hall_entries(data: dict[str, Any]) -> Iterator[tuple[str, list[dict[str, Any]]]]:
    """The rows of each table of a hall."""
    for title in ("obstacles", "zones"):
        yield title, data["floor"]["hall"].get(title, [])
    names = data.get("copy_names", {})
    rows = [
        each | {"label": at, "copy": names.get(at)} for at, each in data.get("current_layout", {}).items()
    ]
    elsewhere = []
    for machine in data["machines"]:
        spots = machine.get("fixed_at", [])
        own = [row for row in rows if row["machine"] == machine["name"] and _spot(row) in spots]
        if list(map(_spot, own)) == spots:
            for row in own:
                row["fixed"] = True
        else:
            elsewhere += [spot | {"machine": machine["name"]} for spot in spots]
    yield "placements", rows
    yield "fixed_at", elsewhere


def _spot(row: dict[str, Any]) -> dict[str, Any]:
    return {key: row[key] for key in RECTANGLE}
