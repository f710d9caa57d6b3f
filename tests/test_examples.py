"""The bundled examples: each can be solved, and job-shop shows when a relayout pays."""

import pytest

import stochlayout as sl
from oracle import check
from stochlayout.examples import example_names
from support import as_file

SEARCH = {"method": "search", "workers": 1}


@pytest.mark.parametrize("name", example_names())
def test_an_example_solves(name):
    plant = sl.read_plant(name)
    plan = sl.solve(plant, scenarios=1, iterations=1, **SEARCH)
    check(plant.to_dict(), as_file(plan))
    assert 0 < plan.lower_bound <= plan.cost.total


def test_moves_fall_to_none_as_they_get_dearer():
    plant, moves = sl.read_plant("job-shop"), []
    for price in (1, 100, 1000):
        machines = [each | {"move_cost": price} for each in plant.to_dict()["machines"]]
        plan = sl.solve(plant.replace(machines=machines), scenarios=2, iterations=4, **SEARCH)
        moves.append(sum(len(node.moves) for node in plan.nodes))
        assert min(plan.cost.loaded, plan.cost.empty, plan.cost.waiting) > 0
        assert plan.cost.relocation == pytest.approx(price * moves[-1])
    assert moves[0] > moves[1] > moves[2] == 0
