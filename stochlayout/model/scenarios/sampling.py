"""Sample the demand of a plant into scenarios, and into a tree."""

from functools import cache
from typing import Literal, NamedTuple, cast, get_args

import numpy as np

from stochlayout.model.plant.demand import Uncertain, quantiles
from stochlayout.model.plant.fields import in_period
from stochlayout.model.plant.parts import Product
from stochlayout.model.plant.plant import Plant
from stochlayout.model.scenarios.correlation import scores
from stochlayout.model.scenarios.events import Branch, branches_of
from stochlayout.model.scenarios.strata import slice_means
from stochlayout.model.scenarios.tree import Tree
from stochlayout.support import limits
from stochlayout.support.arguments import require_a, whole_number
from stochlayout.support.arrays import Bools, Floats, Ints
from stochlayout.support.errors import InputError, suggest

Sampling = Literal["stratified", "monte-carlo"]
DEFAULT_SCENARIOS = 20


class Draws(NamedTuple):
    """The scenarios of one node.

    Attributes:
        chances: The chance of each.
        demand: A row for each, with a column for each product.
    """

    chances: Floats
    demand: Floats


def sample_tree(
    plant: Plant, *, scenarios: int | None = None, seed: int = 0, sampling: Sampling = "stratified"
) -> Tree:
    """Sample the plant's demand into a tree that branches at its events.

    The nodes of one period share their draws, and so differ by their events alone.

    Args:
        plant: The plant.
        scenarios: The number in each node, or of demand levels for each product where products are made one
            at a time. The default is 20. Certain demand takes one.
        seed: Decides every random number.
        sampling: `"stratified"` cuts each distribution into equally likely slices and takes the mean of each,
            so that the seed only decides how products are paired. `"monte-carlo"` draws at random.

    Returns:
        The tree.

    Raises:
        InputError: An argument is wrong, the tree would be too large, or the correlations cannot all hold.
    """
    require_a(Plant, plant)
    count = whole_number("scenarios", DEFAULT_SCENARIOS if scenarios is None else scenarios, 1)
    seed = whole_number("seed", seed, 0)
    _require_known(sampling)
    branches = branches_of(plant)
    _require_few_scenarios(plant, branches, count)

    @cache
    def unscaled(period: int, rows: int) -> Floats:
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(period,)))
        if sampling == "stratified":
            return _slices(plant, period, rows, rng)
        return _at_random(plant, period, rows, rng, sampling)

    names, nodes = [product.name for product in plant.products], []
    for name, parent, period, probability, scale in branches:
        rows = count if uncertain_in(plant, period, scale).any() else 1
        chances, demand = _mixed(plant, period, scale, unscaled(period, rows))
        listed = [
            {"probability": chance, "demand": {n: u for n, u in zip(names, row.tolist(), strict=True) if u}}
            if plant.mix == "one-at-a-time"
            else {"probability": chance, "demand": dict(zip(names, row.tolist(), strict=True))}
            for chance, row in zip(chances.tolist(), demand, strict=True)
        ]
        nodes.append(
            {
                "name": name,
                "parent": parent,
                "period": period,
                "probability": probability,
                "scenarios": listed,
            }
        )
    return Tree.from_dict({"nodes": nodes})


def draw(
    plant: Plant,
    period: int,
    scale: Floats,
    count: int,
    rng: np.random.Generator,
    sampling: Sampling = "stratified",
) -> Draws:
    """Fresh scenarios for the node of `branches_of` that has this `period` (from 1) and `scale`.

    They are counted as in `sample_tree`. Here `stratified` is a Latin hypercube, with a random point in each
    slice, so that the tails are reached and any mean over the scenarios is unbiased.

    Args:
        plant: The plant.
        period: The period, from 1.
        scale: The node's factor on each product's demand.
        count: How many scenarios to draw.
        rng: The source of random numbers.
        sampling: `stratified` or `monte-carlo`.

    Returns:
        The scenarios.

    Raises:
        InputError: The sampling is unknown, or the correlations cannot all hold.
    """
    _require_known(sampling)
    rows = count if uncertain_in(plant, period, scale).any() else 1
    return _mixed(plant, period, scale, _at_random(plant, period, rows, rng, sampling))


