"""Read a hall from a drawing."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from stochlayout.files.atomic import check_apart, write_text
from stochlayout.files.documents import Document
from stochlayout.files.plants import plant_files, read_for_drawing
from stochlayout.files.text import Pathish, fault
from stochlayout.model.plant.plant import Plant
from stochlayout.support.errors import InputError

if TYPE_CHECKING:
    from stochlayout.files.drawings.strokes import Sketch

_log = logging.getLogger(__name__)


def drawing_layers(path: Pathish) -> dict[str, dict[str, int]]:
    """List what is on each layer of a DXF drawing.

    Args:
        path: The drawing.

    Returns:
        For each layer that has anything, the number of entities of each kind. Those in blocks count too.

    Raises:
        InputError: The file is no DXF drawing, is damaged, or is past a limit.
    """
    return {layer: dict(kinds) for layer, kinds in sketch_of(path).contents.items()}


def sketch_of(path: Pathish) -> "Sketch":
    """The flattened drawing."""
    from stochlayout.files.drawings.strokes import read_sketch

    return read_sketch(path)


def read_drawing(
    path: Pathish,
    plant: Plant | Pathish | None = None,
    *,
    walls: str | Sequence[str],
    obstacles: str | Sequence[str] = (),
    zones: str | Sequence[str] = (),
    aisles: str | Sequence[str] = (),
    one_way: str | Sequence[str] = (),
    machines: str | Sequence[str] = (),
    aisle_width: float | None = None,
    unit: str | None = None,
    drawing_unit: str | None = None,
    preview: Pathish | None = None,
    encoding: str | None = None,
    headings: Mapping[str, str] | None = None,
) -> Plant:
    """Read a hall, and today's machines in it, from a DXF drawing. What is left out is logged as a warning.

    Args:
        path: The drawing.
        plant: A plant, or a plant file or workbook, whose machines and work go into the hall. A file needs no
            floor, and no footprints for the machines that are drawn. Without it, one product is made up.
        walls: The layer of the walls. This and each of the next five take a name, a pattern such as
            `"A-WALL*"`, or a list of them.
        obstacles: The layer of pillars and all else on which no machine may stand.
        zones: The layer of the zones, each named by a text in it.
        aisles: The layer of the aisles: their edges, their areas, or centre lines that have a width.
        one_way: The layer of centre lines that are travelled only as they were drawn.
        machines: The layer of today's machines: blocks, or outlines with a name in them.
        aisle_width: Takes the lines of the aisles for centre lines, of this width in the plant's unit.
        unit: The plant's unit of length: `"m"`, unless a workbook states its `distance unit`.
        drawing_unit: The drawing's unit, such as `"mm"`, where it states none or a wrong one.
        preview: An SVG file to write, which shows what was understood. It is written even if the plant
            then has faults.
        encoding: That of the plant's text or CSV files.
        headings: What the plant's own headings and sheet names mean.

    Returns:
        The plant, whose hall remembers how it lies in the drawing.

    Raises:
        InputError: The drawing is damaged or past a limit, a layer is unknown, the walls enclose nothing, or
            the drawing and the plant do not agree.
    """
    from stochlayout.files.drawings import preview as previews
    from stochlayout.files.drawings.drawn_hall import understand
    from stochlayout.files.drawings.dxf_file import metres_in
    from stochlayout.files.drawings.joining import Joining, plant_unit

    if aisle_width is not None and not (isinstance(aisle_width, int | float) and 0 < aisle_width < 1e6):
        raise InputError(f"the aisle width is {aisle_width!r}. Give a length above 0.")
    if preview is not None:
        if Path(preview).suffix.lower() != ".svg":
            raise fault(preview, "a preview is an SVG file. End its name with .svg.")
        check_apart(preview, path, *([] if plant is None or isinstance(plant, Plant) else plant_files(plant)))
    if isinstance(plant, Plant):
        document: Document | None = Document(path, plant.to_dict())
    else:
        document = None if plant is None else read_for_drawing(plant, encoding, headings)
    unit = plant_unit(document, unit)
    width = aisle_width and aisle_width * metres_in(unit or "m")
    layers = {"walls": walls, "obstacles": obstacles, "zones": zones, "machines": machines}
    hall = understand(sketch_of(path), layers | {"aisles": aisles, "one_way": one_way}, drawing_unit, width)
    joining = Joining(hall, document, unit)
    try:
        return joining.plant()
    finally:
        for note in hall.tally.notes:
            _log.warning("%s: %s", path, note)
        if preview is not None:
            write_text(previews.preview(joining), preview)
