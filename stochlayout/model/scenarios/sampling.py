"""Sample the demand of a plant into scenarios, and into a tree."""

from collections.abc import Sequence
from functools import cache
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from stochlayout.model.plant.fields import in_period
from stochlayout.model.plant.plant import Plant
from stochlayout.model.scenarios.branching import widths_of
from stochlayout.model.scenarios.conditions import Condition
from stochlayout.model.scenarios.correlation import ScoreProcess, scores
from stochlayout.model.scenarios.events import Branch, branches_of
from stochlayout.model.scenarios.period_demand import at_levels, in_slices, ranks_of, uncertain_in
from stochlayout.model.scenarios.tree import Tree
from stochlayout.support import limits
from stochlayout.support.arguments import require_a, whole_number
from stochlayout.support.arrays import Floats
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
    plant: Plant,
    *,
    scenarios: int | None = None,
    seed: int = 0,
    sampling: Sampling = "stratified",
    branching: Sequence[int] | None = None,
) -> Tree:
    """Sample the plant's demand into a tree that branches at its events, and on demand that persists.

    Nodes that differ by their events alone share their draws.

    Args:
        plant: The plant.
        scenarios: The number in each node, or of demand levels for each product where products are made one
            at a time. The default is 20. Certain demand takes one.
        seed: Decides every random number.
        sampling: `"stratified"` cuts each distribution into equally likely slices and takes the mean of each,
            so that the seed only decides how products are paired. `"monte-carlo"` draws at random.
        branching: Where demand persists, `[3, 2]` splits the scenarios of period 1 into three groups, each
            with a child of its own, and those of each node of period 2 into two. The default is `[3, 2, 2]`,
            or less where that would make over 40 nodes.

    Returns:
        The tree.

    Raises:
        InputError: An argument is wrong, the tree would be too large, or the correlations cannot all hold.
    """
    count, seed, branches = _checked(plant, scenarios, seed, sampling)
    widths = widths_of(plant, branches, count, branching)
    if max(widths, default=1) > 1:
        return _persistent_tree(plant, branches, widths, count, seed, sampling)
    ScoreProcess(plant)  # refuses what could not be drawn afresh

    @cache
    def unscaled(period: int, rows: int) -> Floats:
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(period,)))
        if sampling == "stratified":
            return _slices(plant, period, rows, rng)
        return _at_random(plant, period, rows, rng, sampling)

    rows = (count if uncertain_in(plant, each.period, each.scale).any() else 1 for each in branches)
    nodes = [_node(plant, each, unscaled(each.period, n)) for each, n in zip(branches, rows, strict=True)]
    return Tree.from_dict({"nodes": nodes})


def resample_tree(
    plant: Plant, like: Tree, scenarios: int | None, seed: int, sampling: Sampling = "stratified"
) -> Tree:
    """Sample the plant's demand into a tree that branches on the conditions of another.

    Args:
        plant: The plant.
        like: A tree that was sampled from a plant with the same events, and whose nodes have `when`.
        scenarios: As in `sample_tree`.
        seed: Decides every random number.
        sampling: As in `sample_tree`.

    Returns:
        The tree. A node that none of its parent's scenarios lead to has a probability of 0.

    Raises:
        InputError: An argument is wrong, the tree would be too large, or the correlations cannot all hold.
    """
    count, seed, branches = _checked(plant, scenarios, seed, sampling)
    _require_few(plant, count, count * len(like.nodes))
    splits: dict[str, dict[tuple[Condition, ...], None]] = {}
    for node in like.nodes[1:]:
        splits.setdefault(node.parent or "", {})[node.when or ()] = None
    return _persistent_tree(plant, branches, {n: list(s) for n, s in splits.items()}, count, seed, sampling)


def _checked(
    plant: Plant, scenarios: int | None, seed: int, sampling: Sampling
) -> tuple[int, int, tuple[Branch, ...]]:
    require_a(Plant, plant)
    count = whole_number("scenarios", DEFAULT_SCENARIOS if scenarios is None else scenarios, 1)
    seed = whole_number("seed", seed, 0)
    _require_known(sampling)
    branches = branches_of(plant)
    _require_few_scenarios(plant, branches, count)
    return count, seed, branches


def _persistent_tree(
    plant: Plant, branches: tuple[Branch, ...], splits: Any, count: int, seed: int, sampling: Sampling
) -> Tree:
    from stochlayout.model.scenarios.persistent import persistent_nodes  # which needs SciPy

    grown = persistent_nodes(plant, branches, splits, count, seed, sampling == "stratified")
    return Tree.from_dict({"nodes": [_node(plant, n.branch, n.demand) | n.arrival.to_dict() for n in grown]})


def _node(plant: Plant, branch: Branch, unscaled: Floats) -> dict[str, Any]:
    names, zeros = [product.name for product in plant.products], plant.mix == "together"
    chances, demand = _mixed(plant, branch.period, branch.scale, unscaled)
    listed = [
        {"probability": chance, "demand": {n: u for n, u in zip(names, row, strict=True) if u or zeros}}
        for chance, row in zip(chances.tolist(), demand.tolist(), strict=True)
    ]
    keys = {key: getattr(branch, key) for key in ("name", "parent", "period", "probability")}
    return keys | {"scenarios": listed}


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


def draw_paths(plant: Plant, count: int, rng: np.random.Generator) -> Floats:
    """Draw independent paths of demand, each of which persists from period to period.

    Args:
        plant: The plant.
        count: How many paths to draw.
        rng: The source of random numbers.

    Returns:
        The demand by path, period and product, before any event scales it.

    Raises:
        InputError: The correlations cannot all hold.
    """
    from scipy.special import ndtr

    process, drawn = ScoreProcess(plant), [scores(plant, count, rng)]
    while len(drawn) < plant.periods:
        drawn.append(process.step(drawn[-1], rng))
    return np.stack([at_levels(plant, period, ndtr(each)) for period, each in enumerate(drawn, 1)], axis=1)


def _slices(plant: Plant, period: int, count: int, rng: np.random.Generator) -> Floats:
    if plant.mix == "together":
        return in_slices(plant, period, ranks_of(scores(plant, count, rng, tidy=True)))
    return in_slices(plant, period, np.indices((count, len(plant.products)))[0])


def _at_random(plant: Plant, period: int, count: int, rng: np.random.Generator, sampling: Sampling) -> Floats:
    table = scores(plant, count, rng)
    if sampling == "stratified":
        return at_levels(plant, period, (ranks_of(table) + rng.random(table.shape)) / count)
    from scipy.special import ndtr

    return at_levels(plant, period, ndtr(table))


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
        _require_few(plant, count, total)


def _require_few(plant: Plant, count: int, total: int) -> None:
    if total > limits.SCENARIOS or total * len(plant.products) > limits.DEMAND_FIGURES:
        raise InputError(
            f"with `scenarios` at {count}, the tree is past the limit of {limits.SCENARIOS} scenarios, "
            f"or of {limits.DEMAND_FIGURES} scenarios times products. Use fewer scenarios or events."
        )


def _require_known(sampling: str) -> None:
    if sampling not in get_args(Sampling):
        raise InputError(f"there is no sampling {sampling!r}. {suggest(sampling, get_args(Sampling))}")
