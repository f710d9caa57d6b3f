"""Find good prices for the Lagrangian bound.

The cheapest paths and the assignments are smoothed by entropy, so both become products of matrices. A price
then moves by the logarithm of its use over its supply, with momentum, while the smoothing is lowered. None of
this has to be exact, since the bound is worked out afresh from the last prices.
"""

from dataclasses import dataclass

import numpy as np

from stochlayout.lower_bounds.lagrangian import LocationModel, Prices
from stochlayout.model.instance import Instance
from stochlayout.routing.network import Network
from stochlayout.support.arrays import Floats, Ints


@dataclass
class AscentParameters:
    """Users set none of these."""

    fewest_locations: int = 13  # smaller floors have exact methods
    time_share: float = 0.04  # of a time limit
    seconds: float = 0.5  # without one
    rounds: tuple[int, int] = (20, 120)  # fewer are not worth making, and more gain little
    smoothing: tuple[float, float] = (1.0, 0.15)  # of paths, first and last, in trips between neighbours
    assignment_smoothing: float = 0.1  # as a share of that of all the paths through a type
    visit_step: float = 1.0  # as a share of the step that would meet the supply if no other price moved
    time_step: float = 0.5
    momentum: float = 0.9
    balancing: int = 5  # Sinkhorn's rounds on the assignments, in each round
    dust: float = 1e-4  # a share of use or of supply that counts as none


PARAMETERS = AscentParameters()
_STEEPEST = 200  # the greatest exponent; beyond it, products would underflow


def lagrangian_bound(instance: Instance, net: Network, seconds: float) -> float:
    """The bound for the prices of `net`, or 0 if a share of a time limit of `seconds` is too short."""
    if len(instance.data.sites.travel) < PARAMETERS.fewest_locations or not len(net.unit_cost):
        return 0.0
    budget = PARAMETERS.time_share * seconds if seconds < np.inf else PARAMETERS.seconds
    rounds, (fewest, most) = int(budget / _round_seconds(instance)), PARAMETERS.rounds
    if rounds < fewest:
        return 0.0
    model = LocationModel(instance, net)
    tried = [model.no_prices()]
    # Without a layout to leave, the relaxation spreads every type thinly over the floor, and gains little.
    tried += [] if instance.current is None else [best_prices(model, min(rounds, most))]
    return max(model.bound(each) for each in tried if all(np.isfinite(table).all() for table in each))


def _round_seconds(instance: Instance) -> float:
    """A rough forecast of the time of a round, with its share of the bound itself."""
    data, locations = instance.data, len(instance.data.sites.travel)
    steps = len(data.step_table.product)
    cells = steps * (60 + locations / 3 + len(instance) * len(data.machine_names) / 10)
    return 4e-4 + 1e-9 * locations * (cells + 25 * len(instance) * data.size)


def best_prices(model: LocationModel, rounds: int) -> Prices:
    """The prices after so many rounds."""
    paths, prices, drift = _SmoothPaths(model), model.no_prices(), model.no_prices()
    product, dust = model.product[model.step], PARAMETERS.dust
    units, scale = model.units.sum(axis=0)[product], paths.scale[product]
    load, work = model.member @ (units * scale), model.member * (units * model.time)
    if not load.any():
        return prices
    usual = PARAMETERS.assignment_smoothing * np.median(load[load > 0])
    damping = 1 / (1 + load / usual)  # a type's own copies answer to its prices, too
    visit_step = PARAMETERS.visit_step * damping[model.kind] * scale
    pace = np.divide(load, work.sum(axis=1), np.zeros_like(load), where=work.any(axis=1) & model.limited)
    time_step = PARAMETERS.time_step * damping * pace
    rents = np.zeros((len(model.share), 1, len(model.travel)))
    slack = dust * model.capacity.sum(axis=0)[:, None] + 1e-300
    for smoothing in np.geomspace(*PARAMETERS.smoothing, rounds):
        used, standing = paths.shares(prices, smoothing), _standing(model, prices, smoothing * usual, rents)
        room = (model.capacity[:, :, None] * standing).sum(axis=0)
        present = np.average(standing, 0, model.share)[model.kind]
        excess = np.log(work @ used + slack) - np.log(room + slack), np.log((used + dust) / (present + dust))
        for price, last, step, over in zip(prices, drift, (time_step, visit_step), excess, strict=True):
            last *= PARAMETERS.momentum
            last += smoothing * step[:, None] * over.clip(-3, 3)
            np.maximum(last, -price, out=last)
            price += last
    return prices


