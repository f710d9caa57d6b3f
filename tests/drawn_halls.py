"""Drawings as people make them, built with ezdxf alone. Every length in the comments is in metres."""

from itertools import pairwise

import ezdxf
import numpy as np
from ezdxf.math import Matrix44

LAYERS = {
    "walls": "A-WALL*",
    "obstacles": "S-COLS",
    "zones": "Zonen",
    "aisles": "Wege",
    "machines": "Maschinen",
}
# The hall of `works` is 40 by 24, without the 12 by 8 at its top right.
PILLARS = [(x, y) for x in (10, 20) for y in (5, 19)]
STANDING = {  # label: machine, x, y, width, depth
    "L-1": ("lathe", 7, 8, 4, 2),
    "L-2": ("lathe", 13, 6, 2, 4),
    "Fräse": ("Fräse", 23, 7, 3, 3),
    "saw": ("saw", 28, 8.5, 6, 1.5),
    "oven": ("oven", 12, 14, 3, 3),
    "dock": ("dock", 0, 14, 2.5, 4),
}
WORK = {
    "periods": 2,
    "machines": [
        {"name": "dock", "fixed_at": ["dock"]},
        {"name": "lathe", "count": 2, "move_cost": 200, "clearance": 0.5},
        *({"name": name, "move_cost": 100} for name in ("Fräse", "saw")),
        {"name": "oven", "move_cost": 500, "allowed_at": ["flue"]},
    ],
    "products": [
        {"name": "shaft", "route": ["dock", "saw", "lathe", "oven", "dock"], "demand": [90, 10]},
        {"name": "plate", "route": ["dock", "Fräse", "saw", "dock"], "demand": [10, 200]},
    ],
}


def corners(x, y, width, depth):
    return [(x, y), (x + width, y), (x + width, y + depth), (x, y + depth)]


def lines(space, layer, points, close=False, miss=0.0):
    """Loose lines, each of which stops short of its ends by `miss`."""
    for start, end in pairwise(np.array([*points, *points[:close]], float)):
        short = (end - start) / np.hypot(*(end - start)) * miss
        space.add_line(start + short, end - short, {"layer": layer})


def outline(space, layer, points):
    return space.add_polyline2d(points, close=True, dxfattribs={"layer": layer})


def text(space, layer, words, spot):
    space.add_text(words, height=0.4, dxfattribs={"layer": layer, "insert": spot})


def blank(version="R2018", units=6):
    document = ezdxf.new(version)
    if version != "R12":
        document.units = units
    return document, document.modelspace()


def works(version="R2018", units=6, scale=1.0, turn=0.0, shift=(0, 0)):
    """An L-shaped hall with double walls, a gate and a door; then scaled, turned and shifted as a whole."""
    document, space = blank(version, units)
    inner = [(0, 10.5), (0, 0), (40, 0), (40, 16), (28, 16), (28, 24), (0, 24), (0, 13.5)]
    outer = [(-0.3, 10.5), (-0.3, -0.3), (40.3, -0.3), (40.3, 16.3), (28.3, 16.3), (28.3, 24.3), (-0.3, 24.3)]
    lines(space, "A-WALL", inner, miss=0.01)
    lines(space, "A-WALL-EXT", [inner[0], *outer, (-0.3, 13.5), inner[-1]])
    space.add_arc((0, 10.5), 1.5, 0, 90, dxfattribs={"layer": "Türen"})

    pillar = document.blocks.new("pillar")
    outline(pillar, "0", corners(-0.5, -0.5, 1, 1))
    lines(pillar, "0", [(-0.5, -0.5), (0.5, 0.5)])
    space.add_blockref("pillar", PILLARS[0], {"layer": "S-COLS"}).set_scale(0.5).grid(
        (2, 2), (14 * scale, 10 * scale)
    )

    lines(space, "Wege", [(0, 10.5), (40, 10.5)])
    lines(space, "Wege", [(0, 13.5), (22, 13.5), (22, 24)])
    lines(space, "Wege", [(24, 24), (24, 13.5), (40, 13.5)])
    lines(space, "Zonen", corners(5, 13.5, 16, 10.5), close=True)
    text(space, "Zonen", "flue", (6, 22))

    chuck = document.blocks.new("chuck")
    chuck.add_circle((0, 0), 10)
    lathe = document.blocks.new("LATHE", base_point=(20, 10))  # a block in its own unit
    lines(lathe, "0", corners(20, 10, 80, 40), close=True)
    lathe.add_blockref("chuck", (35, 30), {"layer": "Details"})
    for label, spot, keys in (
        ("L-1", (11, 8), {"xscale": -0.05, "yscale": 0.05}),
        ("L-2", (15, 6), {"xscale": 0.05, "yscale": 0.05, "rotation": 90}),
    ):
        insert = space.add_blockref("LATHE", spot, {"layer": "Maschinen"} | keys)
        insert.add_attrib("ASSET", label, spot, {"height": 0.3})
    lines(space, "Maschinen", corners(23, 7, 3, 3), close=True, miss=0.005)
    lines(space, "Maschinen", [(23, 9), (26, 9)])
    text(space, "Text", "Fräse", (23.5, 8))
    rounded = [(28.75, 8.5, 0), (33.25, 8.5, 1), (33.25, 10, 0), (28.75, 10, 1)]
    space.add_polyline2d(rounded, "xyb", close=True, dxfattribs={"layer": "Maschinen"})
    text(space, "Maschinen", "SAW", (29, 7.9))
    space.add_circle((13.5, 15.5), 1.5, {"layer": "Maschinen"})
    text(space, "Text", "Oven", (13, 15.5))
    if version == "R12":
        outline(space, "Maschinen", corners(0, 14, 2.5, 4))
        text(space, "Text", "dock", (0.5, 16))
    else:
        space.add_hatch(dxfattribs={"layer": "Maschinen"}).paths.add_polyline_path(corners(0, 14, 2.5, 4))
        space.add_mtext("{\\fArial|b1;dock}", {"layer": "Text", "insert": (0.5, 16), "char_height": 0.4})
    lines(space, "Frame", corners(-5, -8, 55, 38), close=True)

    matrix = Matrix44.scale(scale) @ Matrix44.z_rotate(np.radians(turn)) @ Matrix44.translate(*shift, 0)
    for entity in space:
        entity.transform(matrix)
    return document
