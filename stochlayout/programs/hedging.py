"""The method `hedging`: progressive hedging on the subproblems of the stochastic program."""

import numpy as np

from stochlayout.costs.price import OPTIMAL_GAP
from stochlayout.model.instance import Instance, Proposal
from stochlayout.model.merging import averaged
from stochlayout.model.placement import starting_layouts
from stochlayout.programs import adapter
from stochlayout.programs.building import require_size
from stochlayout.programs.decomposition import cut
from stochlayout.programs.extension import Extend, ExtensionProgram, as_extension
from stochlayout.programs.hedging_alone import alone
from stochlayout.programs.hedging_plans import incumbent_of
from stochlayout.programs.hedging_rounds import Findings, Job
from stochlayout.programs.parameters import HEDGING, START
from stochlayout.programs.start import searched_start
from stochlayout.programs.structure import ModelStructure
from stochlayout.support import parallel
from stochlayout.support.errors import InputError
from stochlayout.support.run import Run

_STOPPED = "Hedging stopped before the pieces agreed."


def hedging(
    instance: Instance,
    run: Run,
    *,
    gap: float = 1e-5,
    rho: float = 0.1,
    pieces: int | None = None,
    solver: str = "highs",
    extend: Extend | None = None,
) -> Proposal:
    """Stop when the subproblems agree, or the best plan is within the relative `gap` of the Lagrangian bound.

    `rho` prices a copy that stands elsewhere than in other subproblems, as a share of a copy's cost in one
    period. Demand scenarios are bundled into at most so many `pieces`. `extend` adds the user's own
    constraints and cost to each node.
    """
    for name, value, fits, fix in (
        ("gap", gap, 0 <= gap <= 1, "a share from 0 to 1, such as 0.01 for 1%"),
        ("rho", rho, 1e-6 <= rho <= 1e3, "a number from 0.000001 to 1000, such as 0.1"),
        ("pieces", pieces, pieces is None or pieces >= 1, "a whole number, 1 or more"),
    ):
        if not fits:
            raise InputError(f"the option {name!r} is {value!r}. Give {fix}.")
    adapter.require_solver(solver)
    whole, extension = ModelStructure(instance), as_extension(extend)
    structure = _affordable(whole, run)
    pieces = pieces or _default_pieces(structure)
    subproblems = cut(structure, standalone=True, most=pieces)
    # Spokes report when they please, which would make the plan depend on the clock.
    cylinders = 1 if run.iterations or extension or len(subproblems) == 1 else min(parallel.ranks(), 3)
    each = min(parallel.ranks() // cylinders, len(subproblems))
    require_size("hedging", structure.variables() / each)

    run.report("Improving the starting layouts")
    searched = searched_start(whole, run.portion(HEDGING.start_share / START.share))
    start = searched.layouts if searched else starting_layouts(instance, run)
    incumbent = incumbent_of(whole, start, run, extension, solver)
    incumbent.recombine([incumbent.descend(incumbent.layouts, run.portion(HEDGING.start_share))])
    found = Findings(incumbent.cost, incumbent.layouts)
    run.offer(found.layouts)
    if not run.expired() and np.isfinite(incumbent.cost):
        stake = max(abs(incumbent.cost) / structure.unit, 1.0) / (
            instance.data.size * len(subproblems[0].stages)
        )
        rounds = run.iterations or (HEDGING.rounds if np.isinf(run.deadline) else HEDGING.rounds_in_time)
        job = Job(
            whole,
            structure,
            subproblems,
            incumbent.layouts,
            run,
            gap,
            rho * stake,
            rounds,
            solver,
            cylinders,
            extension,
        )
        if cylinders * each == 1:
            found = alone(job)
        else:
            from stochlayout.programs.hedging_wheel import on_team

            found = parallel.together(on_team, job, cylinders * each)

    details = {
        "solver": solver,
        "pieces": len(subproblems),
        "scenarios_kept": sum(map(len, structure.instance.chances)),
        "rounds": found.rounds,
        "agreed": found.agreed,
        "ranks": cylinders * each,
        "spokes": ["lagrangian", "incumbent"][: cylinders - 1],
    }
    if extension:
        proposal = Proposal(found.layouts, details=details, notes=() if found.agreed else (_STOPPED,))
        return ExtensionProgram(whole, extension, found.layouts, solver).accounted(proposal)
    found.bound = max(found.bound, (searched.lower_bound or 0) if searched else 0)
    bound = found.bound if found.bound > 0 else 0.0 if found.cost == 0 else None
    return Proposal(found.layouts, lower_bound=bound, details=details, notes=_notes(instance, found, gap))


def _affordable(whole: ModelStructure, run: Run) -> ModelStructure:
    """Under a time limit, like scenarios are merged until there is time to solve the pieces.

    That can only lower the bound, and plans are still priced on all scenarios.
    """
    budget = HEDGING.variables_per_second * run.remaining() * max(1, parallel.width(run.workers) // 3)
    structure, slices = whole, max(map(len, whole.demands))
    while slices > 1 and (size := structure.variables()) > budget and not run.iterations:
        slices = max(1, min(slices - 1, int(slices * budget / size)))
        structure = ModelStructure(averaged(whole.instance, slices))
    return structure


def _default_pieces(structure: ModelStructure) -> int:
    """A piece of a few scenarios bounds far better than one of a single scenario, and takes little longer."""
    if structure.variables() < START.least_variables:
        return HEDGING.most_pieces
    leaves = [
        len(each) for node, each in enumerate(structure.demands) if not structure.instance.children(node)
    ]
    bundles = max(2, sum(-(-count // HEDGING.scenarios_per_piece) for count in leaves))
    return min(bundles, HEDGING.most_pieces)


def _notes(instance: Instance, found: Findings, gap: float) -> tuple[str, ...]:
    costs = instance.data.plant.costs
    if found.bound <= 0 < found.cost:
        return ("Hedging stopped before it had a bound. Allow more time, or use the method 'search'.",)
    if costs.empty or costs.waiting:
        return ("The bound leaves out empty travel and waiting. The plan is priced in full.",)
    if found.closed(gap) or found.closed(OPTIMAL_GAP):
        return ()
    if found.agreed:
        return ("The pieces agreed, which does not prove the plan best. Fewer `pieces` tighten the bound.",)
    return (_STOPPED,)
