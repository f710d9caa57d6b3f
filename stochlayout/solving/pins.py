"""Solving around the copies that a start has pinned.

A pin is a `fixed_at` for one solve. What is proven with it holds only for the plans that keep it, so the plan
is priced and bounded again as one of the plant itself.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from stochlayout.files.given_layouts import Layouts, pins_of
from stochlayout.files.plan_arrays import layouts_of
from stochlayout.files.saved_layouts import SavedLayout
from stochlayout.model.floors.geometry import Rectangle
from stochlayout.model.floors.hall import hall_of
from stochlayout.model.floors.hall_data import differences, stacked
from stochlayout.model.floors.hall_faults import crowded, own_faults
from stochlayout.model.floors.hall_keys import TOLERANCE, Placement
from stochlayout.model.instance import Instance, Proposal
from stochlayout.model.plan import Plan
from stochlayout.model.plant.labels import money
from stochlayout.model.problem_data import ProblemData
from stochlayout.solving.dispatch import solve_instance, with_caps
from stochlayout.solving.reuse import as_proposal
from stochlayout.support import limits
from stochlayout.support.arrays import Ints
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.run import Run
from stochlayout.support.wording import counted

_NAMED = 6  # the pins, or the faults of a start, that a note spells out

Pins = list[tuple[str, Placement]]  # each with its label


def solve_from(instance: Instance, run: Run, start: Layouts, method: str, options: Mapping[str, Any]) -> Plan:
    """Improve on some layouts of a hall, around their pins if they have any.

    Args:
        instance: The plant on its tree.
        run: The budget, with the layouts as its `start`.
        start: The same layouts, as they were given.
        method: The name of a method, or `auto`.
        options: The options of the method.

    Returns:
        A plan in whose every node a copy stands on each pin. Its bound holds for plans without them too.

    Raises:
        InfeasibleError: The pins are in each other's way or break a limit, or no plan keeps them.
    """
    from stochlayout.costs.price import price, pricing_seconds
    from stochlayout.lower_bounds.by_floor import lower_bound

    data, mending = instance.data, _mending_notes(instance, run)
    if not (pins := _beyond_fixed(data, pins_of(data, start))):
        plan = solve_instance(instance, run, method, **options)
        return replace(plan, notes=(*plan.notes, *mending))
    machines = _with_pins(data, pins)
    # The caps of `max_regret` are those of the plant itself, so that pins do not loosen them.
    instance, doubts = with_caps(instance, replace(run, start=None, keeper=None))
    bound = lower_bound(instance, run.remaining() / 4)
    working = replace(run, deadline=run.deadline - min(pricing_seconds(instance), run.remaining() / 4))
    try:
        found = solve_instance(instance.variant(machines=machines), working, method, **options)
    except InfeasibleError as error:
        if type(error) is not InfeasibleError:
            raise
        advice = f"The start pins {_labels(pins)}, and a pin counts as a `fixed_at`. Try with fewer pins."
        raise InfeasibleError(f"{error}\n{advice}") from error

    details = {key: each for key, each in found.details.items() if not key.startswith("bound_")}
    unmet = details.pop("current_layout_breaches", [])[:1]  # which counts the pins that today does not keep
    notes = [note for note in found.notes if not any(each in note for each in unmet)]
    first = found.nodes[0].placements
    holders = [label for _, pin in pins for label in first if _holds(first, label, pin)]
    details |= {"pins": holders, "bound_with_pins": found.lower_bound}
    proposal = replace(
        as_proposal(instance, found) or Proposal(layouts_of(data, found)),
        lower_bound=None if found.lower_bound is None else bound,
        details=details,
        notes=(*doubts, *notes, *mending, _pin_note(data, pins, found)),
    )
    return price(instance, proposal, found.method, run)


def require_buildable(instance: Instance, layouts: Ints, saved: SavedLayout) -> None:
    """Raise `InfeasibleError` with every fault of a saved layout, where pricing would name only the first."""
    from stochlayout.costs.layout_rules import kept_as_it_is, layout_breaches

    faults = [f"{saved.document.path}: {how}." for _, how in layout_breaches(instance.data, layouts[0])]
    if faults and not kept_as_it_is(instance, layouts):
        advice = (
            f"This layout has {counted(len(faults), 'fault')}, so it has no price. Move the machines until "
            "the report shows none, or give the file to `solve` as its `--start`, which mends them."
        )
        raise InfeasibleError("\n".join([*faults[: limits.PROBLEMS], advice]))


def _holds(placements: Mapping[str, Rectangle], label: str, pin: Placement) -> bool:
    return label in placements and np.allclose(placements[label], pin.rectangle, 0, TOLERANCE)


def _beyond_fixed(data: ProblemData, pins: Pins) -> Pins:
    """Without the pins that repeat another, or a `fixed_at`."""
    owners, spots = hall_of(data).fixed
    machines = np.array([*map(data.machine_of, owners), *(pin.machine for _, pin in pins)], object)
    boxes = np.vstack([spots, stacked(pin for _, pin in pins)])
    same = (differences(boxes, boxes) <= TOLERANCE) & (machines[:, None] == machines)
    repeats = np.tril(same, -1).any(axis=1)[len(spots) :]
    return [pin for pin, repeat in zip(pins, repeats, strict=True) if not repeat]


def _with_pins(data: ProblemData, pins: Pins) -> list[dict[str, Any]]:
    """The plant's machines, as plain data, with each pin as a `fixed_at`."""
    hall, machines = hall_of(data), {each.name: each.to_dict() for each in data.plant.machines}
    for _, pin in pins:
        keys = machines[pin.machine]
        keys["fixed_at"] = [*keys.get("fixed_at", ()), pin.rectangle._asdict()]
    faults = [
        f"{name!r} is pinned or `fixed_at` in {count} places, and has copies for {len(data.copies[name])}"
        for name, keys in machines.items()
        if (count := len(keys.get("fixed_at", ()))) > len(data.copies[name])
    ]
    owners, spots = hall.fixed
    copies = np.array([*owners, *(data.copies[pin.machine][0] for _, pin in pins)], np.int64)
    boxes, rows = np.vstack([spots, stacked(pin for _, pin in pins)]), np.arange(len(copies))
    held = replace(  # a hall of only these copies, so that each fault names a pin by its label
        hall,
        names=(*(hall.names[each] for each in owners), *(label for label, _ in pins)),
        copies=tuple(hall.copies[each] for each in copies),
        data=hall.data._replace(
            **{key: getattr(hall.data, key)[copies] for key in ("clearance", "reach", "zoned", "may_use")}
        ),
    )
    faults += [how for row, _, how in own_faults(held, rows, boxes) if row >= len(owners)]
    faults += [how for _, row, how in crowded(held, rows, boxes) if row >= len(owners)]
    if faults:
        lines = (f"the pins cannot be kept: {how}. Move it, or take the pin out." for how in faults)
        raise InfeasibleError("\n".join(islice(lines, limits.PROBLEMS)))
    return list(machines.values())


