"""Good files are damaged at random and handed to the commands. Each must end with a result or a message.

For a longer run: FUZZ_ROUNDS=500 FUZZ_SEED=1 pytest tests/test_fuzz.py
"""

import csv
import io
import json
import os
import random
import shutil
from pathlib import Path

import pytest
from openpyxl import load_workbook

FIXTURES = Path(__file__).parent / "format_1"
ROUNDS, SEED = int(os.environ.get("FUZZ_ROUNDS", 8)), int(os.environ.get("FUZZ_SEED", 0))
QAP = "3\n0 5 2\n5 0 3\n2 3 0\n\n0 1 4\n1 0 2\n4 2 0\n"
FIGURES = [0, 0, 1, 2, 7, 0.5, 1e-9, 1e-300, 1e6, 1e15, -1, 1e308]  # mostly sound, to get past the reader
ODD = [None, True, "", "x", "=1+1", "[b]", "\x1b[2J", "\ud800", float("nan"), 10**30, [], [[]], {}, {"x": {}}]
SPLINTERS = [*(bytes([byte]) for byte in b"[]{}:,;\"'&*!#-.e0\n\t \0\xff"), b"999999", b"null", b"<<: "]


def spots(data):
    """Every list or set of keys, with each of its positions."""
    for key in list(data) if isinstance(data, dict) else range(len(data)):
        yield data, key
        if isinstance(data[key], dict | list):
            yield from spots(data[key])


def damage_data(path, rng):
    data = json.loads(path.read_bytes())
    everywhere = list(spots(data))
    inner, key = rng.choice(everywhere)
    alike = [each[at] for each, at in everywhere if type(each[at]) is type(inner[key])]
    if (luck := rng.random()) < 0.2:
        del inner[key]
    elif luck < 0.35:
        inner[key] = rng.choice(ODD)
    else:
        value = rng.choice(FIGURES if isinstance(inner[key], int | float) else alike)
        inner[key] = json.loads(json.dumps(value))
    path.write_text(json.dumps(data))


def damage_bytes(path, rng):
    raw = path.read_bytes()
    digits = [at for at, byte in enumerate(raw) if chr(byte).isdigit()]
    at = rng.choice(digits) if rng.random() < 0.6 else rng.randrange(len(raw))
    piece = str(rng.choice(FIGURES)).encode() if rng.random() < 0.5 else rng.choice(SPLINTERS)
    path.write_bytes(raw[:at] + piece + raw[at + rng.choice([0, 1, 1, 8]) :])


def damage_folder(folder, rng):
    path = rng.choice(sorted(folder.iterdir()))
    rows = list(csv.reader(io.StringIO(path.read_text("utf-8-sig"))))
    row = rng.choice(rows)
    row[rng.randrange(len(row))] = rng.choice([*FIGURES, *ODD, *rng.choice(rows)])
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        csv.writer(file).writerows(rows)


def damage_workbook(path, rng):
    book = load_workbook(path)
    cells = [cell for row in rng.choice(book.worksheets).iter_rows() for cell in row]
    cell = rng.choice(cells)
    cell.value = rng.choice([*FIGURES, None, True, "#N/A", "=1+1", rng.choice(cells).value])
    if rng.random() < 0.1:
        cell.number_format = rng.choice(["yyyy-mm-dd", "hh:mm", "0%", "000"])
    book.save(path)


QUICK = ("--workers", 1)
SOLVE = ("--iterations", 1, "--time-limit", 1, *QUICK)
AS_PLANT = [
    ("check", "{}"),
    ("convert", "{}", "copy.xlsx"),
    ("solve", "{}", "--scenarios", 2, *SOLVE),
    ("evaluate", "{}", "good/plan.json", "--scenarios", 2, *QUICK),
    ("simulate", "{}", "good/plan.json", "--replications", 2, *QUICK),
    ("report", "{}", "good/plan.json", "--out", "out"),
]
AS_TREE = [
    ("solve", "good/plant.json", "--tree", "{}", *SOLVE),
    ("evaluate", "good/plant.json", "good/plan.json", "--tree", "{}", *QUICK),
]
AS_PLAN = [
    ("solve", "good/plant.json", "--tree", "good/tree.json", "--start", "{}", *SOLVE),
    ("evaluate", "good/plant.json", "{}", "--scenarios", 2, *QUICK),
    ("simulate", "good/plant.json", "{}", "--replications", 2, *QUICK),
    ("report", "good/plant.json", "{}", "--out", "out"),
]


@pytest.mark.parametrize(
    ("name", "damage", "uses"),
    [
        ("plant.yaml", damage_bytes, AS_PLANT),
        ("plant.json", damage_data, AS_PLANT),
        ("plant.xlsx", damage_workbook, AS_PLANT),
        ("tables", damage_folder, AS_PLANT),
        ("plant.dat", damage_bytes, AS_PLANT[:3]),
        ("tree.json", damage_data, AS_TREE),
        ("plan.json", damage_data, AS_PLAN),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_no_damage_ends_in_a_traceback(command, name, damage, uses):
    good, rng, statuses = Path(shutil.copytree(FIXTURES, "good")), random.Random(SEED), set()
    (good / "plant.dat").write_text(QAP)
    for number in range(ROUNDS):
        path = Path(f"{number}-{name}")
        (shutil.copytree if name == "tables" else shutil.copy)(good / name, path)
        damage(path, rng)
        words = [path if word == "{}" else word for word in uses[number % len(uses)]]
        done = command(*words)
        assert done.status == 0 or (done.status in (2, 3) and "error: " in done.err), words
        assert "\x1b" not in done.out + done.err, words
        statuses.add(done.status)
    assert statuses >= {0, 2}
