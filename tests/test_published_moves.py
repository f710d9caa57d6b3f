"""The move of the published methods: its change in cost, and the annealing that is built on it."""

import numpy as np
import pytest

from oracle import random_plant
from stochlayout.baselines.exchange import alternate, exchange_routed
from stochlayout.baselines.moves import Annealing, anneal, changes, swap
from stochlayout.baselines.solution import Solution
from stochlayout.costs.price import price
from stochlayout.model.instance import Proposal
from stochlayout.support.run import Run
from support import instance_of


def scattered(seed, nodes=None, **switches):
    instance = instance_of(*random_plant(seed, **{"periods": 3, "empty": seed % 2 == 0} | switches))
    solution = Solution(instance, nodes)
    solution.scatter(np.random.default_rng(seed))
    return solution


def in_full(solution, own_flows=True):
    instance, layouts = solution.instance, solution.layouts
    flows = [solution.flows[node] for node in range(len(instance))] if own_flows else None
    layouts = np.broadcast_to(layouts, (len(instance), layouts.shape[1]))
    return price(instance, Proposal(layouts, flows), "", Run(workers=1)).cost.total


def neighbours(solution):
    """Make each move in turn and take it back, and give the change that was foretold."""
    layout_rows = solution.state
    for row in range(len(solution.layouts)):
        moves = solution.exchanges(row)
        for copy, to, change in zip(*moves, changes(layout_rows, row, *moves, True), strict=True):
            here = layout_rows.where[row, copy]
            swap(layout_rows.where, layout_rows.at, row, copy, to)
            yield change
            swap(layout_rows.where, layout_rows.at, row, copy, here)


def annealing(solution, temperature, look_ahead=True, moves=None):
    copies, locations = np.array(moves or np.nonzero(solution.instance.data.allowed))
    room = np.zeros(3, int), np.zeros(len(solution.layouts) + 1, int), np.full(2, solution.cost())
    return Annealing(temperature, 0.9, 50.0, look_ahead, copies, locations, *room, solution.layouts.copy())


@pytest.mark.parametrize("seed", range(30))
def test_a_change_equals_the_difference_of_two_priced_plans(seed):
    solution = scattered(seed, range(3), branching=False) if seed % 5 == 0 else scattered(seed)
    before = in_full(solution)
    assert solution.cost() == pytest.approx(before)
    for change in neighbours(solution):
        assert before + change == pytest.approx(in_full(solution))


@pytest.mark.parametrize("seed", range(15))
def test_annealing_keeps_its_books_and_can_be_resumed(seed):
    ends = []
    for stops in ([2000], range(7, 2000, 7)):
        solution, random = scattered(seed), np.random.default_rng(seed)
        state = annealing(solution, 50.0)
        for until in [*stops, 2000]:
            anneal(solution.state, state, random, until, False)
        assert state.costs[0] == pytest.approx(in_full(solution))
        solution.layouts[:] = state.best
        assert state.costs[1] == pytest.approx(in_full(solution))
        ends.append(state.best)
    assert np.array_equal(*ends)


@pytest.mark.parametrize(("look_ahead", "rows"), [(True, 4), (False, 1)])
def test_an_accepted_move_is_carried_ahead_and_back(look_ahead, rows):
    solution = scattered(1, periods=4, branching=False, fixed=False, allowed=False)
    solution.place(np.tile(solution.layouts[0], (4, 1)))
    to = solution.layouts[0, -1]
    state = annealing(solution, 1e15, look_ahead, [[0], [to]])
    anneal(solution.state, state, np.random.default_rng(0), rows, False)
    assert (solution.layouts[:, 0] == to).sum() == rows
    assert state.counts[1] == 0


@pytest.mark.parametrize("seed", range(10))
def test_a1_ends_where_neither_an_exchange_nor_routing_gains(seed):
    solution = scattered(seed, empty=False)
    cost = alternate(solution, Run()).cost
    assert cost == pytest.approx(in_full(solution, own_flows=False))
    assert min(neighbours(solution), default=0) >= -1e-7


@pytest.mark.parametrize("seed", range(10))
def test_a2_ends_where_no_exchange_gains_under_any_flows(seed):
    solution = scattered(seed, empty=False, copies=True)
    cost = exchange_routed(solution, Run()).cost
    assert cost == pytest.approx(in_full(solution))
    assert all(in_full(solution, own_flows=False) >= cost - 1e-6 for _ in neighbours(solution))