def _slices(plant: Plant, period: int, count: int, rng: np.random.Generator) -> Floats:
    table = np.empty((count, len(plant.products)))
    together = plant.mix == "together"
    ranks = _ranks(scores(plant, count, rng, tidy=True)) if together else np.indices(table.shape)[0]
    for column, product in enumerate(plant.products):
        demand = _demand(product, period)
        if isinstance(demand, Uncertain):
            table[:, column] = slice_means(demand.distribution, count)[ranks[:, column]]
        else:
            table[:, column] = demand
    return table


def _at_random(plant: Plant, period: int, count: int, rng: np.random.Generator, sampling: Sampling) -> Floats:
    table = scores(plant, count, rng)
    if sampling == "stratified":
        table = (_ranks(table) + rng.random(table.shape)) / count
    else:
        from scipy.special import ndtr

        table = ndtr(table)
    for column, product in enumerate(plant.products):
        table[:, column] = quantiles(_demand(product, period), table[:, column])
    return table


def _demand(product: Product, period: int) -> float | Uncertain:
    return cast(float | Uncertain, in_period(product.demand, period))


def _ranks(table: Floats) -> Ints:
    return table.argsort(axis=0).argsort(axis=0)


def uncertain_in(plant: Plant, period: int, scale: Floats) -> Bools:
    """Find the products that have uncertain demand in a node.

    Args:
        plant: The plant.
        period: The period, from 1.
        scale: The node's factor on each product's demand.

    Returns:
        A flag for each product.
    """
    random = [isinstance(_demand(product, period), Uncertain) for product in plant.products]
    return np.array(random, bool) & (scale > 0)


def made_alone(plant: Plant, period: int) -> Floats | None:
    """Find which product is made, where they are made one at a time.

    Args:
        plant: The plant.
        period: The period, from 1.

    Returns:
        The chance of each product, or None where all are made together.
    """
    if plant.mix == "together" or not plant.products:
        return None
    chances = np.array([in_period(product.probability or 0.0, period) for product in plant.products])
    return chances / chances.sum()


def _mixed(plant: Plant, period: int, scale: Floats, table: Floats) -> Draws:
    """The scenarios that a table of demand, before scaling, gives under the plant's mix."""
    chances = made_alone(plant, period)
    if chances is None:
        return Draws(np.full(len(table), 1 / len(table)), table * scale)
    levels = np.where(uncertain_in(plant, period, scale), len(table), 1) * (chances > 0)
    product, level = np.nonzero(np.arange(len(table)) < levels[:, None])
    demand = np.zeros((len(product), len(scale)))
    demand[np.arange(len(product)), product] = table[level, product] * scale[product]
    return Draws(chances[product] / levels[product], demand)


def _require_few_scenarios(plant: Plant, branches: tuple[Branch, ...], count: int) -> None:
    total = 0
    for branch in branches:
        uncertain, chances = (
            uncertain_in(plant, branch.period, branch.scale),
            made_alone(plant, branch.period),
        )
        kinds = [uncertain.any()] if chances is None else uncertain[chances > 0]
        total += sum(count if random else 1 for random in kinds)
        if total > limits.SCENARIOS or total * len(plant.products) > limits.DEMAND_FIGURES:
            raise InputError(
                f"with `scenarios` at {count}, the tree is past the limit of {limits.SCENARIOS} scenarios, "
                f"or of {limits.DEMAND_FIGURES} scenarios times products. Use fewer scenarios or events."
            )


def _require_known(sampling: str) -> None:
    if sampling not in get_args(Sampling):
        raise InputError(f"there is no sampling {sampling!r}. {suggest(sampling, get_args(Sampling))}")
