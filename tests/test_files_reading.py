"""The readers: what they keep, and what they refuse."""

import json
import random
from pathlib import Path

import pytest

import stochlayout as sl
from stochlayout.examples import example_names, example_path
from stochlayout.model.plan import Cost, Flow, Lot, Move, NodePlan, ScenarioPlan
from stochlayout.support import limits

FIXTURES = Path(__file__).parent / "format_1"
QAP = "3\n\n0 5 2\n5 0 3\n2 3 0\n\n0 1 4\n1 0 2\n4 2 0\n"


@pytest.mark.parametrize("suffix", [".yaml", ".json"])
@pytest.mark.parametrize("name", example_names())
def test_a_plant_survives_writing(tmp_path, name, suffix):
    sl.write_plant(sl.read_plant(name), tmp_path / f"plant{suffix}")
    assert sl.read_plant(tmp_path / f"plant{suffix}") == sl.read_plant(name)


def test_a_plan_survives_writing(tmp_path):
    name = 'zahn "ü"\\'
    scenario = ScenarioPlan(
        probability=1.0,
        demand={name: 0.1 + 0.2},
        flows=(Flow(name, 1, None, "A1", 1 / 3), Flow(name, 2, "A1", "B1", 1 / 3)),
        subcontracted={name: 2.0},
        lots=(Lot(name, 1 / 3, ("A1", "B1")),),
        cost=Cost(loaded=1.5),
    )
    where = {"layout": {"A1": "a", "B1": "b"}, "moves": (Move("a", "C1", "A1"),)}
    node = NodePlan(name="1", parent=None, period=1, probability=1.0, scenarios=(scenario,), **where)
    cost = Cost(loaded=1.5, setup=2)
    plan = sl.Plan(
        method="m", seed=3, status="feasible", lower_bound=None, cost=cost, nodes=(node,), notes=("n",)
    )
    sl.write_plan(plan, tmp_path / "plan.json")
    assert sl.read_plan(tmp_path / "plan.json") == plan
    assert json.loads((tmp_path / "plan.json").read_bytes())["cost"]["total"] == 3.5


def test_files_of_format_1_still_open():
    plant, plan = sl.read_plant(FIXTURES / "plant.yaml"), sl.read_plan(FIXTURES / "plan.json")
    assert sl.read_plant(FIXTURES / "plant.json") == plant
    assert plan.tree == sl.read_tree(FIXTURES / "tree.json")
    assert sl.evaluate(plant, plan, plan.tree).cost.total == pytest.approx(plan.cost.total)


