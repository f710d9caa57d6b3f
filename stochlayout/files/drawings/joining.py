"""Make a plant of a drawn hall, with the machines and the work of another plant if there is one."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from stochlayout.files.documents import Document
from stochlayout.files.drawings.aisles import gaps_to
from stochlayout.files.drawings.drawn_hall import DrawnHall
from stochlayout.files.drawings.dxf_file import UNITS, metres_in
from stochlayout.files.drawings.footprints import DrawnShape
from stochlayout.files.drawings.naming import matched, own_name
from stochlayout.files.drawings.outlines import Bounds
from stochlayout.files.drawings.parameters import TOLERANCES
from stochlayout.files.tables.findings import some
from stochlayout.files.tables.hall import RECTANGLE
from stochlayout.files.tables.words import Known, folded
from stochlayout.files.text import fault
from stochlayout.model.floors.hall_keys import DrawingFrame
from stochlayout.model.plant.plant import Plant
from stochlayout.support import limits
from stochlayout.support.arrays import Floats
from stochlayout.support.errors import InputError, Problem

Keys = dict[str, Any]
_EXACT = 9  # the decimals of a drawing that this package wrote


def plant_unit(document: Document | None, unit: str | None) -> str | None:
    """The plant's unit of length: as named, as its tables state it, or as an earlier drawing left it."""
    if unit is not None:
        metres_in(unit)
    if document is None or not isinstance(document.data, dict):
        return unit
    stated = document.data.get("distance_unit")
    with suppress(InputError, KeyError, TypeError):
        frame = DrawingFrame.from_dict(document.data["floor"]["hall"]["drawing"])
        metres = frame.scale * UNITS[frame.unit or ""][1]
        stated = stated or next((name for name in UNITS if np.isclose(metres_in(name), metres)), None)
    if unit and stated not in (None, unit):
        raise fault(document.path, f"its lengths are in {stated}, not in {unit}. Leave --unit out.")
    return unit or stated


