"""Halls from drawings, against the figures that the drawings were made from; and layouts as drawings."""

import json
import shlex
from pathlib import Path
from xml.etree import ElementTree

import ezdxf
import numpy as np
import openpyxl
import pytest
import shapely
from ezdxf.math import Vec2
from ezdxf.render.mleader import ConnectionSide

import stochlayout as sl
from drawn_halls import LAYERS, PILLARS, STANDING, WORK, blank, corners, lines, outline, text, works
from stochlayout.files.tables.template import HALL_TEMPLATE

OWN = {role: role.upper() for role in LAYERS}
SIDES = ("x", "y", "width", "depth")


@pytest.fixture
def read(tmp_path):
    def reader(document, work=None, fmt="asc", **keys):
        document.saveas(tmp_path / "hall.dxf", fmt=fmt)
        if work:
            (tmp_path / "work.json").write_text(json.dumps(work))
        return sl.read_drawing(tmp_path / "hall.dxf", work and tmp_path / "work.json", **keys)

    return reader


def room(width=30, depth=20, **keys):
    document, space = blank(**keys)
    outline(space, "W", corners(0, 0, width, depth))
    return document, space


def spot(each):
    return tuple(getattr(each, key) for key in SIDES)


def standing(plant):
    return {label: (each.machine, *spot(each)) for label, each in plant.current_layout.items()}


def strips(plant):
    points = plant.floor.points()
    paths = [(shapely.LineString([points[name] for name in a.path]), a.width) for a in plant.floor.aisles]
    return shapely.union_all([line.buffer(width / 2, cap_style="flat") for line, width in paths])


def free_floor(plant):
    hall = plant.floor.hall
    taken = shapely.union_all([shapely.box(*each.box) for each in hall.obstacles])
    return shapely.box(0, 0, hall.width, hall.depth) - taken


@pytest.mark.parametrize(
    ("made", "keys"),
    [
        ({}, {}),
        ({"units": 4, "scale": 1000, "turn": 17, "shift": (4.5e8, 5.4e9)}, {"fmt": "bin"}),
        ({"version": "R12", "scale": 1 / 0.0254}, {"drawing_unit": "in"}),
        ({"version": "R2000", "units": 5, "scale": 100, "turn": -31.5, "shift": (-900, 70)}, {}),
    ],
)
def test_a_drawing_gives_the_hall_that_it_was_drawn_from(read, made, keys):
    plant = read(works(**made), WORK, **LAYERS, **keys)
    hall = plant.floor.hall
    assert (hall.width, hall.depth) == (40, 24)
    pillars = {(x - 0.25, y - 0.25, 0.5, 0.5) for x, y in PILLARS}
    assert set(map(spot, hall.obstacles)) == {(28, 16, 12, 8), *pillars}
    assert [(zone.name, *spot(zone)) for zone in hall.zones] == [("flue", 5, 13.5, 16, 10.5)]
    assert strips(plant).equals(shapely.box(0, 10.5, 40, 13.5) | shapely.box(22, 13.5, 24, 24))
    assert standing(plant) == {label: pytest.approx(each, abs=0.005) for label, each in STANDING.items()}
    assert [spot(each) for each in plant.machines[0].fixed_at] == [STANDING["dock"][1:]]
    assert 0.5 <= hall.reach <= 0.6


@pytest.mark.parametrize("seed", range(12))
def test_no_floor_is_made_up_and_little_is_lost(read, seed):
    """A hall of random wings with a cut corner, whose loose walls miss each other and have a gate."""
    random = np.random.default_rng(seed)
    floor = shapely.Polygon([(0, 0), (50, 0), (50, 14), (44, 20), (0, 20)])
    for x in (0, 22):
        floor |= shapely.box(x + random.integers(4), 19, x + random.uniform(9, 16), random.uniform(25, 36))
    ring = floor.exterior - shapely.box(gate := random.uniform(2, 35), -1, gate + random.uniform(1, 8), 1)
    document, space = blank()
    turn = random.uniform(-40, 40)
    for part in shapely.get_parts(shapely.affinity.rotate(ring, turn, (0, 0))):
        lines(space, "W", shapely.get_coordinates(part), miss=random.uniform(0, 0.02))
    found = free_floor(read(document, walls="W"))
    assert (found - floor.buffer(0.03)).area < 1e-6
    assert (floor - found).area < 3.5