@pytest.mark.parametrize("name", ["007", "NO", "1.10", "1e3", "2024-01-01", "12:30"])
def test_a_name_is_not_read_as_something_else(small_plant, tmp_path, name):
    plant = sl.read_plant(small_plant(("lathe", name)))
    assert plant.machines[0].name == name
    sl.write_plant(plant, tmp_path / "again.yaml")
    assert sl.read_plant(tmp_path / "again.yaml") == plant


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(small_plant, encoding):
    path = small_plant(("mill", "Fräse"))
    path.write_bytes(path.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    assert sl.read_plant(path).machines[1].name == "Fräse"


def test_aliases_and_merges(small_plant):
    changes = ("- {name: lathe,", "- &first {name: lathe,"), ("mill, move_cost: 5", "mill, <<: *first")
    assert sl.read_plant(small_plant(*changes)) == sl.read_plant(small_plant())


@pytest.mark.parametrize("heading", ["3", "3 38"])
def test_qaplib(tmp_path, heading):
    (tmp_path / "q.dat").write_text(heading + QAP[1:])
    plant = sl.read_plant(tmp_path / "q.dat")
    assert [machine.name for machine in plant.machines] == list(plant.floor.locations) == ["1", "2", "3"]
    assert (plant.from_to[0], plant.floor.distances[0]) == ((0, 5, 2), (0, 1, 4))


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(60))
REFUSED = {
    "bomb.yaml": (BOMB, "aliases expand past the limit"),
    "loop.yaml": ("a: &a [*a]", "alias"),
    "deep.yaml": ("[" * 100_000, "nesting"),
    "deep.json": ("[" * 100_000, "nesting"),
    "nested.json": ("[" * 50 + "]" * 50, "nesting"),
    "tag.yaml": ("a: !!python/name:math.pi", "tag"),
    "two.yaml": ("a: 1\n---\na: 2", "second document"),
    "open.yaml": ("a: 1\nb: [", "not valid YAML"),
    "empty.yaml": ("", "empty"),
    "list.json": ("[1]", "not a plant"),
    "twice.json": ('{"a": 1,\n"a": 2}', ":2: the key 'a' is given twice"),
    "digits.json": ('{"periods": ' + "9" * 9000 + "}", "digits"),
    "binary.yaml": ("ab\0\1", "not a text file"),
    "plant.docx": ("a", "not a kind of plant file"),
    "short.dat": (QAP[:-4], "18 figures in all; there are 16"),
    "word.dat": (QAP.replace("4 2 0", "4 x 0"), ":9: "),
    "vast.dat": ("99999999 1", "limit"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_broken_file_is_refused(tmp_path, name):
    text, message = REFUSED[name]
    (tmp_path / name).write_text(text)
    with pytest.raises(sl.InputError, match=message):
        sl.read_plant(tmp_path / name)


def test_a_file_past_the_size_limit_is_refused(tmp_path):
    with (tmp_path / "vast.yaml").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(sl.InputError, match="limit of 100 MB"):
        sl.read_plant(tmp_path / "vast.yaml")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"parent": "nobody"}, "not an earlier node"),
        ({"period": 3}, "does not follow"),
        ({"probability": 0.5}, "probability of 0.5"),
        ({"name": "1"}, "twice"),
        ({"scenarios": [{"probability": 0.7, "demand": {}}]}, "add up to 0.7"),
    ],
)
def test_a_broken_tree_is_refused(tmp_path, change, message):
    root = {"name": "1", "parent": None, "period": 1, "probability": 1}
    root["scenarios"] = [{"probability": 1, "demand": {"p": 1}}]
    nodes = [root, root | {"name": "2", "parent": "1", "period": 2} | change]
    (tmp_path / "tree.json").write_text(json.dumps({"nodes": nodes}))
    with pytest.raises(sl.InputError, match=message):
        sl.read_tree(tmp_path / "tree.json")


SPLINTERS = [
    *(bytes([byte]) for byte in b"[]{}:,\"'&*!#-\n\t \0\xff"),
    b"1e999",
    b"null",
    b"<<: ",
    b"\\ud800",
]
ODD_VALUES = [
    None,
    True,
    -1,
    0,
    1e308,
    10**30,
    float("nan"),
    "",
    "x",
    "\ud800",
    [],
    [[]],
    {},
    {"x": {}},
    [None],
]


def scrambled(raw, rng):
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(raw))
        raw = raw[:at] + rng.choice([*SPLINTERS, raw[at // 2 :][:30]]) + raw[at + rng.choice([0, 1, 8]) :]
    return raw


def with_an_odd_value(raw, rng):
    inner = data = json.loads(raw)
    while True:
        key = rng.choice(list(inner) if isinstance(inner, dict) else range(len(inner)))
        if not (isinstance(inner[key], dict | list) and inner[key]) or rng.random() < 0.15:
            inner[key] = rng.choice(ODD_VALUES)
            return json.dumps(data).encode()
        inner = inner[key]


@pytest.mark.parametrize(
    ("read", "source", "damage"),
    [
        (sl.read_plant, example_path("job-shop"), scrambled),
        (sl.read_plant, Path("small.dat"), scrambled),
        *(
            (read, FIXTURES / f"{name}.json", damage)
            for name, read in {"plant": sl.read_plant, "tree": sl.read_tree, "plan": sl.read_plan}.items()
            for damage in (scrambled, with_an_odd_value)
        ),
    ],
)
def test_no_damage_ends_in_another_error(tmp_path, read, source, damage):
    raw = QAP.encode() if source.suffix == ".dat" else source.read_bytes()
    rng, path, refused = random.Random(0), tmp_path / source.name, 0
    for _ in range(200):
        path.write_bytes(damage(raw, rng))
        try:
            read(path)
        except sl.InputError as error:
            assert str(error).startswith(str(path))
            refused += 1
    assert refused > 50
