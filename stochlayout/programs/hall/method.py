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
from stochlayout.programs.start import cheaper, short_search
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
    start = searched.layouts if searched else start
    tuning = adapter.FROM_A_GOOD_START if searched else {}
    best, outcome = _solve(instance, start, run, "Solving the program", solver, gap, **tuning)
    if outcome.infeasible:

        def infeasible(relaxed: Instance) -> bool:
            return _solve(relaxed, start, run, "Finding the conflict", solver, 1e9)[1].infeasible

        raise explain(instance, infeasible, False)
    proposal = fall_back(instance, start, run, False) if best is None else Proposal(best)
    if best is not None and not outcome.closed and not any(breaches(instance, start)):
        proposal = cheaper(instance, proposal, Proposal(start), run)
    moved = bool((proposal.layouts != start).any())
    return replace(
        proposal,
        lower_bound=max(each for each in (lower_bound(instance), outcome.bound) if each is not None),
        details={"solver": solver, "gap_asked": gap, "gap_reached": outcome.closed},
        notes=solver_notes(instance, outcome.closed, moved, bool(searched)),
    )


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
