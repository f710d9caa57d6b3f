"""The nodes of a chain of periods, from arrays of demand and probabilities."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stochlayout.model.plant.demand import PROBABILITY_TOLERANCE
from stochlayout.support import limits
from stochlayout.support.arrays import Floats
from stochlayout.support.errors import InputError


def chain_nodes(
    demand: ArrayLike, products: Iterable[str], probabilities: ArrayLike | None
) -> list[dict[str, Any]]:
    """Check the arguments of `Tree.from_array`, and give its nodes as plain data.

    Args:
        demand: Units by period, scenario and product.
        products: The name of each product.
        probabilities: By scenario, or by period and scenario. None makes all equally likely.

    Returns:
        A node for each period, with the keys of the tree file.

    Raises:
        InputError: An array has the wrong shape or a wrong entry, or the names do not fit it.
    """
    units = _numbers("demand", demand)
    if units.ndim != 3 or 0 in units.shape[:2]:
        raise InputError(
            f"`demand` has the shape {units.shape}. Give an array of periods × scenarios × products, with "
            "at least one period and one scenario."
        )
    periods, scenarios, width = units.shape
    if periods * scenarios > limits.SCENARIOS or units.size > limits.DEMAND_FIGURES:
        raise InputError(
            f"`demand` has the shape {units.shape}, which is past the limit of {limits.SCENARIOS} scenarios "
            f"in all periods together, or of {limits.DEMAND_FIGURES} figures. Use fewer."
        )
    names = _names(products, width)
    _require_within("demand", units, limits.MAGNITUDE)
    chances = np.broadcast_to(_chances(probabilities, periods, scenarios), (periods, scenarios))
    return [
        {
            "name": str(period + 1),
            "parent": str(period) if period else None,
            "period": period + 1,
            "probability": 1.0,
            "scenarios": [
                {"probability": chance, "demand": dict(zip(names, row, strict=True))}
                for chance, row in zip(chances[period].tolist(), units[period].tolist(), strict=True)
            ],
        }
        for period in range(periods)
    ]


def _numbers(name: str, values: ArrayLike) -> Floats:
    try:
        if np.iscomplexobj(values):
            raise TypeError("it holds complex numbers")
        return np.ma.filled(np.ma.asarray(values, float), np.nan)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"`{name}` is not an array of numbers: {str(error)[:200].rstrip('.')}. "
            "Give numbers only, in rows of one length."
        ) from None


def _require_within(name: str, values: Floats, most: float) -> None:
    if len(wrong := np.argwhere(~((values >= 0) & (values <= most)))):
        more = f" There are {len(wrong):,} such entries." * (len(wrong) > 1)
        raise InputError(
            f"`{name}{wrong[0].tolist()}` is {values[tuple(wrong[0])]:g}. "
            f"Give a number from 0 to {most:g}.{more}"
        )


def _names(products: Iterable[str], width: int) -> list[str]:
    if isinstance(products, str | set | frozenset) or not isinstance(products, Iterable):
        raise InputError(f"`products` is a {type(products).__name__}. Give a list of names, in order.")
    names = list(products)
    for position, name in enumerate(names):
        if not isinstance(name, str):
            raise InputError(f"`products[{position}]` is a {type(name).__name__}. Give the name as text.")
    if len(names) != width:
        raise InputError(
            f"`demand` has {width} products along its last axis, and `products` names {len(names)}. "
            "Give one name for each."
        )
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"`products` names {str(name)!r} {count} times. Give each name once.")
    return list(map(str, names))


def _chances(probabilities: ArrayLike | None, periods: int, scenarios: int) -> Floats:
    if probabilities is None:
        return np.full(scenarios, 1 / scenarios)
    chances = _numbers("probabilities", probabilities)
    if chances.shape not in ((scenarios,), (periods, scenarios)):
        raise InputError(
            f"`probabilities` has the shape {chances.shape}. Give one for each scenario, in the shape "
            f"{(scenarios,)} or {(periods, scenarios)}."
        )
    _require_within("probabilities", chances, 1)
    for period, total in enumerate(np.atleast_2d(chances).sum(axis=1), 1):
        if abs(total - 1) > PROBABILITY_TOLERANCE:
            where = f" in period {period}" * (chances.ndim == 2)
            raise InputError(f"`probabilities` add up to {total:.7g}{where}. Make them add up to 1.")
    return chances
