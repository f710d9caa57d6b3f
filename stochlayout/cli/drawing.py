"""`stochlayout drawing`."""

import shlex
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import stochlayout
from stochlayout.cli import console, options
from stochlayout.support.errors import InputError


def _layers(what: str) -> Any:
    return Option(metavar="LAYER", help=f"{what} May be repeated.")


def command(
    drawing: Annotated[Path, Argument(metavar="DRAWING", help="A DXF file.")],
    plant: Annotated[
        str | None, Argument(metavar="[PLANT]", help="A workbook or plant file with the machines and routes.")
    ] = None,
    walls: Annotated[list[str] | None, _layers("The walls: a name, or a pattern such as 'A-WALL*'.")] = None,
    obstacles: Annotated[list[str] | None, _layers("Pillars, and all else that is in the way.")] = None,
    zones: Annotated[list[str] | None, _layers("Zones, each with its name in it.")] = None,
    aisles: Annotated[list[str] | None, _layers("The edges, areas or centre lines of aisles.")] = None,
    one_way: Annotated[list[str] | None, _layers("Centre lines that are travelled as drawn.")] = None,
    machines: Annotated[list[str] | None, _layers("Today's machines.")] = None,
    aisle_width: Annotated[
        float | None, Option(metavar="LENGTH", help="Take the aisles for centre lines of this width.")
    ] = None,
    unit: Annotated[
        str | None, Option(metavar="NAME", help="The plant's unit of length: m by default.")
    ] = None,
    drawing_unit: Annotated[
        str | None, Option(metavar="NAME", help="The drawing's unit, if it states none or a wrong one.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="TARGET", help="The plant to write: out/DRAWING.xlsx by default.")
    ] = None,
    encoding: options.Encoding = None,
    heading: options.Headings = None,
) -> None:
    """Read a hall from a DXF drawing, or list the drawing's layers if none is named."""
    from stochlayout.cli import output
    from stochlayout.files.atomic import check_apart
    from stochlayout.files.plants import plant_files
    from stochlayout.files.tables.csv_folder import table_files

    named = {
        "obstacles": obstacles,
        "zones": zones,
        "aisles": aisles,
        "one_way": one_way,
        "machines": machines,
    }
    if not walls:
        if any(named.values()):
            raise InputError("a hall needs its walls. Name their layer with --walls.")
        _list_layers(drawing)
        return
    target = out or Path("out", f"{drawing.stem}.xlsx")
    preview = target.resolve().with_name(f"{target.resolve().stem}-preview.svg")
    preview = target.with_name(preview.name) if target.name not in ("", "..") else preview
    for path in (target, *(table_files(target) if target.is_dir() else ())):
        check_apart(path, drawing, *(plant_files(plant) if plant else ()))
    if out is None and target.exists():
        raise InputError(
            f"{target} already exists, and may hold your work. To replace it, name it with --out."
        )
    keys: dict[str, Any] = {role: layers or () for role, layers in named.items()}
    keys |= {"aisle_width": aisle_width, "unit": unit, "drawing_unit": drawing_unit, "preview": preview}
    earlier = preview.stat().st_mtime_ns if preview.is_file() else None
    try:
        found = stochlayout.read_drawing(
            drawing, plant, walls=walls, **keys, **options.reading(encoding, heading)
        )
    except InputError:
        if preview.is_file() and preview.stat().st_mtime_ns != earlier:
            console.tell(f"{preview} shows what was understood.")
        raise
    output.write(partial(stochlayout.write_plant, found), target)
    _show(found)
    console.say(f"Wrote {target}, and {preview}, which shows what was understood. Look at it, then run:")
    console.say(f"  stochlayout check {shlex.quote(str(target))}")


def _show(plant: "stochlayout.Plant") -> None:
    from stochlayout.support.wording import counted, listed

    hall = plant.floor.hall
    assert hall is not None
    parts = {"obstacle": hall.obstacles, "zone": hall.zones, "aisle": plant.floor.aisles}
    counts = [
        counted(len(own), noun) for noun, own in (parts | {"machine": plant.current_layout or ()}).items()
    ]
    console.say(f"The hall is {hall.width:g} × {hall.depth:g}, with {listed(counts)}.")


def _list_layers(drawing: Path) -> None:
    import numpy as np

    from stochlayout.files.drawings.layers import kinds_text, likely_roles
    from stochlayout.files.drawings.reading import sketch_of

    sketch = sketch_of(drawing)
    points: dict[str, list[Any]] = {}
    for each in sketch.strokes:
        points.setdefault(each.layer, []).append(each.points)
    spans = {
        layer: "{:.6g} × {:.6g}".format(*np.ptp(np.vstack(own), axis=0)) for layer, own in points.items()
    }
    console.say(
        f"The drawing is in {sketch.unit}." if sketch.unit else "The drawing does not state its unit."
    )
    rows = [
        (layer + " (hidden)" * (layer.lower() in sketch.hidden), spans.get(layer, ""), kinds_text(kinds))
        for layer, kinds in sorted(sketch.contents.items())
    ]
    if not rows:
        raise InputError(f"{drawing}: its model space is empty. Export the model, and not a paper layout.")
    console.table(rows, header=("Layer", "Span", "Holds"))
    console.say(
        "Name the layers with --walls, and with --obstacles, --zones, --aisles and --machines as needed."
    )
    if "walls" in (roles := likely_roles(sketch)).values():
        words = [word for layer, role in roles.items() for word in (f"--{role}", layer)]
        console.say("Going by their names alone, try:")
        console.say(f"  {shlex.join(['stochlayout', 'drawing', str(drawing), *words])}")
