"""Lahmar and Benjaafar's steepest pairwise exchange: A1 routes between descents, A2 for every exchange."""

from collections.abc import Callable, Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from stochlayout.baselines.moves import TOLERANCE, changes, swap
from stochlayout.baselines.solution import Found, Solution, attempts, proposal_of, without_waiting
from stochlayout.costs.operation import estimate
from stochlayout.lower_bounds.by_floor import lower_bound
from stochlayout.model.instance import Instance, Proposal
from stochlayout.model.placement import stands
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.clock import now
from stochlayout.support.run import Run

Starts = Annotated[int, Field(ge=1, le=10**6)]
Descent = Callable[[Solution, Run], Found]


def a1(instance: Instance, run: Run, *, starts: Starts = 5) -> Proposal:
    """Exchange under fixed flows and route afresh, in turn, for as long as the cost falls."""
    return _solve(instance, run, alternate, starts, False)


def a2(instance: Instance, run: Run, *, starts: Starts = 5, restarts: bool = False) -> Proposal:
    """Exchange, and price each exchange under the flows that are best for it."""
    return _solve(instance, run, alternate if instance.data.forced else exchange_routed, starts, restarts)


def alternate(solution: Solution, run: Run) -> Found:
    """A1, from the present solution."""
    best, budget = solution.found(), run.iterations or np.inf
    last = best.cost
    while made := _descend(solution, run, budget, False):
        before, budget = solution.found(), budget - made
        solution.reroute(run)
        after = solution.found()  # it can be the dearer one, as routing does not heed empty travel
        best = min(best, after, before, key=lambda found: found.cost)
        if after.cost >= last:
            break
        last = after.cost
    return best


def exchange_routed(solution: Solution, run: Run) -> Found:
    """A2, from the present solution."""
    _descend(solution, run, run.iterations or np.inf, True)
    solution.reroute()
    return solution.found()


def _descend(solution: Solution, run: Run, budget: float, routed: bool) -> int:
    """Make the best exchange of any row until none gains, and return how many were made."""
    state, rows = solution.state, len(solution.members)
    noise = TOLERANCE * (
        solution.cost() + state.flow_matrix.max() * state.travel.max()
    )  # the cost itself may be 0
    gains, made = np.zeros(rows), 0
    choice, tables = {}, {}
    changed, affected = set(range(rows)), set(range(rows))
    while made < budget and not run.expired():
        for row in sorted(affected):
            if run.expired():
                gains[row] = 0
                continue
            moves = solution.exchanges(row)
            values = changes(state, row, *moves, not routed)
            if routed:
                if row in changed:  # in the rows beside it, only relocation is different
                    tables[row] = _routed_changes(solution, run, row, *moves)
                values += tables[row]
            gains[row] = -values.min(initial=0)
            if gains[row] > 0:
                choice[row] = [each[values.argmin()] for each in moves]
        row = int(gains.argmax())
        if gains[row] <= noise:
            break
        swap(state.where, state.at, row, *choice[row])
        made, changed = made + 1, {row}
        affected = {row, int(solution.parent[row]), *np.flatnonzero(solution.parent == row).tolist()} - {-1}
    return made


def _routed_changes(solution: Solution, run: Run, row: int, copies: Ints, locations: Ints) -> Floats:
    """What each move adds to a row's running cost once it is routed; infinite where time ran out."""
    instance, state = solution.instance, solution.state
    where, others = state.where[row], state.at[row, locations]

    def running(layouts: Ints) -> Floats:
        nodes = solution.members[row]
        return solution.weight[nodes] @ np.array(
            [estimate(instance, node, layouts, 0).cost for node in nodes]
        )

    values, batch = np.full(len(copies), np.inf), 1
    todo = np.flatnonzero(state.kind[copies] != state.kind[others])
    present = running(where[None])[0]
    while len(todo) and not run.expired():
        started, part, todo = now(), todo[:batch], todo[batch:]
        layouts, each = np.tile(np.append(where, 0), (len(part), 1)), np.arange(len(part))
        layouts[each, copies[part]], layouts[each, others[part]] = locations[part], where[copies[part]]
        values[part] = running(layouts[:, :-1]) - present
        batch = max(1, min(100 * batch, int(0.05 * batch / (now() - started + 1e-9))))
    return values


def best_of_random(solution: Solution, run: Run, descend: Descent, starts: int, *stream: int) -> Found:
    """The best of so many descents from random layouts."""
    found: list[Found] = []
    random = run.random(*stream)
    while len(found) < starts and not (found and run.expired()):
        solution.scatter(random)
        found.append(descend(solution, run))
    return min(found, key=lambda each: each.cost)


def _starts(
    instance: Instance, run: Run, descend: Descent, starts: int, attempt: int
) -> Iterator[tuple[str, Ints]]:
    """The given start, and the solutions of UB2 and of LB1 as far as the same descent finds them."""
    nodes = range(len(instance))
    if not attempt and run.start is not None and stands(instance.data, run.start):
        yield "given", run.start
    if len(nodes) > 1:
        static = best_of_random(Solution(instance, nodes), run.portion(0.3), descend, starts, 1, attempt)
        yield "static", np.tile(static.layouts, (len(nodes), 1))
        half, layouts = run.portion(0.5), []
        for node in nodes:
            solution, own = Solution(instance, [node]), half.portion(1 / (len(nodes) - node))
            layouts.append(best_of_random(solution, own, descend, starts, 2, attempt, node).layouts[0])
        yield "periods", np.array(layouts)


def _descents(
    solution: Solution, run: Run, descend: Descent, starts: int, attempt: int
) -> Iterator[tuple[str, Found]]:
    for name, layouts in _starts(solution.instance, run, descend, starts, attempt):
        solution.place(layouts)
        yield name, descend(solution, run)
    yield "random", best_of_random(solution, run, descend, starts, 3, attempt)


def _solve(instance: Instance, run: Run, descend: Descent, starts: int, restarts: bool) -> Proposal:
    instance, notes = without_waiting(instance)
    solution, bound, best, origin = Solution(instance), lower_bound(instance), None, ""
    for attempt in attempts(run, restarts):
        for name, found in _descents(solution, run, descend, starts, attempt):
            if best is None or found.cost < best.cost:
                best, origin = found, name
            run.offer(best.layouts)
            run.report("Exchanging", best=best.cost)
            if run.expired():
                break
    assert best is not None
    if run.expired() and not attempt:
        notes += ("The time was up before every start had been tried.",)
    return proposal_of(best, bound, notes, start=origin, attempts=attempt + 1)
