"""Distances along aisles and in straight lines, against figures worked out by hand."""

import numpy as np
import pytest

import stochlayout as sl
from stochlayout.model.problem_data import ProblemData


def distances(**floor):
    plant = sl.Plant(floor=floor, machines=[{"name": "saw"}], from_to=[[0]])
    sites = ProblemData(plant).sites
    return lambda start, end: sites.travel[sites.index[start], sites.index[end]]


def spots(**where):
    return [{"name": name, "x": x, "y": y} for name, (x, y) in where.items()]


def test_straight_lines():
    assert distances(grid={"rows": 2, "columns": 2, "cell": [3, 4]}, metric="straight")("A1", "B2") == 5


def test_a_one_way_loop():
    loop = [{"path": ["A1", "C1", "C3", "A3", "A1"], "one_way": True}]
    way = distances(grid={"rows": 3, "columns": 3, "blocked": ["B2"]}, aisles=loop)
    assert (way("A1", "B1"), way("B1", "A1"), way("C2", "A2")) == (1, 7, 4)


def test_aisles_along_every_row_and_column_are_rectilinear():
    grid = {"rows": 3, "columns": 3, "cell": [0.1, 0.7]}
    lines = [[f"A{row}", f"C{row}"] for row in "123"] + [[f"{column}1", f"{column}3"] for column in "ABC"]
    way, plain = distances(grid=grid, aisles=[{"path": each} for each in lines]), distances(grid=grid)
    cells = [column + row for column in "ABC" for row in "123"]
    assert all(way(a, b) == pytest.approx(plain(a, b)) for a in cells for b in cells)


def test_a_location_joins_the_nearest_aisles_and_is_no_short_cut():
    way = distances(
        locations=spots(p=(2, -1), q=(2, 5), middle=(2, 2), across=(2, 1)),
        junctions=spots(a=(0, 0), b=(10, 0), c=(10, 4), d=(0, 4)),
        aisles=[{"path": ["a", "b", "c", "d"]}],
    )
    assert (way("p", "q"), way("p", "middle"), way("middle", "q")) == (1 + 8 + 4 + 8 + 1, 3, 3)
    assert way("p", "across") == way("across", "p") == 2


def test_given_lengths_against_floyd_and_warshall():
    rng, size = np.random.default_rng(3), 7
    links = [(a, (a + 1) % size) for a in range(size)] + rng.integers(size, size=(9, 2)).tolist()
    aisles, best = [], np.where(np.eye(size), 0, np.inf)
    for a, b in links:
        length, one_way = int(rng.integers(9)), bool(rng.random() < 0.7)
        aisles.append({"path": [str(a), str(b)], "length": length, "one_way": one_way})
        for pair in [(a, b)] if one_way else [(a, b), (b, a)]:
            best[pair] = min(best[pair], length)
    for via in range(size):
        best = np.minimum(best, best[:, [via]] + best[via])
    way = distances(locations=list("01234"), junctions=["5", "6"], aisles=aisles)
    assert [[way(a, b) for b in "01234"] for a in "01234"] == best[:5, :5].tolist()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"aisles": [{"path": ["A1", "B1"], "one_way": True}]}, "no way from 'B1' to 'A1'"),
        ({"aisles": [{"path": ["A1", "B9"]}]}, "no point 'B9'"),
        ({"aisles": [{"path": ["A1", "lift"]}], "junctions": ["lift"]}, "'lift' has no x and y"),
        ({"aisles": [{"path": ["A1", "B1"]}], "junctions": ["B1"]}, "given twice"),
        ({"aisles": [{"path": ["A1", "B1"]}], "metric": "straight"}, "`aisles` give the distances"),
        ({"junctions": ["lift"]}, "Add `aisles`"),
    ],
)
def test_faulty_aisles(keys, message):
    with pytest.raises(sl.InputError, match=message):
        distances(grid={"rows": 1, "columns": 2}, **keys)
