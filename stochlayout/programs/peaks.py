"""What must be made in a node's scenarios, whatever the layout, grouped under peaks that fit the capacity."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from stochlayout.model.instance import Instance
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Bools, Floats, Ints
from stochlayout.support.errors import InfeasibleError


class Peak(NamedTuple):
    """The most `units` of each product in some `scenarios`, and route options' `shares` that make them."""

    scenarios: Ints
    units: Floats
    shares: Floats


def made_units(instance: Instance, node: int) -> Floats:
    """The units to make in each scenario (row), buying only what does not fit or is cheaper bought.

    Left to a program that counts links alone, everything that has a price would be bought.
    """
    data = instance.data
    made = instance.demand[node] * (data.subcontract_cost >= data.unit_cost)
    if np.isfinite(data.subcontract_cost).any():
        for units in made:
            if (split := _split(data, instance.period[node], units, buying=True)) is not None:
                units *= np.where(split[1] < 1e-9, 1, np.where(split[1] > 1 - 1e-9, 0, 1 - split[1]))
    return made


def find_peaks(instance: Instance, node: int, made: Floats) -> list[Peak]:
    """A peak for each product if they are made one at a time, or else one of all products at once.

    No scenario need hold the highest demands of all products together. Where those do not fit, the scenarios
    are halved until each group's do.
    """
    busy = np.flatnonzero(made.any(axis=1))
    if not len(busy):
        return []
    pending, peaks = [busy], []
    if np.count_nonzero(made, axis=1).max() == 1:
        product = made[busy].argmax(axis=1)
        pending = [busy[product == each] for each in np.unique(product)]
    while pending:
        group = pending.pop(0)
        units = made[group].max(axis=0)
        if (split := _split(instance.data, instance.period[node], units, buying=False)) is not None:
            peaks.append(Peak(group, units, split[0]))
        elif len(group) > 1:
            widest = np.ptp(made[group], axis=0).argmax()
            pending += np.array_split(group[np.argsort(made[group, widest], kind="stable")], 2)
        else:
            raise InfeasibleError(
                f"scenario {group[0] + 1} of node {instance.names[node]!r} is beyond capacity. "
                "Add capacity or a subcontract_cost."
            )
    return peaks


def raise_peaks(instance: Instance, node: int, peaks: list[Peak]) -> tuple[list[Peak], Bools, Bools]:
    """The peaks at each product's greatest possible demand, where the instance knows that.

    Also returns which products keep their sampled peak: because their demand has no upper limit, and because
    their limit does not fit the capacity.
    """
    data = instance.data
    unfit = np.zeros(len(data.product_names), bool)
    if instance.greatest is None:
        return peaks, unfit, unfit
    limits = np.where(data.subcontract_cost >= data.unit_cost, instance.greatest[node], 0)
    unlimited = np.isinf(limits)
    limits[unlimited] = 0
    alone, peaks = data.plant.mix == "one-at-a-time", list(peaks)
    for wanted in np.diag(limits) if alone else [limits]:
        own = [k for k, peak in enumerate(peaks) if not alone or peak.units @ wanted]
        units = np.max([wanted, *(peaks[k].units for k in own)], axis=0)
        if not any((wanted > peaks[k].units).any() for k in own) and (own or not wanted.any()):
            continue
        if (split := _split(data, instance.period[node], units, buying=False)) is None:
            unfit |= wanted > np.min([peaks[k].units for k in own] or [0 * wanted], axis=0)
            continue
        scenarios = np.concatenate([np.zeros(0, np.int64), *(peaks[k].scenarios for k in own)])
        peaks = [peak for k, peak in enumerate(peaks) if k not in own] + [Peak(scenarios, units, split[0])]
    return peaks, unlimited, unfit


def _split(data: ProblemData, period: int, units: Floats, *, buying: bool) -> tuple[Floats, Floats] | None:
    """The share of its product that each option does, and that is bought; None if the units do not fit."""
    routes, capacity = data.routes, data.capacity[period]
    options, products = len(routes.copy), len(units)
    product = np.repeat(np.arange(products), np.diff(routes.first_step))  # of each step
    step = np.repeat(np.arange(len(product)), np.diff(routes.first_option))  # of each option
    rows, columns = np.r_[step, : len(product)], np.r_[:options, options + product]
    done = coo_array((np.ones(len(rows)), (rows, columns)))
    hours = units[product[step]] * routes.time / np.where(capacity > 0, capacity, 1)[routes.copy]
    load = coo_array((hours, (routes.copy, np.arange(options))), shape=(data.size, options + products))
    priced = np.isfinite(data.subcontract_cost) & buying
    cost = np.zeros(options + products)
    if buying:
        premium = units * np.where(priced, data.subcontract_cost - data.unit_cost, 0)
        cost[options:] = 1e3 * premium / (premium.max() or 1) + 1e-6
    else:
        cost[:options] = routes.copy - data.first_copy[data.kind[routes.copy]]
    bounds = np.c_[np.zeros(len(cost)), np.r_[np.ones(options), priced]]
    result = linprog(cost, load, 1.0 * (capacity > 0), done, np.ones(len(product)), bounds)
    return (result.x[:options], result.x[options:]) if result.success else None