def test_a_yard_is_outside_though_it_is_narrower_than_a_gate(read, caplog):
    document, space = blank()
    lines(space, "W", [(10, 0), (0.15, 0)])
    lines(space, "W", [(0, 0.1), (0, 30), (20, 30), (20, 20), (24, 20), (24, 30), (50, 30), (50, 0), (15, 0)])
    outline(space, "W", corners(70, 0, 5, 5))
    found = free_floor(read(document, walls="W"))
    assert (found ^ (shapely.box(0, 0, 50, 30) - shapely.box(20, 20, 24, 30))).area < 0.05
    assert "the widest of about 5.0 m" in caplog.text
    assert "1 room apart from the largest building" in caplog.text


def test_hatched_walls_are_solid_and_a_curved_wall_is_covered(read):
    document, space = blank()
    for wall in [(0, -0.5, 10, 0.5), (14, -0.5, 6, 0.5), (-1, -1, 1, 22), (0, 20, 20, 1), (8, 12, 1, 8)]:
        space.add_hatch(dxfattribs={"layer": "W"}).paths.add_polyline_path(corners(*wall))
    space.add_arc((20, 10), 10, -90, 90, dxfattribs={"layer": "W"})
    true = (shapely.box(0, 0, 20, 20) | shapely.Point(20, 10).buffer(10, 64)) - shapely.box(8, 12, 9, 20)
    found = free_floor(read(document, walls="W"))
    assert (found - true.buffer(0.02)).area < 1e-9
    assert (true - found).area < 0.02 * true.area


def test_a_hatching_of_loose_strokes_does_not_turn_the_hall(read):
    document, space = room(8, 6)
    for x in np.arange(0, 8, 0.1):
        lines(space, "W", [(x, -0.4), (x + 0.4, 0)])
    hall = read(document, walls="W").floor.hall
    assert (hall.width, hall.depth, hall.drawing.turn) == pytest.approx((8, 6, 0), abs=0.02)


def test_aisles_with_round_corners_make_a_ring(read):
    document, space = room()
    for box, radius in (((4, 4, 26, 16), 3), ((6, 6, 24, 14), 1)):
        edge = shapely.box(*box).buffer(-radius).buffer(radius).exterior
        outline(space, "A", shapely.get_coordinates(edge))
    plant = read(document, walls="W", aisles="A")
    assert (strips(plant) ^ (shapely.box(4, 4, 26, 16) - shapely.box(6, 6, 24, 14))).area < 0.01


def test_centre_lines_keep_their_direction_and_what_is_left_out_is_said(read, caplog):
    document, space = room()
    outline(space, "one", corners(4, 4, 20, 10)[::-1])
    for points in ([(14, 0), (14, 3)], [(1, 18), (9, 18)], [(25, 15), (29, 19)]):
        lines(space, "two", points)
    space.add_point((1, 1), {"layer": "two"})
    lines(space, "Notes", [(0, 0), (1, 1)])
    plant = read(document, walls="W", one_way="one", aisles="two", aisle_width=2)
    points = plant.floor.points()
    ways = {(points[a.path[0]], points[a.path[-1]], a.one_way) for a in plant.floor.aisles}
    ring = [(4, 4), (4, 14), (24, 14), (24, 4), (4, 4)]
    assert ways == {((14, 0), (14, 4), False), *((*ring[k : k + 2], True) for k in range(4))}
    for said in ("1 aisle not joined", "1 aisle line along neither wall", "'two': 1 point", "'Notes'"):
        assert said in caplog.text


