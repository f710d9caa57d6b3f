"""Draw an awkward hall with ezdxf, and save its preview for the manual."""

import tempfile
from itertools import pairwise
from pathlib import Path

import ezdxf
import shapely

import stochlayout as sl


def main():
    document = ezdxf.new(units=ezdxf.units.M)
    space = document.modelspace()

    def lines(layer, points):
        for start, end in pairwise(points):
            space.add_line(start, end, {"layer": layer})

    lines("Walls", [(10, 0), (0, 0), (0, 26), (20, 26), (20, 21), (25, 21), (25, 26), (44, 26)])
    lines("Walls", [(15, 0), (44, 0)])
    space.add_arc((44, 13), 13, -90, 90, dxfattribs={"layer": "Walls"})
    for x in range(8, 48, 8):
        space.add_circle((x, 11), 0.3, {"layer": "Pillars"})
    for box, radius in (((3, 4, 49, 18), 3), ((5.5, 6.5, 46.5, 15.5), 0.5)):
        lines("Aisles", shapely.box(*box).buffer(-radius).buffer(radius).exterior.coords)
    lines("Aisles", [(44, 20), (48, 23)])
    lines("Zones", shapely.box(27, 18, 43, 26).exterior.coords)
    space.add_text("flue", height=0.5, dxfattribs={"layer": "Zones", "insert": (28, 25)})
    for name, width, depth, spots in (
        ("lathe", 4, 2, [(10, 6.5), (18, 6.5), (26, 6.5)]),
        ("mill", 3, 3, [(6, 18), (12, 18)]),
        ("furnace", 8, 4, [(31, 18)]),
    ):
        block = document.blocks.new(name)
        block.add_lwpolyline(shapely.box(0, 0, width, depth).exterior.coords)
        for spot in spots:
            space.add_blockref(name, spot, {"layer": "Machines"})
    with tempfile.TemporaryDirectory() as folder:
        document.saveas(path := Path(folder, "hall.dxf"))
        layers = {role: role for role in ("walls", "zones", "aisles", "machines")}
        target = Path(__file__).parents[1] / "docs/images/drawing-preview.svg"
        sl.read_drawing(path, obstacles="Pillars", preview=target, **layers)


if __name__ == "__main__":
    main()
