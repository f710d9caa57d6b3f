"""What the terminal shows of a plan."""

import re

import pytest

import stochlayout as sl
from stochlayout.analysis.standing import standing
from stochlayout.cli import floor_view, plan_view, progress
from stochlayout.model.plan import Cost, Move, NodePlan, ScenarioPlan
from stochlayout.model.plant.floor import Floor
from stochlayout.support.run import Progress

FIRST, SWAPPED = {"A1": "door", "B1": "lathe", "C1": "mill"}, {"A1": "door", "B1": "mill", "C1": "lathe"}


@pytest.fixture(autouse=True)
def screen(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.delenv("FORCE_COLOR", raising=False)


def plan_of(*rows, status="feasible", bound=None):
    keys = ("name", "parent", "period", "probability", "layout", "moves")
    one = (ScenarioPlan(probability=1, demand={}),)
    nodes = tuple(NodePlan(**dict(zip(keys, row, strict=False)), scenarios=one) for row in rows)
    return sl.Plan(method="m", seed=0, status=status, lower_bound=bound, cost=Cost(loaded=200), nodes=nodes)


def test_a_layout_is_drawn_only_when_it_changes(small_plant, capsys):
    moves = Move("lathe", "B1", "C1"), Move("mill", "C1", "B1")
    plan = plan_of(
        ("1", None, 1, 1, FIRST),
        ("2", "1", 2, 1, FIRST),
        ("3 won", "2", 3, 0.4, SWAPPED, moves),
        ("3 lost", "2", 3, 0.6, FIRST),
        ("4 won", "3 won", 4, 1, SWAPPED),
        ("4 lost", "3 lost", 4, 1, FIRST),
    )
    longer = ("periods: 2", "periods: 4"), ("[50, 0]", "50"), ("[0, 40]", "40")
    plan_view.show(sl.read_plant(small_plant(*longer)), plan, [])
    out = capsys.readouterr().out
    assert re.findall("^Period.*", out, re.MULTILINE) == [
        "Periods 1 to 2",
        "Periods 3 to 4, branch 'won' (chance 40%): 2 moves",
        "Periods 3 to 4, branch 'lost' (chance 60%): no moves",
    ]
    assert out.count("door") == 2


def test_the_status_claims_no_more_than_is_proven():
    assert standing(plan_of()).proven.startswith("Nothing")
    assert "under 190.00, so none saves over 5.0%" in standing(plan_of(bound=190)).proven
    far = standing(plan_of(bound=94))
    assert "under 94.00, which is 53% below" in far.proven
    assert ("may be a cheaper one" in far.likely, "assess" in far.next_step) == (True, True)
    assert "not a proof" in standing(plan_of(status="exhaustive")).likely


@pytest.mark.parametrize(
    ("floor", "layout", "pattern"),
    [
        ({"grid": {"rows": 1, "columns": 3, "blocked": ["B1"]}}, {"C1": "saw"}, r"1 . \. . ### . saw"),
        ({"grid": {"rows": 1, "columns": 60}}, {"AB1": "saw"}, "AB1: saw"),
        ({"grid": {"rows": 1, "columns": 30}}, {"P1": "saw"}, r"(?s)┌.*┌.* P .*1 . saw"),
        ({"locations": ["p", "q"]}, {"q": "saw"}, "q: saw"),
        (
            {"locations": [{"name": "p", "x": 5, "y": 0}, {"name": "q", "x": 0, "y": 0}]},
            {"q": "saw"},
            r"q: saw . p: \.",
        ),
        (
            {"bays": [{"name": "west", "width": 1, "length": 9, "position": 0}]},
            {"west/2": "saw", "west/1": "mill"},
            r"west +mill \| saw",
        ),
    ],
)
def test_each_kind_of_floor(capsys, floor, layout, pattern):
    floor_view.show(Floor(**floor), layout)
    assert re.search(pattern, capsys.readouterr().out)


@pytest.mark.parametrize("floor", [{"grid": {"rows": 1, "columns": 1}}, {"locations": ["A1"]}])
def test_names_stay_text(capsys, floor):
    floor_view.show(Floor(**floor), {"A1": "[/b]:smile:\x1b[2J"})
    assert r"[/b]:smile:\x1b[2J" in capsys.readouterr().out


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_goes_to_standard_error(capsys, monkeypatch, terminal):
    monkeypatch.setattr(progress, "LOG_SECONDS", 0)
    if terminal:
        monkeypatch.setenv("FORCE_COLOR", "1")
        monkeypatch.setenv("TERM", "xterm")
    with progress.watching("solving") as watcher:
        watcher(Progress("[/b]pricing", 0.5, 1234.5))
    out, err = capsys.readouterr()
    assert (out, "[/b]pricing, 50%, best so far 1,234.50" in err) == ("", True)