def test_machines_in_groups_mirrored_askew_and_hidden(read, caplog):
    document, space = room(50, 30)
    mill, cell, pasted = (document.blocks.new(name) for name in ("Mill", "CELL", "A$C1234"))
    outline(mill, "M", corners(0, 0, 3, 2))
    outline(mill, "M", corners(3.4, 0, 0.6, 1.5))
    for x, name in ((0, "Press 1"), (5, "Press 2")):
        cell.add_blockref("Mill", (x, 0))
        outline(pasted, "0", corners(x, 0, 3, 2))
        text(pasted, "0", name, (x + 0.2, 1))
    space.add_blockref("CELL", (1, 1))
    space.add_blockref("A$C1234", (20, 1), {"layer": "M"})
    space.add_blockref("Mill", (-40, 20), {"layer": "M", "extrusion": (0, 0, -1)})
    space.add_blockref("Mill", (10, 20), {"layer": "M", "rotation": 70})
    space.add_blockref("Mill", (90, 20), {"layer": "M"})
    document.layers.add("Old").freeze()
    space.add_blockref("CELL", (1, 10), {"layer": "Old"})
    space.add_ellipse((25, 25), (2, 0), 0.5, dxfattribs={"layer": "M"})
    leader = space.add_multileader_mtext("Standard")
    leader.set_content("Tank")
    leader.add_leader_line(ConnectionSide.left, [Vec2(25, 25)])
    leader.build(insert=Vec2(30, 35))
    found = standing(read(document, walls="W", machines="M"))
    assert found.pop("Mill 4")[3:] == (2, 4)
    assert found == {
        "Mill 1": ("Mill", 1, 1, 4, 2),
        "Mill 2": ("Mill", 6, 1, 4, 2),
        "Mill 3": ("Mill", 36, 20, 4, 2),
        "Press 1": ("Press", 20, 1, 3, 2),
        "Press 2": ("Press", 25, 1, 3, 2),
        "Tank": ("Tank", 23, 24, 4, 2),
    }
    assert "'Mill 4' stands askew" in caplog.text
    assert "1 machine outside the hall" in caplog.text


def test_the_plant_and_the_drawing_must_agree(read, caplog, tmp_path):
    others = [each for each in WORK["machines"] if each["name"] != "saw"]
    products = [{"name": "shaft", "route": ["dock", "lathe"], "demand": 1}]
    plant = read(works(), {"machines": others, "products": products}, **LAYERS)
    assert ("SAW", *STANDING["saw"][1:]) in [(each.name, *spot(each)) for each in plant.floor.hall.obstacles]
    assert "so they are obstacles: 'SAW'" in caplog.text
    work = {"machines": [*others, {"name": "bandsaw"}], "products": products}
    with pytest.raises(sl.InputError, match=r"(?s)has 1 of 'bandsaw', and the drawing shows 0.*'SAW'"):
        read(works(), work, preview=tmp_path / "seen.svg", **LAYERS)
    assert "L-1" in (tmp_path / "seen.svg").read_text("utf-8")


@pytest.mark.parametrize("saved_as", ["cp1251", "utf-8", "utf-8-sig", "escapes"])
def test_names_in_old_encodings(tmp_path, saved_as):
    document, space = room(version="R2000")
    document.encoding = "cp1252" if saved_as == "escapes" else "cp1251"
    outline(space, "Станки", corners(2, 2, 6, 3))
    text(space, "Станки", "Пресс", (3, 3))
    document.saveas(path := tmp_path / "old.dxf")
    if saved_as.startswith("utf"):
        path.write_bytes(path.read_text("cp1251").replace("\n", "\r\n").encode(saved_as))
    assert sl.drawing_layers(path)["Станки"] == {"polyline": 1, "text": 1}
    assert list(sl.read_drawing(path, walls="w", machines="станки").current_layout) == ["Пресс"]


def test_a_plant_in_feet_stays_in_feet(read, tmp_path):
    document, _ = room(30.48, 15.24)
    plant = read(document, walls="W", unit="ft")
    again = sl.read_drawing(tmp_path / "hall.dxf", plant, walls="W")
    assert (plant.floor.hall.width, plant.floor.hall.depth) == (100, 50)
    assert again.floor == plant.floor


def test_a_layout_is_written_over_its_drawing_and_read_back(read, tmp_path):
    plant = read(works(units=4, scale=1000, turn=17, shift=(7e5, -3e4)), WORK, **LAYERS)
    moved = {label: each.to_dict() for label, each in plant.current_layout.items()}
    moved["saw"]["x"] = 31.125
    plan = sl.evaluate(plant, moved, workers=1)
    sl.write_drawing(plant, plan, path := tmp_path / "plan.dxf", node=2)
    document = ezdxf.readfile(path)
    assert document.units == 4
    assert not document.audit().has_errors
    drawn = [Vec2(each[0][:2]) for each in document.query('LWPOLYLINE[layer=="MACHINES"]')]
    wanted = Vec2(31125, 8500).rotate_deg(17) + Vec2(7e5, -3e4)
    assert min(each.distance(wanted) for each in drawn) < 1e-3
    again = sl.read_drawing(path, plant, **OWN)
    assert again.to_dict() == plant.replace(current_layout=moved).to_dict()