def _mending_notes(instance: Instance, run: Run) -> tuple[str, ...]:
    """What the start breaks, beyond what today's layout does, which has a note of its own."""
    from stochlayout.costs.layout_rules import todays_breaches

    assert run.start is not None
    data, known = instance.data, set(todays_breaches(instance))
    layouts = {where.tobytes(): where for where in run.start}.values()
    found = dict.fromkeys(how for where in layouts for _, how in data.geometry.breaches(data, where))
    faults = [how for how in found if how not in known]
    said = f"Warning: the start could not be built as it was, and this plan mends it: {_some(faults, '; ')}."
    return (said,) * bool(faults)


def _some(words: list[str], between: str) -> str:
    return between.join(words[:_NAMED] + [f"and {len(words) - _NAMED} more"] * (len(words) > _NAMED))


def _labels(pins: Pins) -> str:
    return _some([repr(label) for label, _ in pins], ", ")


def _pin_note(data: ProblemData, pins: Pins, found: Plan) -> str:
    note = f"The plan keeps {counted(len(pins), 'pin')} in every period: {_labels(pins)}."
    if found.status == "optimal":
        note += " No plan that keeps the pins is cheaper by more than 0.01%."
    elif found.lower_bound:
        least = money(data.plant, f"{np.floor(found.lower_bound * 100) / 100:,.2f}")
        note += f" No plan that keeps the pins costs under {least}."
    note += " A plan without them may be cheaper."
    swapped = [
        (label, pin)
        for label, pin in pins
        if not all(_holds(node.placements, label, pin) for node in found.nodes)
    ]
    if swapped:
        note += (
            f" Another copy of the same machine takes the pin of {_labels(swapped)}, as that is no dearer."
        )
    return note
