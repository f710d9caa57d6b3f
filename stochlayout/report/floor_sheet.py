"""The floor before and after, as boxes with text for a sheet of the workbook."""

import numpy as np

from stochlayout.report.cell_drawing import Patch
from stochlayout.report.figures import Survey
from stochlayout.report.floor_drawing import FLOOR, shortened
from stochlayout.report.picture import Painter
from stochlayout.report.shapes import AISLE, GREY, INK, Box, machine_colour
from stochlayout.support.arrays import Ints
from stochlayout.support.wording import called, legible

_MOST_BOXES = 5_000  # of the empty floor; the rest is left white
_LINE, _LETTER, _LARGEST = 13, 6, 13  # in pixels: a line, a letter, and the largest font
_GAP = 4  # pixels
_MARKS = "A heavy outline marks a machine that changes. [1] is its step on the sheet Moves."


def _smaller(box: Box, across: float, down: float) -> Box:
    return box._replace(width=max(box.width - across, 1), height=max(box.height - down, 1))


class FloorSheet:
    """The plan's first change. `pictures` have titles, and `key` has the names that had no room."""

    def __init__(self, survey: Survey) -> None:
        self.painter, stage = Painter(survey.data), survey.stages[0]
        if stage.before is not None:
            changing = (each for each in survey.stages if each.changes)
            stage = min(changing, key=lambda each: (each.node.period, -each.probability), default=stage)
        self.pictures, self.key = dict[str, list[Patch]](), dict[str, str]()
        if stage.before is not None:
            origins = [move.origin for move in stage.node.moves] + [sale.origin for sale in stage.node.sales]
            lifts = [(n, step) for n, step in enumerate(stage.steps, 1) if step.kind not in ("buy", "fetch")]
            leaving = {origins[step.move] or "": f"[{number}]" for number, step in lifts}
            title = "Before: today's layout" if stage.changes else "Today's layout, which stays"
            self.pictures[title] = self._patches(stage.before, leaving)
        if stage.changes or stage.before is None:
            marks = {at: f"[{step}]" for at, (step, _) in stage.arrivals.items()}
            title = f"After {stage.changes}: {stage.title}" if stage.changes else stage.title
            self.pictures[title] = self._patches(stage.where, marks)
        notes = (
            (self.painter.floor.schematic, "The positions are schematic."),
            (stage.changes, _MARKS),
            (self.key, "The sheet Key has the names that had no room."),
            (
                any(s.changes for s in survey.stages if s is not stage),
                "The sheet Layouts has those of later periods.",
            ),
        )
        self.notes = [note for holds, note in notes if holds]

    def _patches(self, where: Ints, marks: dict[str, str]) -> list[Patch]:
        floor, data = self.painter.floor, self.painter.data
        ground = [box for box in floor.drawing.boxes[:_MOST_BOXES] if box.fill != GREY]  # not the scale
        ground = [box._replace(fill="none") if box.fill == FLOOR else box for box in ground]
        ground.sort(key=lambda box: box.fill != "none")
        sited = data.geometry.footprints(where) is None
        if sited:  # a gap between the locations, so that each has an outline of its own
            ground = [_smaller(box, _GAP, _GAP) for box in ground]
        found = [
            Patch(box, shortened(legible(box.tip or "aisle" * (box.fill == AISLE)), room), 10, GREY)
            if (room := int(box.width / _LETTER)) > 1 and box.height > _LINE
            else Patch(box)
            for box in ground
        ]
        sites = {box.tip: box for box in ground} if sited else {}
        places, locations = floor.places(where).tolist(), data.geometry.locations(where)
        for copy in np.flatnonzero(data.geometry.present(where)).tolist():
            kind, at = int(data.kind[copy]), locations[copy]
            x, y, width, height = sites[at][:4] if at in sites else places[copy]
            box = Box(x, y, width, height, machine_colour(kind), INK, 3 if at in marks else 1)
            labelled = data.geometry.labelled
            label, place = at * labelled, legible(at) * (not labelled)
            found.append(self._machine(kind, box, label, place, marks.get(at, "")))
        return found

    def _machine(self, kind: int, box: Box, label: str, place: str, mark: str) -> Patch:
        """Its name, below its place and its step where there is room for those."""
        top = f"{shortened(place, int(box.width / _LETTER) - len(mark) - 2)} {mark}".strip()
        top *= bool(box.height > 2 * _LINE and box.width > _LETTER * len(top))
        labels = self.painter.name_on(kind, _smaller(box, 6, 3 + _LINE * bool(top)), label)
        lines, name = [each.text for each in labels], self.painter.data.machine_names[kind]
        if _letters(*lines) not in (_letters(called(name, label)), _letters(name)):
            self.key[" ".join(lines)] = name
        size = max(5, min(labels[0].size, _LARGEST, box.height / (len(lines) + bool(top)) / 1.3))
        return Patch(box, "\n".join([top] * bool(top) + lines), round(size), INK, labels[0].upright)


def _letters(*lines: str) -> str:
    return "".join(legible("".join(lines)).split())
