"""The method `milp` in a hall."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from stochlayout.costs.layout_rules import breaches
from stochlayout.lower_bounds.by_floor import lower_bound
from stochlayout.model.instance import Instance, Proposal
from stochlayout.model.placement import starting_layouts
from stochlayout.programs import adapter
from stochlayout.programs.building import BUILDING_SHARE, OutOfTimeError, require_size
from stochlayout.programs.conflict import explain
from stochlayout.programs.fallback import fall_back, solver_notes
from stochlayout.programs.hall.form import HallForm, variables_of
from stochlayout.programs.hall.solving import HallSolver
from stochlayout.programs.parameters import HALL_PROGRAM
from stochlayout.programs.start import cheaper, linear_cost, short_search
from stochlayout.support.arrays import Ints
from stochlayout.support.errors import InputError
from stochlayout.support.run import Run


def require_hall_program(instance: Instance, extend: object) -> None:
    """Refuse a program that is too large, or that the user wants to extend."""
    if extend is not None:
        raise InputError(
            "the option 'extend' works on the locations of a floor, and a hall has none. "
            "Add your constraints to the model of `build_model` instead."
        )
    require_size("milp", variables_of(instance))


def hall_milp(
    instance: Instance, run: Run, gap: float, solver: str, search_first: bool, extend: object
) -> Proposal:
    """Minimise every cost but waiting and, where flows are a choice, empty travel."""
    require_hall_program(instance, extend)
    start = starting_layouts(instance, run)
    large = search_first and variables_of(instance) >= HALL_PROGRAM.least_variables
    searched = short_search(instance, run) if large else None
    first = start = searched.layouts if searched else start
    tuning, least = adapter.FROM_A_GOOD_START if searched else {}, 0.0
    if len(instance) > 1:
        least, start = _node_by_node(
            instance, start, run.portion(HALL_PROGRAM.node_share), solver, gap, **tuning
        )

    def proven(layouts: Ints) -> bool:
        limit = least * (1 + gap + HALL_PROGRAM.tangent_gap * (gap > 0))
        valid = least > 0 and not any(breaches(instance, layouts))
        return valid and linear_cost(instance, Proposal(layouts), run) <= limit

    def infeasible(relaxed: Instance) -> bool:
        return _solve(relaxed, start, run, "Finding the conflict", solver, 1e9)[1].infeasible

    proposal, closed = Proposal(start), True
    if not proven(start):
        best, outcome = _solve(instance, start, run, "Solving the program", solver, gap, **tuning)
        if outcome.infeasible:
            raise explain(instance, infeasible, False)
        proposal = fall_back(instance, start, run, False) if best is None else Proposal(best)
        if best is not None and not outcome.closed and not any(breaches(instance, start)):
            proposal = cheaper(instance, proposal, Proposal(start), run)
        closed, least = outcome.closed or proven(proposal.layouts), max(least, outcome.bound or 0)
    return replace(
        proposal,
        lower_bound=max(least, lower_bound(instance)),
        details={"solver": solver, "gap_asked": gap, "gap_reached": closed},
        notes=solver_notes(instance, closed, bool((proposal.layouts != first).any()), bool(searched)),
    )


def _node_by_node(
    instance: Instance, start: Ints, run: Run, solver: str, gap: float, **tuning: Any
) -> tuple[float, Ints]:
    """A bound with free moves after the root, and the cheaper of the start and the nodes' own best layouts.

    Nodes are far quicker to solve apart than together, where their branches multiply.
    """
    bound, own = 0.0, start.copy()
    for node, weight in enumerate(instance.weight):
        if run.expired():
            break
        alone, portion = (
            instance.alone(node, None if node else instance.current),
            run.portion(1 / (len(instance) - node)),
        )
        best, outcome = _solve(
            alone,
            start[[node]],
            replace(portion, keeper=None),
            "Solving each node alone",
            solver,
            gap,
            **tuning,
        )
        bound += weight * max(outcome.bound or 0, 0)
        own[node] = start[node] if best is None else best[0]
    valid = [Proposal(each) for each in (start, own) if not any(breaches(instance, each))]
    return bound, cheaper(instance, valid[0], valid[-1], run).layouts if valid else start


def _solve(
    instance: Instance, start: Ints, run: Run, task: str, solver: str, gap: float, **tuning: Any
) -> tuple[Ints | None, adapter.SolverResult]:
    from stochlayout.search.hall.neighbourhood import HallNeighbourhood

    with suppress(OutOfTimeError):
        run.report("Building the program")
        form = HallForm(instance, run.portion(BUILDING_SHARE))
        start = HallNeighbourhood(instance).relabelled(start)
        form.break_symmetry(start)
        solving = HallSolver(form, solver, gap)
        if not any(breaches(instance, start)):
            solving.start_from(start, run.portion(HALL_PROGRAM.starting_share))
        outcome = solving.solve(run, task, **tuning)
        return solving.best, outcome
    return None, adapter.SolverResult()
