"""What to add to a plant whose demand does not fit: overtime, further copies, or buying in.

Stock is not counted on, so each remedy lets every scenario be made in its own period.
"""

import copy
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from stochlayout.model.floors.hall_keys import in_parts
from stochlayout.model.instance import Instance
from stochlayout.model.placement import first_layout
from stochlayout.model.problem_data import ProblemData
from stochlayout.routing.capacity import best_equipped, even_loads, least_overload, require_capacity
from stochlayout.solving.shortage import Change, Remedy, ShortageError
from stochlayout.support.arrays import Bools, Floats
from stochlayout.support.errors import InfeasibleError, InputError
from stochlayout.support.wording import counted


@contextmanager
def with_remedies(instance: Instance) -> Iterator[None]:
    """Add the remedies to an error that says that machines lack capacity."""
    try:
        yield
    except InfeasibleError as error:
        if isinstance(error, ShortageError) or not _is_short(instance, error):
            raise
        raise ShortageError(str(error), remedies(instance)) from None


def _is_short(instance: Instance, error: InfeasibleError) -> bool:
    if instance.data.stocks:  # whether stock can make up for it, only the lot sizing has found out
        return "beyond its capacity" in str(error)
    try:
        require_capacity(instance)
    except InfeasibleError as short:
        return str(short) in str(error)
    return False


def remedies(instance: Instance) -> tuple[Remedy, ...]:
    """The ways to make all scenarios of the tree fit, each of which is enough alone."""
    instance = replace(instance, data=best_equipped(instance.data))
    data, found = instance.data, []
    if (factors := _needed_factors(instance)) is not None:
        found += [_overtime(data, factors), _copies(data, factors)]
    return tuple(each for each in (*found, _buying(instance)) if each and each.changes)


def _rows(instance: Instance) -> Iterator[tuple[int, Floats]]:
    """The period and the demand of each scenario. The busiest come first, as they settle most others."""
    data = instance.data
    for period, demand in zip(instance.period.tolist(), instance.demand, strict=True):
        work = even_loads(data, period, data.must_make(demand))
        full = (work / np.maximum(data.most_work[period], 1e-30)).max(axis=1)
        yield from ((period, demand[row]) for row in np.argsort(-full, kind="stable") if full[row] > 1)


def _excess(data: ProblemData, period: int, made: Floats) -> Floats:
    if (even_loads(data, period, made[None])[0] <= data.most_work[period]).all():
        return np.zeros(data.size)
    return least_overload(data, period, made)


def _needed_factors(instance: Instance) -> Floats | None:
    """For each type, a factor on the most that it may work. None if one without any capacity is short."""
    data, raised = instance.data, copy.copy(instance.data)
    factors, starts = np.ones(len(data.machine_names)), data.first_copy[:-1]
    for period, demand in _rows(instance):
        raised.most_work = data.most_work * factors[data.kind]
        excess = np.add.reduceat(_excess(raised, period, data.must_make(demand)), starts)
        held, short = np.add.reduceat(data.most_work[period], starts), excess > 0
        if not held[short].all():
            return None
        factors[short] += excess[short] / held[short]
    return factors


def _overtime(data: ProblemData, factors: Floats) -> Remedy:
    changes = []
    for kind in np.flatnonzero(factors > 1).tolist():
        machine = data.plant.machines[kind]
        share = factors[kind] * (1 + data.max_overtime[data.first_copy[kind]]) - 1
        keys: dict[str, float] = {"overtime_cost": 1} if machine.overtime_cost is None else {}
        keys["max_overtime"] = math.ceil(100 * share - 1e-9) / 100
        changes.append(Change("machines", machine.name, keys))
    return Remedy("Work overtime", tuple(changes))