def test_a_bare_hall_reads_back_with_the_same_layers_and_an_edit_counts(tmp_path):
    """The plant is in millimetres, which a drawing with no unit cannot know."""
    today = {"saw": {"machine": "saw", "x": 1000 / 3, "y": 0, "width": 4000, "depth": 2000}}
    plant = sl.Plant.from_dict(
        {
            "floor": {"hall": {"width": 30_000, "depth": 20_000}},
            "machines": [{"name": "saw", "area": 8e6}],
            "products": [{"name": "bar", "route": ["saw"], "demand": 1}],
            "current_layout": today,
        }
    )
    sl.write_drawing(plant, sl.evaluate(plant, workers=1), path := tmp_path / "plan.dxf")
    document = ezdxf.readfile(path)
    document.query('*[layer=="MACHINES"]').first.translate(500, 700, 0)
    document.save()
    again = sl.read_drawing(path, plant, unit="mm", **OWN)
    assert again.floor == plant.floor
    assert spot(again.current_layout["saw"]) == pytest.approx((500 + 1000 / 3, 700, 4000, 2000), abs=1e-8)


def test_awkward_names_stay_text_and_come_back(tmp_path):
    names = ["<script>&", "=1+1", "a\\P%%c^I\\U+0041", "two\nlines\n0\nEOF", "車" * 200, '"']
    data = json.loads(json.dumps(HALL_TEMPLATE))
    data["name"], data["floor"]["hall"]["obstacles"][0]["name"] = names[0], names[3]
    data["current_layout"] = dict(zip(names, data["current_layout"].values(), strict=True))
    plant = sl.Plant.from_dict(data)
    plan = sl.evaluate(plant, scenarios=1, workers=1)
    for form in ("dxf", "svg"):
        sl.write_drawing(plant, plan, tmp_path / f"plan.{form}")
    assert sl.read_drawing(tmp_path / "plan.dxf", plant, preview=tmp_path / "seen.svg", **OWN) == plant
    alone = sl.read_drawing(tmp_path / "plan.dxf", **OWN)
    assert (alone.floor, alone.current_layout) == (plant.floor, plant.current_layout)
    for name in ("plan.svg", "seen.svg"):
        root = ElementTree.parse(tmp_path / name).getroot()
        assert not [each for each in root.iter() if each.tag.endswith("script")]
        assert "<script>&" in "".join(root.itertext())


def test_from_a_drawing_and_a_workbook_to_drawings(command):
    works(units=5, scale=100).saveas("my works.dxf")
    book = openpyxl.Workbook()
    machines = [("L-1", "lathe", "yes"), ("L-2", "lathe", "no"), *((None, n, "no") for n in ("fräse", "saw"))]
    for title, rows in {
        "machines": [("asset", "machine", "fixed", "allowed at"), *machines, (None, "oven", "no", "Flue")],
        "products": [("product", "route", "demand"), ("shaft", "saw > lathe > fräse > oven", 90)],
    }.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("work.xlsx")
    listed = command("drawing", "my works.dxf")
    assert "The drawing is in cm" in listed.out
    words = shlex.split(listed.out.splitlines()[-1])[1:]
    done = command(*words, "work.xlsx")
    assert done.status == 0, done.err
    assert "40 × 24, with 6 obstacles, 1 zone, 2 aisles and 5 machines" in done.out
    assert "already exists" in command(*words, "work.xlsx").err
    plant = sl.read_plant("out/my works.xlsx")
    assert [spot(each) for each in plant.machines[0].fixed_at] == [STANDING["L-1"][1:]]
    Path("result/drawings").mkdir(parents=True)
    for name in ("period-9.dxf", "mine.dxf"):
        Path("result/drawings", name).touch()
    assert command("evaluate", "out/my works.xlsx", "--out", "result", "--workers", 1).status == 0
    files = sorted(each.name for each in Path("result/drawings").iterdir())
    assert files == ["mine.dxf", "period-1.dxf", "period-1.svg"]
    assert sl.read_drawing("result/drawings/period-1.dxf", "out/my works.xlsx", **OWN) == plant
