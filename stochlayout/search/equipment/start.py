"""A first plan whose machines meet the demand, within the floor and the capital budget."""

from dataclasses import replace
from functools import partial

import numpy as np

from stochlayout.costs.equipment import overspending
from stochlayout.lower_bounds.equipment_program import Chosen, EquipmentProgram, scenario_size
from stochlayout.model.instance import Instance
from stochlayout.model.merging import sampled, static_instance
from stochlayout.model.placement import stands
from stochlayout.model.plant.fields import changed
from stochlayout.model.problem_data import ProblemData
from stochlayout.search.equipment.counts import descended
from stochlayout.search.equipment.parameters import EQUIPPING
from stochlayout.search.equipment.pooled import Pooled, usual_trip
from stochlayout.search.equipment.resizing import along_tree
from stochlayout.support.arrays import Ints
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.run import Run


def with_equipped_start(instance: Instance, run: Run) -> tuple[Instance, Run]:
    """The instance with a first plan among its hints, and the run with that plan or its own sound start."""
    data, pooled, random = instance.data, Pooled(instance), run.random(5)
    run.report("Choosing the machines")
    counts, base = _counts(pooled, run.portion(EQUIPPING.start_share)), instance.current
    counts = descended(
        pooled, counts, partial(_usable, pooled, instance), run.portion(EQUIPPING.descent_share)
    )
    if base is None or not data.geometry.stands(data, base) or any(data.geometry.breaches(data, base)):
        base = None if base is None else data.geometry.mended(data, base)
    if base is None:
        base = data.geometry.random_layout(data, random, counts[0])
    layouts, start = along_tree(instance, base, counts, random), run.start
    if start is None or not stands(data, start) or not _sound(pooled, data.counts(start)):
        start = layouts
    return replace(instance, hints=(*instance.hints, layouts)), replace(run, start=start)


def require_affordable(instance: Instance) -> None:
    """Raise `InfeasibleError` unless the floor and the budget allow machines that meet the demand."""
    _counts(Pooled(instance), Run(), gap=1e9)


def static_counts(instance: Instance, run: Run) -> Ints:
    """The copies of each type that suit the plant if it keeps the same ones throughout."""
    return _counts(Pooled(static_instance(instance)), run)[0]


def _sound(pooled: Pooled, counts: Ints) -> bool:
    return all(map(pooled.fits, range(len(counts)), counts)) and not any(
        overspending(pooled.instance, counts)
    )


def _counts(pooled: Pooled, run: Run, gap: float = EQUIPPING.start_gap) -> Ints:
    instance = pooled.instance
    counts, bound, _ = _chosen(pooled, instance, run, gap)
    if counts is not None:
        return counts
    plant = instance.data.plant
    if plant.rules.capital_budget:
        free = replace(
            instance, data=ProblemData(changed(plant, rules=changed(plant.rules, capital_budget=None)))
        )
        if _chosen(pooled, free, run, 1e9).counts is not None:
            raise InfeasibleError(
                f"{'no plan' if bound == np.inf else 'no plan was found that'} buys the machines that "
                "the demand needs within the rule `capital_budget`. Raise it, allow overtime, or give the "
                "products a `subcontract_cost` as the price of lost demand."
            )
    lack, fix = (
        ("little room", "Enlarge it")
        if instance.data.geometry.labelled
        else ("few locations", "Add locations")
    )
    raise InfeasibleError(
        f"the floor has too {lack} for the machines that the demand needs. {fix}, widen an "
        "`allowed_at`, lower a `min_count`, or give the products a `subcontract_cost`."
    )


def _chosen(pooled: Pooled, instance: Instance, run: Run, gap: float) -> Chosen:
    """Solve on a sample of the scenarios, and again with any other that the counts cannot supply."""
    data = instance.data
    making = data.unit_cost + usual_trip(data) * data.step_table.by_product(data.carry_cost)
    columns = int(min(EQUIPPING.start_columns, EQUIPPING.columns_per_second * run.remaining()))
    sample, _ = sampled(instance, max(1, columns // (scenario_size(data) * len(instance))))
    whole = len(instance) * (data.equipment.fewest < data.equipment.most).sum() <= EQUIPPING.whole_counts
    added, poor = set[tuple[int, int]](), None
    # A short time may find no counts or poor ones, and rounded fractions may pass the floor or the budget.
    for in_full, seconds in [(True, run.remaining())] * int(whole) + [(False, np.inf), (True, np.inf)]:
        if poor and in_full:
            return poor
        program, missing = EquipmentProgram(sample, making, in_full), added | _peaks(instance)
        while True:
            for node, row in sorted(missing):
                program.add_scenario(node, 0.0, instance.gross[node][row])
            added |= missing
            found = program.solve(seconds, gap, EQUIPPING.branchings)
            if found.counts is None:
                break
            rows = ((node, pooled.misfits(node, counts)) for node, counts in enumerate(found.counts))
            missing = {(node, int(row)) for node, each in rows for row in each[:3]} - added
            if not missing:
                break
        if found.bound == np.inf:
            break
        if found.counts is not None and _usable(pooled, instance, found.counts):
            wide = found.cost - found.bound > max(gap, EQUIPPING.poor_gap) * abs(found.cost)
            if not (wide and seconds < np.inf):
                return found
            poor = found
    return Chosen(None, found.bound)


def _usable(pooled: Pooled, instance: Instance, counts: Ints) -> bool:
    try:
        for row in np.unique(counts, axis=0):
            instance.data.geometry.random_layout(instance.data, np.random.default_rng(0), row)
    except InfeasibleError:
        return False
    return all(map(pooled.fits, range(len(counts)), counts)) and not any(overspending(instance, counts))


def _peaks(instance: Instance) -> set[tuple[int, int]]:
    """In each node, the scenario in which most must be made."""
    made = [instance.data.must_make(demand).sum(axis=1) for demand in instance.demand]
    return {(node, int(each.argmax())) for node, each in enumerate(made) if each.any()}
