"""A plan that reacts to demand, in a planner's words. They are made from the conditions that are followed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from stochlayout.model.plan import NodePlan
from stochlayout.model.plant.description import Description
from stochlayout.model.plant.labels import period_name
from stochlayout.model.scenarios.conditions import Condition
from stochlayout.support.wording import counted, listed

_MOST_NAMED = 6  # products or scenarios of one condition, and actions of one sentence


class Trigger(NamedTuple):
    """If all `conditions` hold, which has this `chance`, then at the start of `period` do the `actions`."""

    node: NodePlan
    conditions: tuple[str, ...]
    chance: float
    period: str
    actions: tuple[str, ...]

    @property
    def deeds(self) -> str:
        """The actions, as words of a sentence."""
        actions = fewer_actions(self.node, _MOST_NAMED) or ["change nothing"]
        summed_up = len(self.actions) > _MOST_NAMED and (self.node.purchases or self.node.sales)
        return ", then ".join(actions) if summed_up else listed(actions)

    @property
    def sentence(self) -> str:
        """The whole rule."""
        start = f"If {', and '.join(self.conditions)}, then" if self.conditions else "Whatever the demand,"
        return f"{start} at the start of {self.period} {self.deeds}."


def reacts(nodes: Sequence[NodePlan]) -> bool:
    """Whether the tree of these nodes branches on demand."""
    return any(node.after is not None for node in nodes)


def actions_of(node: NodePlan) -> tuple[str, ...]:
    """What is done at the start of a node. Sales come first, as they free their locations."""

    def place(location: str) -> str:
        rectangle = node.placements.get(location)
        return location if rectangle is None else f"x {rectangle.x:.4g}, y {rectangle.y:.4g}"

    return (
        *(
            f"sell the {machine} at {origin}" if origin else f"sell one {machine}"
            for machine, origin in node.sales
        ),
        *(f"buy one {machine} for {place(target)}" for machine, target in node.purchases),
        *(
            f"move {origin} to {place(target)}"
            if node.placements
            else f"move {machine} from {origin} to {target}"
            for machine, origin, target in node.moves
        ),
    )


def fewer_actions(node: NodePlan, most: int) -> list[str]:
    """`actions_of`, cut to so many. Trades are then given by type, so that nothing hides a purchase."""
    actions = list(actions_of(node))
    if len(actions) <= most:
        return actions
    if not (node.purchases or node.sales):
        return [*actions[: most - 1], f"make {len(actions) - most + 1} more changes"]
    parts = []
    for verb, trades in (("sell", node.sales), ("buy", node.purchases)):
        if counts := Counter(machine for machine, _ in trades):
            types = [f"one {name}" if count == 1 else f"{count} × {name}" for name, count in counts.items()]
            parts.append(f"{verb} {_few(types, 'type')}")
    return parts + [f"make {counted(len(node.moves), 'move')}"] * bool(node.moves)


def _figure(value: float) -> str:
    return f"{value:,}".removesuffix(".0")  # every digit, since this very number is compared


def _few(names: list[str], noun: str) -> str:
    rest = [counted(len(names) - _MOST_NAMED + 1, f"more {noun}")]
    return listed(names if len(names) <= _MOST_NAMED else names[: _MOST_NAMED - 1] + rest)


def subject_of(condition: Condition) -> str:
    """Whose demand a condition is about."""
    if condition.family is not None:
        return f"the family {condition.family}"
    if len(condition.products) == 1:
        return condition.products[0]
    return f"{_few(list(condition.products), 'product') if condition.products else 'all products'} together"


def range_of(condition: Condition) -> str:
    """The demand that meets a condition."""
    ends = (("above", condition.above), ("at most", condition.up_to))
    return " but ".join(f"{word} {_figure(end)}" for word, end in ends if end is not None)


def own_conditions(plant: Description, node: NodePlan, parent: NodePlan) -> list[str]:
    """What leads from its parent to a node."""
    whose = f"{period_name(plant, parent.period)}'s demand"
    found = [f"{whose} for {subject_of(each)} is {range_of(each)}" for each in node.when or ()]
    if node.when is None and node.after is not None and len(node.after) < len(parent.scenarios):
        found.append(f"{whose} is as in one of its scenarios {_few(list(map(str, node.after)), 'other')}")
    found += [f"{event} turns out '{outcome}'" for event, outcome in node.outcomes.items()]
    return found or [f"the branch '{node.name}' is taken"] * (node.probability < 1 - 1e-9 and not node.when)


def triggers_of(plant: Description, nodes: Sequence[NodePlan]) -> list[Trigger]:
    """One for each node but the root, with every condition on the way to it."""
    found = {nodes[0].name: Trigger(nodes[0], (), 1.0, "", ())}
    for node in nodes[1:]:
        above = found[node.parent or ""]
        conditions = (*above.conditions, *own_conditions(plant, node, above.node))
        chance, period = above.chance * node.probability, period_name(plant, node.period)
        found[node.name] = Trigger(node, conditions, chance, period, actions_of(node))
    return list(found.values())[1:]


def acting_triggers(plant: Description, nodes: Sequence[NodePlan]) -> list[Trigger]:
    """Those that change something, by period. A condition that makes no difference to that is left out."""
    every = {each.node.name: each for each in triggers_of(plant, nodes)}
    children = Counter(node.parent for node in nodes)
    found: list[Trigger] = []
    for period in sorted({node.period for node in nodes[1:] if actions_of(node)}):
        # Climb from the nodes of this period for as long as all the branches from a node agree.
        level = [(each.node, each) for each in every.values() if each.node.period == period]
        while level:
            siblings: dict[str | None, list[Trigger]] = {}
            for top, trigger in level:
                siblings.setdefault(top.parent, []).append(trigger)
            level = []
            for name, below in siblings.items():
                if name is None or len(below) < children[name] or len({each.actions for each in below}) > 1:
                    found += below
                else:
                    above = every.get(name) or Trigger(nodes[0], (), 1.0, "", ())
                    level.append(
                        (above.node, below[0]._replace(conditions=above.conditions, chance=above.chance))
                    )
    return [each for each in found if each.actions]


def with_triggers(plant: Description, nodes: tuple[NodePlan, ...]) -> tuple[NodePlan, ...]:
    """The nodes, each with its `trigger` if the plan reacts to demand."""
    if not reacts(nodes):
        return nodes
    return (nodes[0], *(replace(each.node, trigger=each.sentence) for each in triggers_of(plant, nodes)))