def _standing(model: LocationModel, prices: Prices, smoothing: float, rents: Floats) -> Floats:
    """By node, the share of each location that each type holds. `rents` are the locations' dual prices."""
    gain = model.earnings(prices) / model.share.clip(1e-300)[:, None, None] - model.moving - rents
    gain = np.where(model.allowed, gain, -np.inf)
    weights = _exp((gain - gain.max(axis=2, keepdims=True)) / smoothing)
    columns, rent_free = np.ones_like(rents), 1 / _exp(-rents / smoothing)
    for _ in range(PARAMETERS.balancing):
        rows = 1 / (weights @ columns.transpose(0, 2, 1))
        columns = np.minimum(1 / (rows.transpose(0, 2, 1) @ weights), rent_free)
    rents -= smoothing * np.log(columns)
    return np.add.reduceat(weights * rows * columns, model.data.first_copy[:-1], axis=1)


def _exp(exponents: Floats) -> Floats:
    return np.exp(exponents.clip(-_STEEPEST, _STEEPEST))


class _SmoothPaths:
    """Each product takes every path, with a weight that falls exponentially with its cost."""

    def __init__(self, model: LocationModel) -> None:
        self.model, carry, travel = model, model.net.carry_cost, model.travel
        apart = np.where(np.eye(len(travel), dtype=bool) | (travel == 0), np.inf, travel).min(axis=1)
        self.near = float(apart[np.isfinite(apart)].mean()) if np.isfinite(apart).any() else 1.0
        trips = np.maximum(np.diff(model.net.first_step) - 1, 1)
        rate = np.bincount(model.product, carry) / trips
        rate = np.maximum(rate, 1e-3 * (rate.max() or 1))
        self.scale = rate * self.near  # for each product, the cost of a trip between neighbours
        # Trips whose prices are alike, against their product's mean, share one matrix.
        self.ratios, kinds = np.unique(
            2 ** (np.round(2 * np.log2((carry / rate[model.product]).clip(1e-3))) / 2), return_inverse=True
        )
        self.groups = [
            (kind, layer[kinds[layer] == kind]) for layer in model.layers for kind in np.unique(kinds[layer])
        ]

    def shares(self, prices: Prices, smoothing: float) -> Floats:
        """The share of its product's demand that each task has at each location."""
        model, net, scale = self.model, self.model.net, smoothing * self.scale
        costs = model.task_costs(prices) / scale[model.product[model.step], None]
        least = np.minimum.reduceat(costs.min(axis=1), model.first_task)
        tasks = _exp(least[model.step, None] - costs)
        single = len(tasks) == len(least)
        steps = tasks if single else np.add.reduceat(tasks, model.first_task)

        trips = {}
        for kind in {kind for kind, _ in self.groups}:
            matrix = _exp(-self.ratios[kind] * model.travel / (smoothing * self.near))
            trips[kind] = matrix - np.diag(matrix.diagonal()), matrix.diagonal()

        def carried(weights: Floats, kind: int, into: Ints, back: bool) -> Floats:
            matrix, stay = trips[kind]
            return weights @ (matrix.T if back else matrix) + weights * stay * model.may_stay[into, None]

        up_to, onward, totals = steps.copy(), np.ones_like(steps), np.ones(len(steps))
        for kind, into in self.groups:
            weights = carried(up_to[into - 1], kind, into, False) * steps[into] + 1e-300
            totals[into] = weights.sum(axis=1)
            up_to[into] = weights / totals[into, None] + 1e-100
        for kind, into in reversed(self.groups):
            weights = carried(onward[into] * steps[into], kind, into, True) + 1e-300
            onward[into - 1] = weights / weights.sum(axis=1, keepdims=True) + 1e-100
        made = (
            np.bincount(model.product, least - np.log(totals))
            + (net.unit_cost - net.subcontract_cost) / scale
        )
        up_to *= onward
        up_to /= up_to.sum(axis=1, keepdims=True) * (1 + _exp(made))[model.product, None]
        return up_to if single else up_to[model.step] * tasks / steps[model.step]
