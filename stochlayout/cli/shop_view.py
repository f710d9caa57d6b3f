"""What `check` shows of a shop: its loads, setups, scrap and components, and its work against capacity."""

from collections.abc import Sequence

import numpy as np

from stochlayout.analysis.loads import Loads, machine_loads
from stochlayout.cli import console
from stochlayout.cli.wording import figure
from stochlayout.model.equipped import with_copies
from stochlayout.model.plant.labels import money, period_name
from stochlayout.model.plant.parts import Product
from stochlayout.model.problem_data import ProblemData
from stochlayout.report.wording import amount, percent
from stochlayout.routing.capacity import overload_chances
from stochlayout.support.wording import counted

MOST_PRODUCTS, MOST_NAMED = 20, 6  # rows of a table, and names in a cell or a sentence


def show_keys(data: ProblemData) -> None:
    """Print the keys that change the trips, the work or the money, where the plant has any."""
    plant = data.plant
    facts = [f"The periods are {_some(plant.period_names, 12)}."] * bool(plant.period_names)
    facts += [f"Money is in {plant.currency}."] * bool(plant.currency)
    facts += [f"Costs are discounted at {100 * plant.discount_rate:.4g}% a period."] * bool(
        plant.discount_rate
    )
    if facts:
        console.say(" ".join(facts))
        console.say()
    products = [row for row in map(_product_row, plant.products) if any(row[1:])]
    header = ("product", "units a trip", "batch", "setup time", "yield", "components")
    _table("Loads, setups, scrap and components", header, products[:MOST_PRODUCTS])
    if len(products) > MOST_PRODUCTS:
        console.say(f"  and {counted(len(products) - MOST_PRODUCTS, 'more product')}")
    if products:
        console.say()
    machines = [
        (
            each.name,
            percent(each.availability) * (each.availability < 1),
            "" if each.overtime_cost is None else money(plant, figure(each.overtime_cost)),
            "no limit" * (each.overtime_cost is not None)
            if each.max_overtime is None
            else percent(each.max_overtime),
        )
        for each in plant.machines
        if each.availability < 1 or each.overtime_cost is not None
    ]
    _table("Working time", ("machine", "available", "overtime cost", "most overtime"), machines)
    if machines:
        console.say()
    owning = [
        (
            each.name,
            str(each.count),
            f"{each.counts[0]} to {each.counts[-1]}" * each.traded,
            *(money(plant, figure(price)) * each.traded for price in (each.purchase_cost, each.resale_value)),
            money(plant, figure(each.upkeep_cost)),
        )
        for each in plant.machines
        if each.traded or each.upkeep_cost
    ]
    _table("Buying and selling", ("machine", "today", "may have", "purchase", "resale", "upkeep"), owning)
    if owning:
        console.say()


def _product_row(product: Product) -> tuple[str, ...]:
    steps = product.long_steps
    loads = sorted({step.load or product.load for step in steps[:-1] or steps})
    setup, good = sum(step.setup for step in steps), float(np.prod([1 - step.scrap for step in steps]))
    return (
        product.name,
        " to ".join(dict.fromkeys(map(amount, (loads[0], loads[-1])))) * (loads != [1]),
        amount(product.batch or product.load) * bool(setup or product.batch),
        amount(setup) * bool(setup),
        f"{good:.1%}" * (good < 1),
        _some([f"{units:g} × {name}" for name, units in product.components.items()], 3),
    )


def _table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Without the columns that are empty."""
    used = [at for at in range(len(header)) if any(row[at] for row in rows)]
    if rows:
        console.say(title)
        console.table(
            ([row[at] for at in used] for row in rows), header=[header[at] for at in used], figures=True
        )


def _some(names: Sequence[str], most: int = MOST_NAMED) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def show_loads(data: ProblemData, seed: int) -> bool:
    """Print the work against the capacity. Returns whether it warned of demand beyond capacity."""
    random = np.random.default_rng(seed)
    loads, rows = machine_loads(with_copies(data, data.leading(data.equipment.owned)), random), []
    for kind in np.flatnonzero(loads.work.any(axis=0)):
        for period, (work, capacity, chance) in enumerate(
            zip(*(each[:, kind] for each in loads[:3]), strict=True)
        ):
            limited = [amount(capacity), f"{work / capacity:.0%}" if capacity else "-", _chance(chance)]
            name, when = "" if period else data.machine_names[kind], period_name(data.plant, period + 1, "")
            rows.append((name, when, amount(work), *(limited if capacity < np.inf else ("no limit", "", ""))))
    if not rows:
        console.say("No step takes time, so no machine has a load.")
        return False
    owned = " on today's machines" * data.equipment.traded
    console.say(f"Expected load{owned}, if all demand is made in its own period")
    console.table(rows, header=("machine", "period", "load", "capacity", "used", "chance over"), figures=True)
    if data.step_table.setup.any() or data.bill or (data.step_table.arrivals > 1).any():
        console.say("The load includes setups, components and the work on what is scrapped.", "dim")
    console.say(f"Chances come from up to {loads.draws:,} draws of demand for each period and branch.", "dim")
    console.say()
    _warn(data, loads)
    chances = overload_chances(data, random) if loads.chance.any() else np.zeros(0)
    if chances.any():
        bought = " and whatever is bought" * data.equipment.traded
        periods = [f"{_chance(c)} in {period_name(data.plant, p)}" for p, c in enumerate(chances, 1) if c]
        console.say(
            f"Chance that what must be made does not fit, however it is routed{bought}: "
            f"about {', '.join(periods)}."
        )
    elif loads.chance.any():
        helps = "other machines, overtime" if data.max_overtime.any() else "other machines"
        helps = f"purchases, {helps}" if data.equipment.traded else helps
        console.say(f"In the draws, {helps} or subcontracting can take whatever is over.")
    return bool(loads.chance.any())


def _warn(data: ProblemData, loads: Loads) -> None:
    worst = loads.chance.max(axis=0)
    said = [
        f"{data.machine_names[kind]!r} ({_chance(worst[kind])} of the time in "
        f"{period_name(data.plant, int(loads.chance[:, kind].argmax()) + 1)})"
        for kind in np.argsort(-worst, kind="stable")
        if worst[kind]
    ]
    if said:
        console.tell(f"warning: demand passes the capacity of {_some(said)}.")


def _chance(chance: float) -> str:
    return "<1%" if 0 < chance < 0.01 else ">99%" if 0.99 < chance < 1 - 1e-9 else f"{chance:.0%}"
