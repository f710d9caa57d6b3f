"""The file that the page of a hall saves, its pins, and the traffic that the page draws on the aisles."""

import json
from pathlib import Path

import pytest
from test_hall import QUICK, RING, at, ring

import stochlayout as sl
from oracle import check, in_a_hall, random_plant
from oracle.hall import Hall, placed
from stochlayout.model.floors.hall import hall_of
from stochlayout.report.aisle_traffic import aisle_traffic
from stochlayout.report.figures import Survey
from support import as_file, built


@pytest.fixture
def save(command):
    """Write the ring, and its layout with other entries for some labels; None leaves one out."""

    def write(**changes):
        sl.write_plant(sl.Plant.from_dict(RING), "ring.yaml")
        layout = {label: each for label, each in (RING["current_layout"] | changes).items() if each}
        Path("layout.json").write_text(json.dumps({"format": 1, "layout": layout}, indent=1), "utf-8")
        return "layout.json"

    return write


def lathe(x, y, **more):
    return at(x, y, machine="lathe", **more)


@pytest.mark.parametrize(
    ("changes", "status", "words"),
    [
        ({"L2": None}, 2, ["layout.json:3: 'lathe' is placed 1 time", "Save the layout again"]),
        ({"L2": None, "l2": lathe(10, 12)}, 2, ["no copy with the label 'l2'. Did you mean 'L2'?"]),
        ({"L2": at(10, 12, machine="oven")}, 2, ["layout.json:18: 'L2' is a copy of 'lathe', not 'oven'"]),
        ({"L2": lathe("10,5", 12, pined=True)}, 2, ["'10,5' is not a number", "Did you mean 'pinned'?"]),
        (
            {"L2": lathe(19, 3)},
            3,
            ["layout.json: 'L2' stands on the aisle", "'L1' overlaps 'L2'", "2 faults"],
        ),
    ],
)
def test_a_bad_file_is_refused_with_all_its_faults(command, save, changes, status, words):
    done = command("evaluate", "ring.yaml", save(**changes))
    assert done.status == status
    assert [each for each in words if each not in " ".join(done.err.split())] == []


def test_a_layout_is_no_plan_and_needs_a_hall(command, save):
    assert "this is a saved layout" in command("report", "ring.yaml", save()).err
    assert "the plant has none" in command("evaluate", "gearbox", save()).err
    command("evaluate", "ring.yaml", save(), "--workers", 1, "--out", "priced")
    with pytest.raises(sl.InputError, match="this is a whole plan"):
        sl.read_layout("priced/plan.json")


def test_a_pin_holds_while_the_faults_around_it_are_mended(save):
    start = sl.read_layout(save(L1=lathe(11, 12, pinned=True)))
    plan = sl.solve(sl.Plant.from_dict(RING), start=start, **QUICK)
    check(RING, as_file(plan))
    [holder] = plan.details["pins"]
    assert [node.placements[holder] for node in plan.nodes] == [(11, 12, 4, 2)] * 2
    assert "this plan mends it: 'L1' overlaps 'L2'" in " ".join(plan.notes)


def test_a_proof_with_pins_is_no_proof_for_the_plant():
    plant = sl.Plant.from_dict(RING)
    pinned = {label: each | {"pinned": True} for label, each in RING["current_layout"].items()}
    held, free = sl.solve(plant, start=pinned, **QUICK), sl.solve(plant, **QUICK)
    assert held.cost.total == pytest.approx(760)
    assert held.status == "feasible"
    assert held.lower_bound <= free.cost.total < held.cost.total


def test_pins_that_cannot_be_kept_are_named(save):
    start = sl.read_layout(save(L1=lathe(11, 12, pinned=True), L2=lathe(10, 12, pinned=True)))
    with pytest.raises(sl.InfeasibleError, match="the pins cannot be kept: 'L1' overlaps 'L2'"):
        sl.solve(sl.Plant.from_dict(RING), start=start, **QUICK)
    frozen = sl.Plant.from_dict(ring(("rules", {"frozen_periods": [1]})))
    with pytest.raises(sl.InfeasibleError, match="The start pins 'L2'"):
        sl.solve(frozen, start=sl.read_layout(save(L2=lathe(16, 12, pinned=True))), **QUICK)


@pytest.mark.parametrize("seed", [1, 2, 3, 5])
def test_the_traffic_on_the_aisles_adds_up_to_the_distances_of_the_oracle(seed):
    keys, tree = random_plant(seed)
    keys = in_a_hall(keys, seed, aisles=True)
    plant, tree = built(keys, tree)
    stage = Survey(plant, sl.evaluate(plant, None, tree, workers=1)).stages[0]
    hall, trips, plain, layout = hall_of(stage.data), stage.trips(), Hall(keys), placed(keys)
    traffic, least, most = aisle_traffic(hall, stage.where, trips), 0, 0

    def stubs(label):
        own = layout.at[label]
        centre = own["x"] + own["width"] / 2, own["y"] + own["depth"] / 2
        return [abs(d["x"] - centre[0]) + abs(d["y"] - centre[1]) for d in plain.doors(layout[label], own)]

    for origin, target, units in zip(*trips, strict=True):
        ends = hall.names[origin], hall.names[target]
        least += units * (plain.distance(layout, *ends) - sum(max(stubs(end)) for end in ends))
        most += units * (plain.distance(layout, *ends) - sum(min(stubs(end)) for end in ends))
    driven = traffic.trips.sum(axis=1) @ (traffic.span[:, 1] - traffic.span[:, 0])
    assert 0 < least - 1e-4 <= driven <= most + 1e-4
    assert not traffic.trips[~hall.segments.heads[traffic.segment]].any()
