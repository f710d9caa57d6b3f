"""Why the machines cannot fit a hall."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from stochlayout.model.floors.hall_aisles import segments_of
from stochlayout.model.floors.hall_faults import crowded, length, own_faults, shape_text
from stochlayout.model.floors.hall_keys import TOLERANCE
from stochlayout.model.floors.hall_packing import free_box
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.wording import listed

if TYPE_CHECKING:
    from stochlayout.model.floors.hall import Hall


def misfits(hall: "Hall", copies: Ints) -> list[str]:
    """The reasons that these copies have no layout which can be seen without a search."""
    return [*_too_much_area(hall, copies), *_fixed_places(hall), *_no_place(hall, copies)]


def no_room(hall: "Hall", copies: Ints, copy: int) -> str:
    """The message for a hall that has the area, though no packing was found."""
    data = hall.data
    share = data.area[copies].sum() / free_area(
        data.walls[None], np.vstack([data.obstacles, hall.segments.strip])
    )
    message = (
        f"no layout was found that holds every machine: most often {hall.copies[copy].name!r} found no room. "
        f"The footprints take {share:.0%} of the free floor, before clearances. "
    )
    if len(hall.segments.axis):
        strips, axes = hall.segments.strip, hall.segments.axis
        offered = 2 * (strips[:, 2:] - strips[:, :2])[np.arange(len(axes)), axes].sum()
        message += (
            f"Every copy must also border an aisle. Side by side, they take about "
            f"{(data.sides.min(axis=1) + data.clearance)[copies].sum():,.0f} of the {offered:,.0f} that "
            "both sides of all aisles measure. Add an aisle, or raise `reach` to allow a second row. "
        )
    return f"{message}If you know a layout that fits, give it as `current_layout`."


def free_area(rooms: Floats, blocks: Floats) -> float:
    """The area that lies in some of the `rooms` and in none of the `blocks`."""
    edges = [np.unique(np.vstack([rooms, blocks])[:, [axis, axis + 2]]) for axis in (0, 1)]
    free = np.zeros((len(edges[0]) - 1, len(edges[1]) - 1), bool)
    for boxes, value in ((rooms, True), (blocks, False)):
        across, down = (np.searchsorted(edges[axis], boxes[:, [axis, axis + 2]]).tolist() for axis in (0, 1))
        for columns, rows in zip(across, down, strict=True):
            free[slice(*columns), slice(*rows)] = value
    return float(np.einsum("i,ij,j", np.diff(edges[0]), free, np.diff(edges[1])))


def _too_much_area(hall: "Hall", copies: Ints) -> Iterator[str]:
    data, blocks = hall.data, np.vstack([hall.data.obstacles, hall.segments.strip])
    padded = data.padded_area  # which may lie on an aisle
    tests = [
        ("the machines", data.area[copies], "the hall", data.walls[None], blocks),
        ("with their clearances, the machines", padded[copies], "the hall", data.walls[None], data.obstacles),
    ]
    for zones in np.unique(data.may_use[data.may_use.any(axis=1)], axis=0):
        names = listed(
            [repr(zone.name) for zone, used in zip(hall.building.zones, zones, strict=True) if used]
        )
        bound = copies[(data.zoned & (data.may_use <= zones).all(axis=1))[copies]]
        rooms = data.zones[zones].clip(0, np.tile(data.walls[2:], 2))
        tests.append((f"the machines that must stand in {names}", data.area[bound], "that", rooms, blocks))
    for who, areas, where, rooms, taken in tests:
        if (need := areas.sum()) > (free := free_area(rooms, taken)) * (1 + 2 * TOLERANCE):
            yield (
                f"{who} need an area of {length(need)}, and {where} has {length(free)} free. "
                "Enlarge it, or take machines out."
            )
            return


def _fixed_places(hall: "Hall") -> Iterator[str]:
    for *_, how in (*own_faults(hall, *hall.fixed), *crowded(hall, *hall.fixed)):
        yield f"at its `fixed_at`, {how}. Move it, or change what is in its way."


def _no_place(hall: "Hall", copies: Ints) -> Iterator[str]:
    """Each machine alone meets the walls, its zones, obstacles, aisles and fixed copies in turn."""
    data, (owners, spots), nothing = hall.data, hall.fixed, np.zeros((0, 4))
    no_aisles = replace(hall, segments=segments_of((), {})[0])
    no_obstacles = replace(no_aisles, data=data._replace(obstacles=nothing))
    no_zones = replace(no_obstacles, data=no_obstacles.data._replace(zoned=np.zeros_like(data.zoned)))
    loose = np.setdiff1d(copies, owners)
    for copy in loose[np.unique(hall.kinds[loose], return_index=True)[1]].tolist():

        def fits(floor: "Hall", others: Floats = nothing, copy: int = copy) -> bool:
            return (
                free_box(floor, copy, np.zeros(2), others, data.clearance[owners[: len(others)]]) is not None
            )

        if fits(hall, spots):
            continue
        machine, (width, depth) = hall.copies[copy], map(length, data.walls[2:])
        zones = ", ".join(map(repr, machine.allowed_at or ())) or "it has none"
        reasons = (
            (no_zones, f"does not fit between the walls, {width} × {depth}. Check its size and its unit."),
            (no_obstacles, f"fits none of its zones ({zones}). Enlarge one, or add to `allowed_at`."),
            (no_aisles, "fits nowhere between the obstacles. Lower its clearance, or remove one."),
            (hall, "can border no aisle: none has so much room beside it. Move an aisle, or add one."),
        )
        why = next(
            (why for floor, why in reasons if not fits(floor)), "fits nowhere beside the fixed machines."
        )
        # The shapes of an area are only sampled, so beyond walls and zones a search may yet find one.
        if not data.flexible[copy] or not fits(no_obstacles):
            clearance = f" with a clearance of {length(machine.clearance)}" * bool(machine.clearance)
            yield f"{machine.name!r}, which is {shape_text(machine)}{clearance}, {why}"
