"""The layouts of a plan as files of their own: DXF for a CAD program, and SVG for anything else."""

import logging
import re
from collections import Counter
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from stochlayout.files.atomic import write_text
from stochlayout.files.text import Pathish, fault
from stochlayout.model.floors.hall_keys import in_parts
from stochlayout.model.plan import Plan
from stochlayout.model.plant.plant import Plant
from stochlayout.report.figures import NodeFigures, Survey
from stochlayout.report.picture import Painter
from stochlayout.report.shapes import INK, Drawing, Label
from stochlayout.report.svg import svg_file

MOST_DRAWINGS = 120  # that a command writes for one plan
_log = logging.getLogger(__name__)
_OWN_FILE = re.compile(r"period-\d+(-\d+)?\.(dxf|svg)")
_ROW = 18  # the height of a line of text, in pixels


def write_drawing(plant: Plant, plan: Plan, path: Pathish, *, node: str | int | None = None) -> None:
    """Write one layout of a plan as a drawing.

    Args:
        plant: The plant.
        plan: A plan for that plant.
        path: The file to write. The suffix `.svg` gives a picture. The suffix `.dxf`, which is for a hall,
            gives named layers in the coordinates and the unit of the drawing that the hall was read from.
        node: The name of a node, or a period for its likeliest node. By default it is the first.

    Raises:
        InputError: The plan is for another plant, there is no such node, or the file cannot be written.
    """
    files = LayoutFiles(plant, plan)
    files.write(files.survey.stage(node), Path(path))


class LayoutFiles:
    """Writes any number of the layouts of one plan."""

    def __init__(self, plant: Plant, plan: Plan) -> None:
        self.survey = Survey(plant, plan)

    @cached_property
    def _painter(self) -> Painter:
        return Painter(self.survey.data)

    def _stems(self) -> dict[str, NodeFigures]:
        """The nodes to draw, by file name: `period-2`, or among several nodes `period-2-1` and so on."""
        stages, seen, found = self.survey.stages, Counter[int](), {}
        nodes, chosen = Counter(each.node.period for each in stages), self.survey.foremost(MOST_DRAWINGS)
        for stage in stages:
            seen[period := stage.node.period] += 1
            if stage in chosen:
                found[f"period-{period}" + f"-{seen[period]}" * (nodes[period] > 1)] = stage
        return found

    def write_all(self, folder: Path) -> None:
        """Each layout in both forms, in place of those of an earlier plan."""
        stems = self._stems()
        files = {folder / f"{stem}.{form}": stage for stem, stage in stems.items() for form in ("dxf", "svg")}
        for path, stage in files.items():
            self.write(stage, path)
        for path in folder.iterdir():
            if _OWN_FILE.fullmatch(path.name) and path not in files:
                with suppress(OSError):
                    path.unlink()
        if len(stems) < (count := len(self.survey.stages)):
            message = "%s has %d of the plan's %d layouts: first those that change, then the likeliest."
            _log.warning(message, folder, len(stems), count)

    def write(self, stage: NodeFigures, path: Path) -> None:
        """In the form that the suffix names."""
        plant, node = self.survey.plant, stage.node
        title = ": ".join(filter(None, (plant.name, stage.title)))
        if path.suffix.lower() == ".svg":
            write_text(self._picture(stage, title), path)
        elif path.suffix.lower() != ".dxf":
            raise fault(path, "a drawing cannot be written in this form. Use .dxf or .svg.")
        elif plant.floor.hall is None:
            raise fault(path, "only a hall can be written as DXF. Use .svg for this floor.")
        else:
            from stochlayout.files.drawings.writing import write_dxf

            today = in_parts(plant.current_layout or {})[1]
            before = today if node.parent is None else self.survey.stage(node.parent).node.placements
            write_dxf(plant, node.layout, node.placements, before, title, path)

    def _picture(self, stage: NodeFigures, title: str) -> str:
        floor, machines = self._painter.floor.drawing, self._painter.stage(stage)
        lines = [title + f". {stage.changes}" * bool(stage.changes)]
        lines += [name for _, name in self._painter.legend(needed_only=True)]
        frame = Drawing(floor.width, floor.height + _ROW * (len(lines) + 1), floor.boxes, floor.aisles)
        frame.marks, frame.labels = floor.marks, list(floor.labels)
        for row, line in enumerate(lines, 1):
            frame.labels.append(Label(26, floor.height + _ROW * row, line, 12, "start", INK, bold=row == 1))
        return svg_file(title, frame, machines)
