"""The method `milp`: the extensive form of the stochastic program."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from stochlayout.costs.equipment import least_owning_cost
from stochlayout.model.instance import Instance, Proposal
from stochlayout.model.placement import starting_layouts
from stochlayout.programs import adapter
from stochlayout.programs.bays import arrange
from stochlayout.programs.building import BUILDING_SHARE, OutOfTimeError, require_size
from stochlayout.programs.conflict import explain
from stochlayout.programs.extension import Extend, ExtensionProgram, as_extension
from stochlayout.programs.extensive_form import ExtensiveForm
from stochlayout.programs.fallback import fall_back, solver_notes
from stochlayout.programs.hall.method import hall_milp
from stochlayout.programs.places import places_of
from stochlayout.programs.reading import read_operation
from stochlayout.programs.start import cheaper, searched_start
from stochlayout.programs.structure import ModelStructure
from stochlayout.routing.capacity import require_capacity
from stochlayout.support.arrays import Ints
from stochlayout.support.clock import now
from stochlayout.support.errors import InfeasibleError, InputError
from stochlayout.support.parallel.portable import Portable
from stochlayout.support.run import Run

_ASSIGNING_SHARE = 0.6  # of the time, on bays; the rest orders them


def milp(
    instance: Instance,
    run: Run,
    *,
    gap: float = 1e-5,
    solver: str = "highs",
    together: bool = False,
    extend: Extend | None = None,
    search_first: bool = True,
) -> Proposal:
    """Minimise every cost but empty travel and waiting, to within the relative `gap`.

    Those two are never negative, so that the solver's bound holds for the full cost. On bays the program
    assigns the copies to bays, and `together` keeps all copies of each type in one. `extend` adds the
    user's own constraints and cost to each node. With `search_first`, a large program starts from the
    plan of a short search. A hall has a program of its own.
    """
    hall = instance.data.plant.floor.hall
    shared = not hall and places_of(instance.data).shared
    if isinstance(gap, bool) or not isinstance(gap, int | float) or not 0 <= gap <= 1:
        raise InputError(f"the gap is {gap!r}. Give a share from 0 to 1, such as 0.01 for 1%.")
    if together and not shared:
        raise InputError(
            "the option 'together' keeps each type in one bay, and this floor has no bays. "
            "Remove it, or use the rule `close`."
        )
    adapter.require_solver(solver)
    require_capacity(instance)  # the program has no rows for products with only one path
    if hall:
        return hall_milp(instance, run, gap, solver, search_first, extend)
    structure = ModelStructure(instance)
    require_size("milp", structure.variables())
    start, extension = starting_layouts(instance, run), as_extension(extend)
    searched = searched_start(structure, run) if search_first and not together else None
    if searched:
        start = searched.layouts
    added = ExtensionProgram(structure, extension, start, solver) if extension else None
    if added and not shared:
        start = added.nearest(start, run.portion(0.5))

    def infeasible(relaxed: Instance) -> bool:
        return _solve(ModelStructure(relaxed), start, run, "Finding the conflict", solver, 1e9, together)[
            1
        ].infeasible

    solving = run.portion(_ASSIGNING_SHARE) if shared else run
    # The start is of little help where the flows need binaries too, or an extension has its own aims.
    tuning = adapter.FROM_A_GOOD_START if searched and not (structure.planned or extension) else {}
    task = "Solving the program"
    form, outcome = _solve(structure, start, solving, task, solver, gap, together, extension, **tuning)
    if outcome.infeasible and added and not infeasible(instance):
        raise InfeasibleError(
            "no plan keeps both the plant's rules and the constraints of `extend` at a finite cost. "
            "Loosen them, and check that its variables have bounds."
        )
    if outcome.infeasible:
        raise explain(instance, infeasible, together)
    if form is None or not outcome.found:
        proposal = searched if searched and not added else fall_back(instance, start, run, together)
    elif shared:
        proposal = arrange(form, outcome, run, solver=solver, gap=gap, together=together)
    else:
        proposal = Proposal(form.places())
        if structure.planned:
            form.polish(solver)
            proposal = Proposal(proposal.layouts, *read_operation(form, proposal.layouts))
    bounds = [proposal.lower_bound, _bound(structure, outcome), searched.lower_bound if searched else None]
    if searched and not added and outcome.found and not outcome.closed and not shared:
        proposal = cheaper(instance, proposal, searched, run)

    named = instance.data.named
    moved = any(named(a) != named(b) for a, b in zip(start, proposal.layouts, strict=True))
    proposal = replace(
        proposal,
        lower_bound=None if together else max((each for each in bounds if each is not None), default=None),
        details={"solver": solver, "gap_asked": gap, "gap_reached": outcome.closed} | proposal.details,
        notes=(*proposal.notes, *solver_notes(instance, outcome.closed, moved, bool(searched))),
    )
    return added.accounted(proposal) if added else proposal


def _solve(
    structure: ModelStructure,
    start: Ints,
    run: Run,
    task: str,
    solver: str,
    gap: float,
    together: bool,
    extension: Portable | None = None,
    **tuning: Any,
) -> tuple[ExtensiveForm | None, adapter.SolverResult]:
    with suppress(OutOfTimeError):
        run.report("Building the program")
        began = now()
        form = ExtensiveForm(
            structure, start, run.portion(BUILDING_SHARE), together=together, extension=extension
        )
        if structure.planned:  # polishing the flows takes about as long as building did
            run = replace(run, deadline=run.deadline - min(now() - began, run.remaining() / 4))
        return form, form.minimise(run, task, solver=solver, gap=gap, **tuning)
    return None, adapter.SolverResult()


def _bound(structure: ModelStructure, outcome: adapter.SolverResult) -> float | None:
    """The solver's bound in money. On bays, the program leaves out what adjacency could earn."""
    if outcome.bound is None:
        return None
    data, benefit = structure.data, 0.0
    for rule in data.plant.rules.adjacency:
        count = len(data.copies[rule.machine])
        in_a_row = structure.places.shared and rule.within is None
        benefit += (
            rule.benefit * (count - 1) * (1 if in_a_row else count / 2) * structure.instance.weight.sum()
        )
    value = outcome.bound * structure.unit - (benefit if structure.places.shared else 0)
    return float(max(least_owning_cost(structure.instance) - benefit, value))
