"""Figures, names and verdicts as a plant manager reads them."""

import re

from stochlayout.analysis.standing import NEAR, gap_text
from stochlayout.model.plan import NodePlan, Plan
from stochlayout.model.plant.labels import money, period_name
from stochlayout.model.plant.plant import Plant

TERMS = {
    "loaded": "Loaded travel",
    "empty": "Empty travel",
    "waiting": "Waiting",
    "relocation": "Relocation",
    "production": "Production",
    "subcontracting": "Subcontracting",
    "holding": "Holding stock",
    "setup": "Setups",
    "splitting": "Splitting penalty",
    "activation": "Copies in use",
    "adjacency": "Adjacency benefit",
    "overtime": "Overtime",
    "equipment": "Machines bought, less sold",
    "upkeep": "Upkeep",
}

KINDS = {
    "today": "Nothing moves.",
    "robust": "The best layout to keep for all periods.",
    "dynamic": "Moves whenever that pays over all periods.",
    "reconfigurable": "Moves only if that pays within the period.",
    "functional": "Machines of a type stand together.",
    "partly_distributed": "Machines of a type stand in two groups.",
    "maximally_distributed": "Each type is spread over the floor, whatever the demand.",
    "random": "A yardstick for the others.",
}
PARKING = (
    "Where machines take each other's places, one is parked first. The plan prices that as one direct move, "
    "so allow for the second lift."
)


def prose(note: str) -> str:
    """A note as a page shows it: a sentence, with keys and commands in quotation marks."""
    return re.sub(r"`([a-z_. -]+)`", r"“\1”", note[:1].upper() + note[1:])


def amount(value: float) -> str:
    """Whole numbers from 100 up, and three digits below."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value + 0.0:.3g}"


def priced(plant: Plant, value: float) -> str:
    """An `amount` of money, with the plant's currency."""
    return money(plant, amount(value))


def titled(plant: Plant, title: str, present: bool = True) -> str:
    """A heading over money, as in `Expected cost (EUR, present value)`."""
    words = [plant.currency, "present value" * (present and is_discounted(plant))]
    return f"{title} ({', '.join(filter(None, words))})" if any(words) else title


def is_discounted(plant: Plant) -> bool:
    """Whether a cost of the whole plan differs from the sum over its periods."""
    return plant.periods > 1 and plant.discount_rate > 0


def discount_note(plant: Plant) -> str:
    """Which figures are present values, if any."""
    return (
        f"Costs of the whole plan are present values, discounted to {period_name(plant, 1)} at "
        f"{100 * plant.discount_rate:.4g}% a period. Those of one period or one move are as they are paid."
    ) * is_discounted(plant)


def period_label(plant: Plant, period: int) -> str | int:
    """What a table or an axis shows for a period: its name, or else its number."""
    return plant.period_names[period - 1] if plant.period_names else period


def brief(value: float) -> str:
    """Three digits with a letter for thousands and more, where room is short."""
    rounded = float(f"{value:.3g}")
    for size, letter in ((1e12, "T"), (1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if abs(rounded) >= size:
            return f"{rounded / size:.3g}{letter}"
    return amount(rounded)


def beside(value: float, largest: float) -> str:
    """`brief`, without decimals that mean nothing next to the largest figure of a table."""
    if largest < 100:
        return brief(value)
    return "<1" if 0 < value < 0.5 else brief(round(value))


def percent(share: float) -> str:
    """Whole per cent from 10% up, and two digits below."""
    if 0.995 <= share < 0.9995:  # which is not the whole
        return f"{share:.1%}"
    return f"{100 * share:,.0f}%" if abs(share) >= 0.1 else f"{100 * round(share, 6) + 0.0:.2g}%"


def branch(node: NodePlan) -> str:
    """What is known at a node, besides its period."""
    return "" if node.name == str(node.period) else node.name.removeprefix(f"{node.period} ")


def when(plant: Plant, node: NodePlan, probability: float) -> str:
    """`Period 2`, or where that is not certain `Period 2, tender won (40% chance)`."""
    if probability > 1 - 1e-9:
        return period_name(plant, node.period, "Period")
    known = ("branch " if node.after is not None else "") + (branch(node) or node.name)
    events = sorted((each for each in plant.events if each.period <= node.period), key=lambda e: e.period)
    outcomes = known.split(", ")
    pairs = list(zip(events, outcomes, strict=False))
    if len(events) == len(outcomes) and all(name in [o.name for o in e.outcomes] for e, name in pairs):
        known = ", ".join(name if event.name in name else f"{event.name} {name}" for event, name in pairs)
    return f"{period_name(plant, node.period, 'Period')}, {known} ({percent(probability)} chance)"


def verdict(plan: Plan) -> str:
    """How good the plan is, in a few words."""
    if plan.status == "optimal":
        return "Proven optimal"
    if plan.method == "evaluate":
        return "Priced as given"
    if plan.gap is not None and plan.gap <= NEAR:
        return f"Within {gap_text(plan.gap)} of the best"
    return "All layouts weighed" if plan.status == "exhaustive" else "Best found, not proven"
