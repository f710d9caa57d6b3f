"""A lower bound from the linear relaxation of the program, with like scenarios merged into their mean."""

from contextlib import suppress

from stochlayout.model.instance import Instance
from stochlayout.model.merging import averaged
from stochlayout.model.placement import first_layout
from stochlayout.programs.parameters import RELAXED
from stochlayout.programs.structure import ModelStructure
from stochlayout.support.clock import now
from stochlayout.support.run import Run


def relaxed_bound(instance: Instance, run: Run) -> float | None:
    """Each node is bounded alone, on ever more scenarios while size and time allow. None if that is too much.

    The cost of routing must be convex in demand, so that merging can only lower it.
    """
    nodes = [instance.alone(node) for node in range(len(instance))]
    bounds, sizes = [0.0] * len(nodes), [0.0] * len(nodes)
    for slices, most in RELAXED.turns:
        most, began = min(most, RELAXED.variables // len(nodes)), now()
        for number, node in enumerate(nodes):
            structure = ModelStructure(averaged(node, slices))
            if (size := structure.variables()) > most or run.expired():
                break
            if size > sizes[number]:
                sizes[number], bounds[number] = size, max(bounds[number], _relaxation(structure, run))
        if not all(bounds) or run.remaining() < RELAXED.slowing * (now() - began):
            break
    return float(instance.weight @ bounds) or None


def _relaxation(structure: ModelStructure, run: Run) -> float:
    from stochlayout.programs import adapter  # only now, as Pyomo is slow to import
    from stochlayout.programs.building import OutOfTimeError
    from stochlayout.programs.decomposition import cut
    from stochlayout.programs.model import build_path

    (whole,) = cut(structure, most=1)
    with suppress(OutOfTimeError):
        model, _ = build_path(structure, whole, first_layout(structure.data)[None], run)
        outcome = adapter.minimise(model, run, "Bounding the cost", solve_relaxation=True)
        return max(0.0, outcome.bound or 0.0) * structure.unit * (1 - RELAXED.margin)
    return 0.0
