"""`stochlayout check`."""

from typing import TYPE_CHECKING

from stochlayout.cli import console, options
from stochlayout.cli.wording import figure
from stochlayout.support.errors import InfeasibleError, InputError
from stochlayout.support.wording import counted

if TYPE_CHECKING:
    from stochlayout.files.documents import Understood
    from stochlayout.model.plant.plant import Plant
    from stochlayout.model.problem_data import ProblemData

_POOR_FIT = 0.05


def command(
    source: options.PlantSource,
    seed: options.Seed = 0,
    encoding: options.Encoding = None,
    heading: options.Headings = None,
) -> None:
    """Show how a plant was read, and list every problem or show its load against its capacity."""
    from stochlayout.files.plants import read_thoroughly
    from stochlayout.model.plant.plant import Plant

    document = read_thoroughly(source, **options.reading(encoding, heading))
    _show_reading(document.understood)
    plant = document.build(Plant, "plant")

    from stochlayout.costs.layout_rules import layout_breaches
    from stochlayout.model.instance import Instance
    from stochlayout.model.placement import first_layout
    from stochlayout.model.problem_data import ProblemData
    from stochlayout.model.scenarios.sampling import sample_tree
    from stochlayout.routing.capacity import require_capacity

    try:
        tree = sample_tree(plant, seed=seed)
    except InputError as error:  # correlations that cannot hold, or too many branches
        raise document.located(error.problems) from None
    data = ProblemData(plant)
    _show_size(plant, len(tree.nodes))
    _show_fits(plant)
    _show_loads(data, seed)
    reasons = []
    for test in (lambda: first_layout(data), lambda: require_capacity(Instance.build(data, tree))):
        try:
            test()
        except InfeasibleError as error:
            reasons.append(str(error))
    if reasons:
        raise InfeasibleError("\n".join(reasons))
    breaches = [] if data.current is None else list(layout_breaches(data, data.current))
    for key, how in breaches:
        console.tell(f"warning: `current_layout` breaks `{key}`: {how}. A plan must move machines at once.")
    console.say("No other problems found." if breaches else "No problems found.", "bold")


def _show_reading(sheets: tuple["Understood", ...]) -> None:
    if sheets:
        console.say("How the tables were read", "bold")
        for title, role, lines in sheets:
            console.say(
                f"  {title}: {role if role == 'skipped' else f'the table `{role}`'}"
                if title
                else "  The plant"
            )
            for line in lines:
                console.say(f"    {line}")
        console.say()


def _show_size(plant: "Plant", nodes: int) -> None:
    floor = plant.floor
    places = (
        counted(len(floor.bays), "bay") if floor.bays else counted(len(floor.location_names(0)), "location")
    )
    parts = [f"{counted(plant.copies, 'machine')} of {counted(len(plant.machines), 'type')}", places]
    parts += [counted(len(plant.products), "product")] * bool(plant.products)
    parts += [counted(len(plant.charts), "from-to chart")] * bool(plant.charts)
    parts += [counted(plant.periods, "period")] + [counted(nodes, "node")] * (nodes > plant.periods)
    console.say(f"{plant.name or 'The plant'}: {', '.join(parts)}.", "bold")
    console.say()


def _show_fits(plant: "Plant") -> None:
    from stochlayout.analysis.loads import fitted_demands

    rows = [
        (
            each.product + (f", period {each.period}" if each.period else ""),
            str(each.values),
            f"{each.fit.alpha:.3g}, {each.fit.beta:.3g}",
            f"{figure(each.fit.low)} to {figure(each.fit.high)}",
            f"{each.goodness.distance:.2f}",
            f"{each.goodness.p_value:.3f}",
            "poor" if each.goodness.p_value < _POOR_FIT else "plausible",
        )
        for each in fitted_demands(plant)
    ]
    if rows:
        console.say("Beta distributions fitted to past demand")
        console.table(rows, header=("product", "values", "shapes", "range", "KS", "p", "fit"), figures=True)
        console.say(f"A fit is poor where p is below {_POOR_FIT}. Few values can hide a poor fit.", "dim")
        console.say()


def _show_loads(data: "ProblemData", seed: int) -> None:
    import numpy as np

    from stochlayout.analysis.loads import machine_loads
    from stochlayout.routing.capacity import overload_chances

    random = np.random.default_rng(seed)
    loads, rows = machine_loads(data, random), []
    for kind in np.flatnonzero(loads.work.any(axis=0)):
        for period, (work, capacity, chance) in enumerate(
            zip(*(each[:, kind] for each in loads[:3]), strict=True)
        ):
            limited = [_rounded(capacity), f"{work / capacity:.0%}" if capacity else "-", _percent(chance)]
            name = "" if period else data.machine_names[kind]
            rows.append(
                (
                    name,
                    str(period + 1),
                    _rounded(work),
                    *(limited if capacity < np.inf else ("no limit", "", "")),
                )
            )
    if not rows:
        console.say("No step takes time, so no machine has a load.")
        return
    console.say("Expected load, if all demand is made in its own period")
    console.table(rows, header=("machine", "period", "load", "capacity", "used", "chance over"), figures=True)
    console.say(f"Chances come from up to {loads.draws:,} draws of demand for each period and branch.", "dim")
    console.say()
    chances = overload_chances(data, random)
    if chances.any():
        periods = ", ".join(f"{_percent(c)} in period {p}" for p, c in enumerate(chances, 1) if c)
        console.say(f"Chance that what must be made does not fit, however it is routed: about {periods}.")
    elif loads.chance.any():
        console.say("In the draws, other machines or subcontracting can take whatever is over.")


def _rounded(time: float) -> str:
    return f"{time:,.0f}" if time >= 100 else f"{time:.3g}"


def _percent(chance: float) -> str:
    return "<1%" if 0 < chance < 0.01 else ">99%" if 0.99 < chance < 1 - 1e-9 else f"{chance:.0%}"
