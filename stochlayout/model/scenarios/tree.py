"""The scenario tree."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, field_validator, model_validator

from stochlayout.model.plant.demand import PROBABILITY_TOLERANCE, require_total_of_one
from stochlayout.model.plant.description import FORMAT, Format
from stochlayout.model.plant.fields import Count, Entry, Model, Name, Share
from stochlayout.model.scenarios.conditions import Arrival, Condition
from stochlayout.model.scenarios.from_array import chain_nodes
from stochlayout.support import limits
from stochlayout.support.errors import Problem

_NodeName = Annotated[str, Field(min_length=1)]


class Scenario(Model):
    """One outcome of demand within a node. A product that is left out has none.

    Attributes:
        probability: Its chance within its node.
        demand: Units by product.
    """

    probability: Share
    demand: dict[Name, Entry]


class Node(Model):
    """A period together with what is known when it starts.

    Attributes:
        name: Its name.
        parent: The name of its parent, or None at the root.
        period: The period, from 1.
        probability: Its chance, given its parent.
        scenarios: The outcomes of demand in it.
        after: The positions, from 0, of the parent's scenarios that lead to it. None is any of them.
        when: The conditions on the parent's demand that lead to it, or None if none are known.
        outcomes: With `after`, how each event of its period turns out.
    """

    name: _NodeName
    parent: _NodeName | None
    period: Count
    probability: Share
    scenarios: Annotated[tuple[Scenario, ...], Field(min_length=1, max_length=limits.SCENARIOS)]
    after: tuple[Annotated[int, Field(ge=0, strict=True)], ...] | None = None
    when: tuple[Condition, ...] | None = None
    outcomes: dict[Name, Name] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        require_total_of_one(tuple(scenario.probability for scenario in self.scenarios))
        return self


class Tree(Model):
    """A checked, frozen scenario tree. Its arguments and its attributes are the keys of the tree file.

    Args:
        format: The version of the file format, which is 1.
        nodes: The nodes, parents first. Each has a `name`, a `parent`, a `period`, a `probability` given the
            parent, and `scenarios`. Where demand persists, it also has `after`, `when` and `outcomes`.

    Raises:
        InputError: A key is wrong, or the nodes do not form a tree whose probabilities add up to 1.
    """

    format: Format = FORMAT
    nodes: Annotated[tuple[Node, ...], Field(min_length=1, max_length=limits.TREE_NODES)]

    @field_validator("nodes", mode="before")
    @classmethod
    def _few_scenarios(cls, nodes: Any) -> Any:
        """Count them before they are built, which takes far longer."""
        listed = nodes if isinstance(nodes, list | tuple) else ()
        lists = (n.get("scenarios") if isinstance(n, dict) else getattr(n, "scenarios", ()) for n in listed)
        if (count := sum(len(each) for each in lists if isinstance(each, list | tuple))) > limits.SCENARIOS:
            raise ValueError(f"{count} scenarios are past the limit of {limits.SCENARIOS}. Use fewer.")
        return nodes

    @classmethod
    def from_array(
        cls, demand: ArrayLike, products: Iterable[str], probabilities: ArrayLike | None = None
    ) -> Self:
        """Make a chain of periods, with one node for each. The nodes are named `"1"`, `"2"` and so on.

        The periods are independent: scenario 3 of one period has no tie to scenario 3 of the next.

        Args:
            demand: An array of periods × scenarios × products.
            products: The name of each product, in the order of the array's last axis.
            probabilities: The chance of each scenario, as one row for all periods or as a row for each. By
                default, all scenarios are equally likely.

        Returns:
            The tree.

        Raises:
            InputError: An array has the wrong shape, or an entry that is negative or not finite; the names do
                not fit the array; or the probabilities do not add up to 1.
        """
        return cls.from_dict({"nodes": chain_nodes(demand, products, probabilities)})

    def to_dict(self) -> dict[str, Any]:
        """Give the tree as it stands in its file.

        Returns:
            Plain data, which `from_dict` takes.
        """
        data = self.model_dump(mode="json", exclude={"nodes": {"__all__": set(Arrival._fields)}})
        for keys, node in zip(data["nodes"], self.nodes, strict=True):
            keys.update(Arrival.of(node).to_dict(), scenarios=keys.pop("scenarios"))
        return data

    def _problems(self) -> list[Problem]:
        problems = []
        periods: dict[str | None, int] = {None: 0}
        below: dict[str | None, float] = defaultdict(float)
        for position, node in enumerate(self.nodes):
            if node.name in periods:
                problems.append(Problem("this name is given twice. Rename one.", ("nodes", position)))
            elif node.parent not in periods:
                message = f"{node.parent!r} is not an earlier node. List parents before their children."
                problems.append(Problem(message, ("nodes", position, "parent")))
            elif node.period != periods[node.parent] + 1:
                message = f"{node.period} does not follow its parent. Make it {periods[node.parent] + 1}."
                problems.append(Problem(message, ("nodes", position, "period")))
            elif node.parent is None and position:
                problems.append(Problem("a tree has one root. Give this node a parent.", ("nodes", position)))
            periods[node.name] = node.period
            below[node.parent] += node.probability
        last = max(periods.values())
        for name, period in periods.items() if not problems else ():
            if period < last and abs(below[name] - 1) > PROBABILITY_TOLERANCE:
                what = "the root has" if name is None else f"the nodes that follow {name!r} have"
                problems.append(Problem(f"{what} a probability of {below[name]:.7g}. Make it 1.", ("nodes",)))
        return problems or list(islice(_after_problems(self.nodes), limits.CHECKED_PROBLEMS))


def _after_problems(nodes: tuple[Node, ...]) -> Iterator[Problem]:
    """The children that a scenario leads to must share out its probability."""
    named, children = {node.name: node for node in nodes}, defaultdict(list)
    for position, node in enumerate(nodes):
        if node.parent is None and (node.after is not None or node.when is not None):
            yield Problem("nothing leads to the root. Remove `after` and `when`.", ("nodes", position))
        elif node.when is not None and node.after is None:
            yield Problem("`when` needs `after`, the scenarios that meet it. Add it.", ("nodes", position))
        elif node.parent is not None:
            children[node.parent].append(position)
    for name, positions in children.items():
        if all(nodes[position].after is None for position in positions):
            continue
        chances = np.array([scenario.probability for scenario in named[name].scenarios])
        shared = np.zeros(len(chances))
        for position in positions:
            given = nodes[position].after
            after = list(range(len(chances)) if given is None else given)
            if max(after, default=0) >= len(chances) or len(set(after)) < len(after):
                message = f"give positions from 0 to {len(chances) - 1}, each once, as in {name!r}."
                yield Problem(message, ("nodes", position, "after"))
                break
            shared[after] += nodes[position].probability * chances[after] / (chances[after].sum() or 1)
        else:
            for row in np.flatnonzero(np.abs(shared - chances) > PROBABILITY_TOLERANCE)[:1]:
                message = (
                    f"scenario {row} of {name!r} has a probability of {chances[row]:.7g}, and "
                    f"the nodes that come `after` it share {shared[row]:.7g}. Give each the sum of its own."
                )
                yield Problem(message, ("nodes", positions[0], "after"))


def same_demand(one: Tree, other: Tree) -> bool:
    """Compare the branches and scenarios of two trees. A demand of 0 is the same as none.

    Args:
        one: A tree.
        other: Another tree.

    Returns:
        Whether they are the same.
    """

    def figures(tree: Tree) -> list[object]:
        return [
            (
                node.name,
                node.parent,
                node.probability,
                each.probability,
                {n: u for n, u in each.demand.items() if u},
            )
            for node in tree.nodes
            for each in node.scenarios
        ]

    return figures(one) == figures(other)