class Joining:
    """Puts a hall, whose lengths become `unit`, into the data of a plant."""

    def __init__(self, hall: DrawnHall, document: Document | None, unit: str | None) -> None:
        self.hall, self.tally = hall, hall.tally
        self.document = document or Document(hall.sketch.path, {})
        self.data: Keys = dict(self.document.data) if isinstance(self.document.data, dict) else {}
        self.assets = {folded(asset): (name, asset) for asset, name in self.data.pop("assets", {}).items()}
        self.data.pop("distance_unit", None)
        self.unit, scale = unit or "m", (hall.written or {}).get("scale")
        self.metres = metres_in(self.unit)
        if not (unit and hall.unit) and isinstance(scale, int | float) and 1e-6 <= scale <= 1e6:
            self.unit, self.metres = unit or "", scale * hall.metres
        self.machines: dict[str, Keys] = {}
        self.layout: dict[str, Keys] = {}  # by label, as the drawing has it
        self.strangers: list[DrawnShape] = []  # drawn machines that the plant does not have
        self._alone = document is None

    def plant(self) -> Plant:
        """The checked plant."""
        data, entries = self.data, self.data.get("machines", [])
        sound = isinstance(entries, list) and all(isinstance(e, dict) and "name" in e for e in entries)
        if not self._alone and not (sound and entries):
            return self.document._replace(data=data or self.document.data).build(Plant, "plant")
        self.machines = {str(each["name"]): dict(each) for each in entries}
        old = data["floor"] if isinstance(data.get("floor"), dict) else {}
        if self.hall.machines is not None:
            self._place(self.hall.machines)
        if self.hall.machines is not None or "hall" not in old:
            if (data.pop("current_layout", None) or self.layout) != self.layout:
                self.tally.say("the plant's own layout of today gives way to the drawing.")
            if isinstance(names := data.pop("copy_names", None), dict):
                data["copy_names"] = {label: name for label, name in names.items() if label in self.layout}
            data |= {"current_layout": self.layout} if self.layout else {}
        data["floor"] = self._floor(old)
        self._pin(data.get("current_layout") or {})
        if self._alone:
            self._invent_work()
        data["machines"] = list(self.machines.values())
        return self.document._replace(data=data).build(Plant, "plant")

    def length(self, metres: float) -> float:
        """A length in the plant's unit."""
        decimals = _EXACT if self.hall.written else TOLERANCES.decimals + round(np.log10(self.metres))
        return round(float(metres) / self.metres, decimals) + 0.0

    def boxes(self) -> dict[str, Bounds]:
        """Where each copy stands today, in metres."""
        spots = {at: [spot[key] * self.metres for key in RECTANGLE] for at, spot in self.layout.items()}
        return {at: (x, y, x + width, y + depth) for at, (x, y, width, depth) in spots.items()}

    def _rectangle(self, box: Bounds) -> Keys:
        if self.hall.written:
            sides = [self.length(each) for each in (*box[:2], box[2] - box[0], box[3] - box[1])]
        else:  # the edges are rounded, so that what touches still does
            x, y, right, top = map(self.length, box)
            sides = [x, y, round(right - x, _EXACT), round(top - y, _EXACT)]
        return dict(zip(RECTANGLE, sides, strict=True))

    def _named(self, boxes: list[tuple[str, Bounds]]) -> list[Keys]:
        found: list[Keys] = [{"name": name} | self._rectangle(box) for name, box in boxes]
        return [each for each in found if min(each["width"], each["depth"]) >= 1e-3]

    def _floor(self, old: Keys) -> Keys:
        """What the drawing gives takes the place of what the plant had."""
        hall = self.hall
        floor = dict(old) if "hall" in old else {key: old[key] for key in old.keys() & {"metric"}}
        own = floor["hall"] = dict(floor["hall"]) if isinstance(floor.get("hall"), dict) else {}
        own["width"], own["depth"] = map(self.length, hall.size)
        obstacles = self._named(hall.obstacles + [(e.name, e.shape.bounds) for e in self.strangers])
        if (own.get("obstacles") or obstacles) != obstacles:
            self.tally.say("the plant's own obstacles give way to those of the drawing.")
        own["obstacles"] = obstacles
        if hall.zones is not None:
            own["zones"] = self._named(hall.zones)
            zones = Known(name for name, _ in hall.zones)
            for machine in self.machines.values():
                if isinstance(names := machine.get("allowed_at"), list):
                    machine["allowed_at"] = [zones.find(e) if isinstance(e, str) else e for e in names]
        if hall.network is not None:
            junctions, aisles = hall.network
            floor["junctions"] = [
                {"name": name, "x": self.length(x), "y": self.length(y)} for name, (x, y) in junctions.items()
            ]
            floor["aisles"] = [each | {"width": self.length(each["width"])} for each in aisles]
            if isinstance(reach := (hall.written or {}).get("reach"), int | float):
                own.setdefault("reach", reach)
            elif hall.written is None and self.layout and "reach" not in own:
                own |= self._reach(gaps_to(hall.network, np.array(list(self.boxes().values()))))
        decimals = _EXACT if hall.written else 6 + round(np.log10(hall.metres))
        x, y = (round(each, decimals) + 0.0 for each in hall.origin.tolist())
        scale = float(f"{self.metres / hall.metres:.14g}")
        frame = {"x": x, "y": y, "turn": hall.turn, "scale": scale, "unit": hall.unit}
        own["drawing"] = None if list(frame.values()) == [0, 0, 0, 1, None] else frame
        return floor

    def _reach(self, gaps: Floats) -> Keys:
        """Without a `reach`, a machine that stands a step back from its aisle would have to be moved."""
        reach = self.length(np.ceil(gaps[gaps <= TOLERANCES.most_reach].max(initial=0) * 10 - 1e-6) / 10)
        stated = [each.get("clearance", 0) for each in self.machines.values()]
        clearances = [each for each in stated if isinstance(each, int | float)]
        if reach <= min(clearances, default=0):
            return {}
        reach = max([reach, *clearances])
        self.tally.say(
            f"today's machines stand back from the aisles, so the hall's `reach` is set to {reach:g}."
        )
        return {"reach": reach}

    def _identities(self, drawn: list[DrawnShape]) -> Iterator[tuple[DrawnShape, str, str]]:
        """Each drawn copy that is a machine of the plant, with that machine and its own label or none."""
        known = Known(self.machines)
        found: tuple[str, str] | None
        for each in drawn:
            if self._alone:
                found = own_name(each, known, self._rectangle(each.box))
                known.add(found[0])
            else:
                found = matched(each, known, self.assets)
            if found:
                yield each, *found
            else:
                self.strangers.append(each)

    def _place(self, drawn: list[DrawnShape]) -> None:
        if len(drawn) > limits.HALL_COPIES:
            message = f"its {len(drawn):,} machines are past the limit of {limits.HALL_COPIES:,}."
            raise fault(self.hall.sketch.path, f"{message} Draw each as one block or one outline.")
        found = list(self._identities(drawn))
        counts, given = Counter(name for _, name, _ in found), Counter(label for _, _, label in found)
        for name in counts:
            self._size(name, [self._rectangle(each.box) for each, own, _ in found if own == name])
        for each, name, label in found:
            if not label or label in self.layout:
                stem, number = label or name, 1
                label = stem if counts[name] == 1 else f"{stem[: limits.NAME_LENGTH - 6]} 1"
                while label in self.layout or label in given:
                    label = f"{stem[: limits.NAME_LENGTH - 6]} {(number := number + 1)}"
            self.layout[label] = {"machine": name} | self._standing(self.machines[name], each, label)
        if self.strangers:
            names = some([repr(each.name) for each in self.strangers])
            self.tally.say(f"the plant has no machine like these, so they are obstacles: {names}.")
        self._count(counts)

    def _size(self, name: str, drawn: list[Keys]) -> None:
        """A machine with no footprint gets the least that holds each of its drawn copies."""
        machine = self.machines.setdefault(name, {"name": name, "count": len(drawn)})
        if not machine.keys() & {"width", "depth", "area"}:
            short, long = np.sort([[each["width"], each["depth"]] for each in drawn]).max(axis=0).tolist()
            wide = drawn[0]["width"] >= drawn[0]["depth"]
            machine["width"], machine["depth"] = (long, short) if wide else (short, long)

    def _standing(self, machine: Keys, drawn: DrawnShape, label: str) -> Keys:
        """The machine's own footprint, about the centre of the drawn one."""
        spot = self._rectangle(drawn.box)
        sides: list[Any] = [machine.get("width"), machine.get("depth")]
        if drawn.askew:
            self.tally.say(f"{label!r} stands askew, and is turned to the nearest wall.")
        if not all(isinstance(each, int | float) for each in sides):
            return spot
        sides.sort(reverse=spot["width"] >= spot["depth"])
        was = spot["width"], spot["depth"]
        if not np.allclose(was, sides, rtol=TOLERANCES.size_share):
            self.tally.say(
                f"{label!r} is drawn {was[0]:g} × {was[1]:g}, and taken as {sides[0]:g} × {sides[1]:g}."
            )
        for at, key, side, room in zip("xy", ("width", "depth"), sides, self.hall.size, strict=True):
            if abs(spot[key] - side) > 1e-7:
                corner = min(spot[at] + (spot[key] - side) / 2, self.length(room) - side)
                spot[at] = round(max(corner, 0), _EXACT)
            spot[key] = side
        return spot

    def _count(self, drawn: Counter[str]) -> None:
        missing = []
        for name, machine in self.machines.items():
            if not isinstance(count := machine.get("count", 1), int | float):
                continue
            if drawn[name] > count:
                self.tally.say(
                    f"the drawing shows {drawn[name]} of {name!r}, so its count is no longer {count}."
                )
                machine["count"] = drawn[name]
            elif drawn[name] < count:
                missing.append(f"the plant has {count} of {name!r}, and the drawing shows {drawn[name]}.")
        fix = "Name each copy in the drawing as the plant does, or name no layer of machines."
        if missing:
            others = some([repr(each.name) for each in self.strangers])
            lines = [*missing[: limits.PROBLEMS], f"Not matched: {others}. {fix}" if others else fix]
            raise InputError(Problem(line, where=str(self.hall.sketch.path)) for line in lines)

    def _pin(self, layout: Keys) -> None:
        """A machine that is fixed by a name, and not at a rectangle, stays where it stands today."""
        for name, machine in self.machines.items():
            spots = machine.get("fixed_at", [])
            names = (
                [str(each) for each in spots if not isinstance(each, dict)] if isinstance(spots, list) else []
            )
            own = {at: e for at, e in layout.items() if isinstance(e, dict) and e.get("machine") == name}
            if not names:
                continue
            if not own:
                message = f"{name!r} must stay, but where it stands is not known. Name the layer of machines."
                raise fault(self.document.path, message)
            chosen = [at for at in own if folded(at) in map(folded, names)] if name not in names else []
            if len(chosen) < len(names) < len(own) and name not in names:
                self.tally.say(f"which copies of {name!r} are fixed cannot be told, so all of them stay.")
            machine["fixed_at"] = [each for each in spots if isinstance(each, dict)]
            today = [
                {key: value for key, value in own[at].items() if key != "machine"}
                for at in (chosen if len(chosen) == len(names) else own)
            ]
            machine["fixed_at"] += [each for each in today if each not in machine["fixed_at"]]

    def _invent_work(self) -> None:
        """A plant needs a machine and a product, which a drawing alone may not give."""
        if not self.machines:
            self.machines["example"] = {"name": "example", "width": self.length(1), "depth": self.length(1)}
        self.data["products"] = [{"name": "example", "route": list(self.machines)[:3], "demand": 1}]
        self.tally.say("a drawing has no routes, so what is called 'example' is made up. Put in your own.")
