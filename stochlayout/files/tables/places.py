"""Turn what was read into plain data, and remember the cell that each value came from."""

from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from stochlayout.files.documents import Document
from stochlayout.files.tables.cells import Cell, Given, Plain
from stochlayout.files.tables.words import Known
from stochlayout.model.floors.grid import Grid
from stochlayout.support.errors import InputError, Place


def bare(value: Any) -> Any:
    """A value without its cell."""
    return value.value if isinstance(value, Given) else value


def locations_of(floor: dict[str, Any]) -> tuple[Known, Known]:
    """The locations of a floor that is being read, and all the points that an aisle may name."""
    locations, junctions = (
        [
            each.value if isinstance(each.value, str) else each.value["name"].value
            for each in floor.get(key, ())
        ]
        for key in ("locations", "junctions")
    )
    locations += [zone.value["name"].value for zone in floor.get("hall", {}).get("zones", ())]
    with suppress(InputError):  # a faulty grid is reported with the rest of the plant
        keys = bare(floor.get("grid", {}))
        grid = Grid.from_dict({key: bare(value) for key, value in keys.items() if key != "cell"})
        locations, junctions = list(grid.points()), [*grid.cells(), *junctions]
    return Known(locations), Known([*locations, *junctions])


def settled(data: dict[str, Any], known: dict[str, Known], path: Path) -> Document:
    """The document, in which each name is spelt as where it is defined."""
    cells: dict[Place, Cell] = {}

    def name(given: Any) -> Any:
        return (
            known[given.names].find(given.value) if isinstance(given, Given) and given.names else bare(given)
        )

    def plain(value: Any, place: Place) -> Any:
        if isinstance(value, Given):
            cells[place] = value.cell
            value = name(value) if isinstance(value.value, str) else value.value
        if isinstance(value, Plain):
            return value.data
        if isinstance(value, list):
            return [plain(each, (*place, position)) for position, each in enumerate(value)]
        if not isinstance(value, dict):
            return value
        keys = {}
        for key, each in value.items():
            if name(key) in keys:
                (key if isinstance(key, Given) else each).cell.fault(
                    f"{name(key)!r} is given twice. Remove one."
                )
            keys[name(key)] = plain(each, (*place, name(key)))
            if isinstance(key, Given) and key.names and key.value not in known[key.names]:
                cells[*place, name(key)] = key.cell
        return keys

    def find(places: Collection[Place]) -> dict[Place, str]:
        found = {}
        for place in places:
            around = (cells.get(place[:depth]) for depth in range(len(place), 0, -1))
            if cell := next(filter(None, around), None):
                found[place] = cell.where
            elif cell := next((c for at, c in cells.items() if place and at[: len(place)] == place), None):
                found[place] = cell.sheet.where
            elif cell := next((c for at, c in cells.items() if place[1:] and at[:-1] == place[:-1]), None):
                found[place] = cell.sheet.where  # a key that is missing belongs with its neighbours
        return found

    return Document(path, plain(data, ()), find)
