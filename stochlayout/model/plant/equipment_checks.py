"""Checks of the keys on buying and selling machines."""

from stochlayout.model.plant.by_floor import floor_checks
from stochlayout.model.plant.description import Description
from stochlayout.model.plant.faults import Found
from stochlayout.model.plant.parts import Machine
from stochlayout.support.errors import Place, Problem


def equipment_problems(plant: Description) -> Found:
    """Every fault in the counts and the prices of the machines."""
    for position, machine in enumerate(plant.machines):
        here: Place = ("machines", position)
        yield from list(_counts(machine, here)) or _prices(machine, plant.periods, here)
    traded = [position for position, machine in enumerate(plant.machines) if machine.traded]
    for position in traded[:1]:
        key = "min_count" if plant.machines[position].max_count is None else "max_count"
        for what in _unsupported(plant):
            message = f"machines cannot be bought or sold in a plant with {what}. Remove one of the two."
            yield Problem(message, ("machines", position, key))


def _unsupported(plant: Description) -> list[str]:
    found = {
        plant.floor.kind: not floor_checks(plant).allows_trades,
        "the rule `max_regret`": plant.rules.max_regret is not None,
        "`holding_cost`": plant.periods > 1 and any(p.holding_cost is not None for p in plant.products),
    }
    return [what for what, given in found.items() if given]


def _counts(machine: Machine, here: Place) -> Found:
    most, key = (machine.count, "count") if machine.max_count is None else (machine.max_count, "max_count")
    least = machine.count if machine.min_count is None else machine.min_count
    if not machine.slots:
        message = "0 leaves no copy. Give 1 or more, or a `max_count` of the copies that may be bought."
        yield Problem(message, (*here, key))
    elif least > most and machine.min_count is None:
        message = f"{most} is below the `count` of {least}. Raise it, or add a `min_count`."
        yield Problem(message, (*here, key))
    elif least > most:
        message = f"{least} is above the `{key}` of {most}. Lower it, or give a higher `max_count`."
        yield Problem(message, (*here, "min_count"))
    elif len(machine.fixed_at) > most:
        message = f"{len(machine.fixed_at)} locations are fixed for a `{key}` of {most}. Give fewer."
        yield Problem(message, (*here, "fixed_at"))


def _prices(machine: Machine, periods: int, here: Place) -> Found:
    counts = machine.counts
    both = len(counts) > 1 and (periods > 1 or counts[0] < machine.count < counts[-1])
    if both and machine.resale_value > machine.purchase_cost:
        yield Problem(
            f"{machine.resale_value:g} is above the `purchase_cost` of {machine.purchase_cost:g}, so buying "
            "a copy and selling it would earn money. Lower it, or give the price of buying a copy back.",
            (*here, "resale_value"),
        )
