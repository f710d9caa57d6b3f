"""Drawings that cannot be read get a message that names the cause."""

import contextlib

import numpy as np
import pytest

import stochlayout as sl
from drawn_halls import LAYERS, blank, corners, lines, outline, works
from stochlayout.support import limits


def doubling(document, space):
    document.blocks.new("b0").add_line((0, 0), (1, 1))
    for level in range(1, 30):
        block = document.blocks.new(f"b{level}")
        for x in range(2):
            block.add_blockref(f"b{level - 1}", (x, 0))
    space.add_blockref("b29", (0, 0))


def array(document, space):
    document.blocks.new("b")
    space.add_blockref("b", (0, 0)).grid((30_000, 30_000), (1, 1))


def loop(document, space):
    document.blocks.new("a").add_blockref("b", (0, 0))
    document.blocks.new("b").add_blockref("A", (0, 0))
    space.add_blockref("a", (0, 0))


def many_points(document, space):
    document.blocks.new("b").add_lwpolyline(np.random.default_rng(0).random((1000, 2)))
    space.add_blockref("b", (0, 0)).grid((60, 60), (1, 1))


def tangle(document, space):
    space.add_lwpolyline(np.random.default_rng(0).random((3000, 2)) * 20, dxfattribs={"layer": "W"})


@pytest.mark.parametrize(
    ("add", "said"),
    [
        (doubling, "blocks unfolded, it is past the limit"),
        (array, "blocks unfolded, it is past the limit"),
        (loop, "contains itself"),
        (many_points, "past the limit of 3,000,000 points"),
        (tangle, "its walls overlap past the limit"),
        (
            lambda _, space: space.add_line((0, 0), (np.nan, 1), {"layer": "X"}),
            "layer 'X' is no usable number",
        ),
        (lambda _, space: space.add_line((0, 0), (9e4, 1), {"layer": "W"}), "--drawing-unit mm"),
        (lambda document, _: setattr(document, "units", 0), "does not state its unit"),
    ],
)
def test_a_drawing_is_refused_by_its_cause(tmp_path, add, said):
    document, space = blank()
    outline(space, "W", corners(0, 0, 30, 20))
    add(document, space)
    document.saveas(tmp_path / "hall.dxf")
    with pytest.raises(sl.InputError, match=f"hall.dxf.*{said}"):
        sl.read_drawing(tmp_path / "hall.dxf", walls="W")


def test_files_that_are_no_whole_drawing(tmp_path, monkeypatch):
    works().saveas(path := tmp_path / "hall.dxf")
    whole = path.read_bytes()
    for content, said in (
        (b"AC1032\0\0\0", "a DWG file. Save it as DXF"),
        (b"", "not a DXF drawing"),
        (b"%PDF-1.7", "not a DXF drawing"),
        (whole[: len(whole) // 2], "cut short"),
        (whole.replace(b"AcDbLine", b"AcDbLine\nstray"), "damaged.*line"),
    ):
        path.write_bytes(content)
        with pytest.raises(sl.InputError, match=said):
            sl.drawing_layers(path)
    path.write_bytes(whole)
    for limit, said in (
        ("DRAWING_ENTITIES", "hall.dxf: it is past the limit"),
        ("DRAWING_BYTES", "MB. Export"),
    ):
        monkeypatch.setattr(limits, limit, 20)
        with pytest.raises(sl.InputError, match=said):
            sl.drawing_layers(path)


def test_mistakes_in_the_command(command):
    document, space = blank()
    outline(space, "Walls", corners(0, 0, 30, 20))
    lines(space, "Open", [(0, 0), (30, 0), (30, 20)])
    document.saveas("hall.dxf")
    for words, said in (
        ("drawing hall.dxf --walls Wals", "'Walls'"),
        ("drawing hall.dxf --zones Open", "--walls"),
        ("drawing hall.dxf --walls Open", "enclose no floor"),
        ("drawing hall.dxf --walls Walls --aisles Open", "--aisle-width"),
        ("drawing hall.dxf --walls Walls --zones walls", "Choose one"),
        ("drawing hall.dxf --walls Walls --unit furlong", "no unit 'furlong'"),
        ("drawing hall.dxf --walls Walls --out hall.dxf", "would overwrite"),
        ("drawing hall.dwg", "Save it as DXF"),
        ("solve hall.dxf", "`stochlayout drawing`"),
    ):
        done = command(*words.split())
        assert (done.status, said in done.err) == (2, True), done.err


@pytest.mark.parametrize("seed", range(15))
def test_changed_values_give_a_plant_or_a_refusal(tmp_path, seed):
    works("R12").saveas(path := tmp_path / "hall.dxf")
    rows, random = path.read_bytes().splitlines(), np.random.default_rng(seed)
    for row in random.choice(np.arange(rows.index(b"BLOCKS"), len(rows), 2), 4):
        rows[row] = random.choice([b"0", b"-1", b"7", b"1e-12", b"1e14", b"inf"])
    path.write_bytes(b"\n".join(rows))
    with contextlib.suppress(sl.InputError):
        plant = sl.read_drawing(path, drawing_unit="m", preview=tmp_path / "seen.svg", **LAYERS)
        assert plant.floor.hall.width > 0