def _copies(data: ProblemData, factors: Floats) -> Remedy | None:
    plant, keys, added = data.plant, dict[str, dict[str, int]](), 0
    for kind in np.flatnonzero(factors > 1).tolist():
        machine = plant.machines[kind]
        count = math.ceil(machine.slots * factors[kind] - 1e-9)
        keys[machine.name] = {"count" if machine.max_count is None else "max_count": count}
        added += count - machine.slots
    changes = [Change("machines", name, own) for name, own in keys.items()]
    counts = {name: own["count"] for name, own in keys.items() if "count" in own}
    title = "Add a copy" if added == 1 else f"Add {added:,} copies"
    if plant.charts:  # which are between single copies
        return None
    locations = plant.floor.location_names(data.size + added)
    if not data.geometry.labelled and (lacking := data.size + added - len(locations)) > 0:
        return Remedy(f"{title}, if the floor gets {counted(lacking, 'more location')}", tuple(changes))
    with suppress(InputError, InfeasibleError):
        machines = [each.to_dict() | keys.get(each.name, {}) for each in plant.machines]
        placed: Mapping[str, Any] = (
            _footprints(
                data, ProblemData(plant.replace(machines=machines, current_layout=None, proposals={}))
            )
            if data.geometry.labelled
            else _placed(data, counts, locations)
        )
        today = None if plant.current_layout is None else {**plant.current_layout, **placed}
        first_layout(ProblemData(plant.replace(machines=machines, current_layout=today, proposals={})))
        changes += [Change("current_layout", at, {at: name}) for at, name in placed.items()]
        return Remedy(title, tuple(changes))
    return Remedy(f"{title}, if you make room", tuple(changes))


def _placed(data: ProblemData, counts: dict[str, int], locations: Sequence[str]) -> dict[str, str]:
    """Free locations of today's layout for the further copies."""
    plant, placed = data.plant, dict[str, str]()
    if plant.current_layout is None:
        return placed
    free = [at for at in locations if at not in plant.current_layout]
    for machine in plant.machines:
        allowed = [at for at in free if at not in placed and at in (machine.allowed_at or (at,))]
        placed |= dict.fromkeys(
            allowed[: counts.get(machine.name, machine.count) - machine.count], machine.name
        )
    return placed


def _footprints(data: ProblemData, larger: ProblemData) -> dict[str, Any]:
    """A label and a free place in today's layout for each copy that the `larger` plant owns besides."""
    today, floor, placed = data.plant.current_layout, larger.geometry, dict[str, Any]()
    if today is None:
        return placed
    where = larger.numbered(*in_parts(today))
    for kind, (old, new) in enumerate(zip(data.plant.machines, larger.plant.machines, strict=True)):
        labels = (f"{new.name} {number}" for number in itertools.count(old.count + 1))
        for each in np.flatnonzero((larger.kind == kind) & ~floor.present(where))[: new.count - old.count]:
            if (place := floor.further_place(larger, where, kind, where[larger.kind == kind])) is None:
                raise InfeasibleError(f"there is no room for another {new.name!r}.")
            where[each] = place
            label = next(label for label in labels if label not in today)
            placed[label] = {"machine": new.name, **floor.rectangles(where)[each]._asdict()}
    return placed


def _buying(instance: Instance) -> Remedy:
    data = instance.data
    bought = np.zeros(len(data.product_names), bool)
    for period, demand in _rows(instance):
        while (excess := _excess(data, period, made := data.must_make(demand, bought))).any():
            bought |= _heaviest(data, period, made, excess)
    products = [data.plant.products[number] for number in np.flatnonzero(bought)]
    prices = [10 ** math.ceil(math.log10(max(10 * each.unit_cost, 100))) for each in products]
    return Remedy(
        "Buy in what does not fit",
        tuple(
            Change("products", each.name, {"subcontract_cost": price})
            for each, price in zip(products, prices, strict=True)
        ),
    )


def _heaviest(data: ProblemData, period: int, made: Floats, excess: Floats) -> Bools:
    """The products with most work on the type that is shortest, until that work covers its excess."""
    short = data.kind == np.bincount(data.kind, excess).argmax()
    step, product = data.owners
    share = short[data.routes.copy] / np.bincount(step)[step]
    work = made * np.bincount(product, data.routes.time * share, len(made))
    order = np.argsort(-work, kind="stable")
    taken = order[: 1 + np.searchsorted(np.cumsum(work[order]), excess[short].sum())]
    return np.isin(np.arange(len(made)), taken) & (work > 0) if work.any() else made > 0
