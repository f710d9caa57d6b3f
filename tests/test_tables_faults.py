"""No table, however damaged or large, ends in anything but a plant or a message."""

import csv
import io
import random
import zipfile
from contextlib import suppress

import pytest
from test_tables import PLANTS

import stochlayout as sl
from stochlayout.files.tables.columns import TABLES
from stochlayout.support import limits

JUNK = [
    "",
    "",
    "-",
    "0",
    "-1",
    "1e999",
    "nan",
    "9" * 400,
    "1,250",
    "=A1",
    '"',
    '""',
    "#",
    ".",
    "Total",
    "(none)",
]
JUNK += [
    "A",
    "1",
    "Step 1",
    "period 2",
    "low 1",
    "capacity 2",
    "a > > b:",
    "²",
    "٣",
    '"\\ud800"',
    "'",
    "2.5",
    ",",
]
JUNK += [column.heading for table in TABLES.values() for column in table.columns]


def mutate(rows, rng):
    row = rng.choice(rows)
    change, at = rng.randrange(7), rng.randrange(len(row) or 1)
    if change < 3:
        row[at : at + 1] = [rng.choice(JUNK if change else rng.choice(rows) or JUNK)]
    elif change == 3:
        rows.insert(rng.randrange(len(rows)), rng.choice([[], list(row)]))
    elif change == 4:
        del row[rng.randrange(2) * at :]
    elif change == 5:
        del rows[rng.randrange(len(rows)) + 1 :]
    else:
        for each in rows:
            del each[at : at + 1]


def fuzz_folder(name, folder, seed, rounds):
    sl.write_plant(sl.Plant.from_dict(PLANTS[name]), folder)
    rng, refused = random.Random(seed), 0
    clean = {path: path.read_text("utf-8-sig") for path in sorted(folder.iterdir())}
    for _ in range(rounds):
        path = rng.choice(list(clean))
        rows = list(csv.reader(io.StringIO(clean[path if rng.random() < 0.9 else rng.choice(list(clean))])))
        for _ in range(rng.randint(1, 3)):
            mutate(rows, rng)
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
        try:
            sl.read_plant(folder)
        except sl.InputError as error:
            refused += 1
            assert all(str(folder) in problem.where for problem in error.problems)
        path.write_text(clean[path], "utf-8")
    return refused


@pytest.mark.parametrize("name", PLANTS)
def test_fuzzed_tables(name, tmp_path):
    assert fuzz_folder(name, tmp_path, seed=1, rounds=40) > 10


@pytest.fixture
def repacked(tmp_path):
    """Read a workbook after `change` has had each of its parts."""
    path = tmp_path / "plant.xlsx"
    sl.write_plant(sl.Plant.from_dict(PLANTS["bare"]), path)
    with zipfile.ZipFile(path) as source:
        parts = {name: source.read(name) for name in source.namelist()}

    def read(change, method=zipfile.ZIP_DEFLATED):
        with zipfile.ZipFile(path, "w", method, compresslevel=1) as target:
            for name, content in parts.items():
                target.writestr(name, change(name, content))
        return sl.read_plant(path)

    return read


def in_sheets(old, new):
    return lambda name, content: content.replace(old, new, 1) if "worksheets/sheet" in name else content


def test_a_formula_is_read_by_its_saved_result(repacked):
    plant = repacked(in_sheets(b"<v>4</v>", b"<f>2*2</f><v>4</v>"))
    assert plant == sl.Plant.from_dict(PLANTS["bare"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"<sheetData>", b"<sheetData>" + b" " * 3_000_000, "unpacks past the limit"),
        (b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet', "entities"),
        (b"</sheetData>", b'<row r="99999999999"><c><v>1</v></c></row></sheetData>', "past the limit"),
        (b"</sheetData>", b'<row><c r="XFD1"/></row>' * 20 + b"</sheetData>", "past the limit"),
        (b"</row>", b"<c/>" * 310_000 + b"</row>", "unpacks past the limit"),
        (b"</sheetData>", b"", "damaged"),
    ],
    ids=["size", "entities", "rows", "columns", "long row", "cut"],
)
def test_workbooks_past_a_limit(repacked, monkeypatch, old, new, message):
    monkeypatch.setattr(limits, "FILE_BYTES", 9_000_000)
    monkeypatch.setattr(limits, "FILE_VALUES", 100_000)
    with pytest.raises(sl.InputError, match=message):
        repacked(in_sheets(old, new))


def test_fuzzed_workbooks(repacked):
    rng, read = random.Random(1), 0

    def change(name, content):
        at = rng.randrange(len(content))
        return (
            content
            if rng.random() < 0.9
            else content[:at] + rng.choice([b"9", b"<", b""]) + content[at + 1 :]
        )

    for _ in range(25):
        with suppress(sl.InputError):
            read += bool(repacked(change))
    assert 0 < read < 25


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("plant.xlsx", b"", "damaged"),
        ("plant.xlsx", b"\xd0\xcf\x11\xe0", "password"),
        ("plant.xls", b"", "no workbook"),
        ("plant.xlsb", b"", r"Save it as an \.xlsx"),
        ("routes.csv", b"a,b", "Name the folder"),
    ],
)
def test_files_that_are_no_workbook(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(sl.InputError, match=message):
        sl.read_plant(tmp_path / name)


def test_a_drawn_floor_past_the_limit(tmp_path):
    (tmp_path / "floor.csv").write_text("saw" + "\n" * 5000 + "," * 5000 + ".")
    with pytest.raises(sl.InputError, match="limit of 2500 locations"):
        sl.read_plant(tmp_path)
