"""A wrong plant is refused with its line, its value and a fix."""

import numpy as np
import pytest

import stochlayout as sl
from stochlayout.model.problem_data import ProblemData
from stochlayout.support import limits

GRID = "grid: {rows: 1, columns: 3}"
DEMAND = "[50, 0]"
TOP = "periods: 2"
OUTCOMES = "[{name: won, probability: 1, scale: {shaft: 2}}]"

# The text to change, what it becomes, the line at fault, and words that the message must hold.
FAULTS = {
    "misspelt machine": ("lathe: 4", "lathee: 4", 12, ["lathee", "shaft", "Did you mean 'lathe'"]),
    "misspelt key": ("lathe, move_cost", "lathe, move_cots", 7, ["move_cots", "move_cost"]),
    "key twice": ("name: mill,", "name: mill, name: drill,", 8, ["name", "twice"]),
    "name twice": ("name: gear", "name: shaft", 14, ["shaft", "twice"]),
    "negative demand": (DEMAND, "[-7, 0]", 13, ["shaft", "demand", "-7"]),
    "not a number": (DEMAND, ".nan", 13, ["shaft", "demand"]),
    "infinite": (DEMAND, "inf", 13, ["shaft", "demand"]),
    "too few periods": (DEMAND, "[1, 2, 3]", 13, ["shaft", "3 values", "periods"]),
    "no such location": ("[A1]", "[Q7]", 9, ["Q7", "door"]),
    "too many fixed": ("[A1]", "[A1, B1]", 9, ["door", "count"]),
    "chances": (DEMAND, "{discrete: {values: [1, 2], probabilities: [0.5, 0.3]}}", 13, ["shaft", "0.8"]),
    "range": (DEMAND, "{uniform: {low: 9, high: 2}}", 13, ["low 9", "high 2"]),
    "mode": (DEMAND, "{pert: {low: 1, likely: 9, high: 2}}", 13, ["likely 9"]),
    "distribution": (DEMAND, "{normel: {mean: 1, sd: 1}}", 13, ["normel", "normal"]),
    "huge floor": (GRID, "grid: {rows: 90000, columns: 90000}", 5, ["limit"]),
    "huge count": ("name: mill,", "name: mill, count: 99999,", 8, [str(limits.LOCATIONS)]),
    "newer format": (TOP, "format: 7\nnew_key: 1", 2, ["format 7"]),
    "ragged": (GRID, "locations: [A1, b]\n  distances: [[0, 1], [1]]", 6, ["1 figures", "Give 2"]),
    "no distances": (GRID, "locations: [A1, b, c]", 5, ["distances"]),
    "area without bays": ("name: mill,", "name: mill, area: 3,", 8, ["mill", "bays"]),
    "chance without mix": (DEMAND, "1\n    probability: 1", 14, ["one-at-a-time"]),
    "barred machine": ("lathe: 4", "lathe: {mill: 4}", 12, ["mill", "lathe"]),
    "half a layout": (TOP, TOP + "\ncurrent_layout: {A1: door, B1: mill}", 3, ["lathe", "0 times"]),
    "late event": (TOP, TOP + f"\nevents: [{{name: bid, period: 3, outcomes: {OUTCOMES}}}]", 3, ["period 3"]),
    "short chart": (TOP, TOP + "\nfrom_to: [[0, 1, 0], [1, 0, 0]]", 3, ["2 rows", "3 machines"]),
    "rule": (TOP, TOP + "\nrules: {activation_cost: {mil: 1}}", 3, ["'mil'", "'mill'"]),
    "timeless waiting": ("period_length: 480", "costs: {waiting: 1}", 3, ["period_length"]),
}


@pytest.mark.parametrize(("old", "new", "line", "words"), FAULTS.values(), ids=FAULTS)
def test_a_fault_is_named(small_plant, old, new, line, words):
    path = small_plant((old, new))
    with pytest.raises(sl.InputError) as refusal:
        sl.read_plant(path)
    (problem,) = refusal.value.problems
    assert problem.where == f"{path}:{line}"
    assert [word for word in words if word not in problem.message] == []


def test_every_fault_is_listed_at_once(small_plant):
    with pytest.raises(sl.InputError) as refusal:
        sl.read_plant(small_plant(("lathe: 4", "lath: 4"), ("[A1]", "[Z1]"), ("[0, 40]", "[0]")))
    assert len(refusal.value.problems) == 3


def test_a_flood_of_faults_is_cut_short(small_plant):
    with pytest.raises(sl.InputError) as refusal:
        sl.read_plant(small_plant(("lathe: 4", ", ".join(["nothing"] * 500))))
    assert len(refusal.value.problems) == limits.PROBLEMS + 1


def test_a_plant_built_in_python_is_checked_too():
    keys = {"floor": {"grid": {"rows": 1, "columns": 2}}, "machines": [{"name": "a"}, {"name": "b"}]}
    assert sl.Plant(**keys, from_to=np.array([[0, 3], [0, 0]])).charts == (((0, 3), (0, 0)),)
    with pytest.raises(sl.InputError, match="'c'"):
        sl.Plant(**keys, products=[{"name": "p", "route": ["a", "c"], "demand": 1}])


@pytest.mark.parametrize(
    ("floor", "expected"),
    [
        ({"grid": {"rows": 2, "columns": 2, "cell": [3, 4], "blocked": ["B1", "A2"]}}, [[0, 7], [7, 0]]),
        (
            {
                "locations": [{"name": "p", "x": 0, "y": 0}, {"name": "q", "x": 3, "y": 4}],
                "metric": "straight",
            },
            [[0, 5], [5, 0]],
        ),
        ({"locations": ["p", "q"], "distances": [[0, 1], [9, 0]]}, [[0, 1], [9, 0]]),
        # Centres at depths 1 and 0.5, and 10 along the spine at twice the weight.
        (
            {
                "bays": [
                    {"name": "p", "width": 2, "length": 9, "position": 0},
                    {"name": "q", "width": 4, "length": 9, "position": 10},
                ],
                "spine_weight": 2,
            },
            [[0, 21.5], [21.5, 0]],
        ),
    ],
)
def test_distances_of_each_kind_of_floor(floor, expected):
    area = {"area": 4} if "bays" in floor else {}
    data = ProblemData(
        sl.Plant(floor=floor, machines=[{"name": n} | area for n in "ab"], from_to=[[0, 1], [0, 0]])
    )
    assert data.geometry.distances(np.array([0, 2 if area else 1])).tolist() == expected
