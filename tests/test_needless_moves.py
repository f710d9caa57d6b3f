"""No plan holds a move that does not pay."""

import numpy as np
import pytest

import stochlayout as sl
from oracle import FEATURES, check, random_plant
from oracle.brute import running_cost
from oracle.factory import Factory
from stochlayout.costs.price import price
from stochlayout.model.instance import Proposal
from stochlayout.model.placement import random_layout
from stochlayout.search.needless_moves import without_needless_moves
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.run import Run
from support import as_file, instance_of, solved


def tidied(plant, tree, seed):
    """A random plan, and the same without its needless moves. None if the random plan breaks a rule."""
    instance, rng = instance_of(plant, tree), np.random.default_rng(seed)
    try:
        proposal = Proposal(np.array([random_layout(instance.data, rng) for _ in tree["nodes"]]))
        before = price(instance, proposal, "test", Run())
    except InfeasibleError:
        return None
    return before, price(instance, without_needless_moves(instance, proposal, Run()), "test", Run())


@pytest.mark.parametrize("seed", range(30))
def test_taking_back_any_one_move_would_cost_more(seed):
    plant, tree = random_plant(seed, periods=1, scenarios=1, current_layout=True)
    [node], factory = tidied(plant, tree, seed)[1].nodes, Factory(plant)
    for move in node.moves:
        swap = dict([move[1:], move[:0:-1]])
        layout = {swap.get(at, at): machine for at, machine in node.layout.items()}
        if factory.permits(layout):
            moving = factory.moving(plant["current_layout"], layout)
            cost = running_cost(factory, layout, tree["nodes"][0]) + moving[0]
            assert cost > node.cost.total + 1e-7 or (
                cost > node.cost.total - 1e-7 and moving[1] >= len(node.moves)
            )


@pytest.mark.parametrize("feature", sorted(set(FEATURES) - {"max_regret"}))
def test_the_plan_stays_lawful_and_gets_no_dearer(feature):
    plants = ((random_plant(seed, **{feature: True}), seed) for seed in range(200))
    lawful = ((plant, plans) for (plant, tree), seed in plants if (plans := tidied(plant, tree, seed)))
    for _ in range(3):
        plant, (before, after) = next(lawful)
        check(plant, as_file(after))
        assert after.cost.total <= before.cost.total + 1e-7 * abs(before.cost.total)


@pytest.mark.parametrize("method", ["enumerate", "search", "milp"])
def test_free_moves_that_gain_nothing_are_not_made(method):
    """Only the lathe should move. The idle machines could stand anywhere, and mirror images cost the same."""
    plant = {
        "format": 1,
        "periods": 3,
        "floor": {"grid": {"rows": 2, "columns": 3}},
        "machines": [{"name": "dock", "fixed_at": ["A1"]}, {"name": "lathe"}, {"name": "idle", "count": 2}],
        "current_layout": {"A1": "dock", "C2": "lathe", "C1": "idle", "B2": "idle"},
        "products": [{"name": "shaft", "route": ["dock", "lathe"], "demand": 10}],
    }
    plan = solved(plant, sl.sample_tree(sl.Plant.from_dict(plant)).to_dict(), method, iterations=16)
    assert plan.cost.total == pytest.approx(30)
    assert [[move.machine for move in node.moves] for node in plan.nodes] == [["lathe"], [], []]
