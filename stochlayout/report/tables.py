"""Costs by period, the from-to chart and the production plan."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from stochlayout.model.plan import Cost, Plan
from stochlayout.report.figures import NodeFigures, Survey
from stochlayout.support.arrays import Floats

QUANTILES = {"Lowest": 0.0, "5%": 0.05, "Median": 0.5, "95%": 0.95, "Highest": 1.0}


class PeriodCost(NamedTuple):
    """A period's expected cost, and the `QUANTILES` of its total over all branches and scenarios."""

    period: int
    cost: Cost
    spread: dict[str, float]
    present: float  # its total, discounted to the first period


class Supply(NamedTuple):
    """How a product's demand is met in one node. All but the stock are expected values."""

    product: str
    demand: float
    stock_before: float
    made: float
    bought: float
    stock_after: float
    sublots: float
    used: float  # in the assemblies that are made
    scrapped: float  # beyond the good units that are made


def terms_of(plan: Plan) -> list[str]:
    """The cost terms that the plan has."""
    return [term for term, value in plan.cost.terms.items() if value] or ["loaded"]


def period_costs(survey: Survey) -> list[PeriodCost]:
    """A row for each period."""
    periods: dict[int, list[NodeFigures]] = {}
    for stage in survey.stages:
        periods.setdefault(stage.node.period, []).append(stage)
    rows = []
    for period, stages in sorted(periods.items()):
        totals = np.concatenate([_scenario_totals(stage) for stage in stages])
        weights = np.concatenate([stage.probability * stage.chances for stage in stages])
        totals, weights = totals[weights > 0], weights[weights > 0]
        spread = np.quantile(totals, list(QUANTILES.values()), weights=weights, method="inverted_cdf")
        cost = sum((stage.node.cost * stage.probability for stage in stages), Cost())
        present = cost.total * survey.data.discount ** (period - 1)
        rows.append(PeriodCost(period, cost, dict(zip(QUANTILES, spread.tolist(), strict=True)), present))
    return rows


def _scenario_totals(stage: NodeFigures) -> Floats:
    """What the period costs in each scenario, with the moves and the stock that all of them pay for."""
    own = np.array([scenario.cost.total for scenario in stage.node.scenarios])
    return own + (stage.node.cost.total - stage.chances @ own)


def from_to(stage: NodeFigures, most: int) -> tuple[list[str], Floats]:
    """The expected trips from type (row) to type (column), among the `most` types that handle most."""
    data, trips = stage.data, stage.trips()
    table = np.zeros((len(data.machine_names),) * 2)
    np.add.at(table, (data.kind[trips.origin], data.kind[trips.target]), trips.units)
    handled = table.sum(axis=0) + table.sum(axis=1)
    kept = np.sort(np.argsort(-handled, kind="stable")[: min(most, np.count_nonzero(handled) or most)])
    return [data.machine_names[kind] for kind in kept], table[np.ix_(kept, kept)]


def plans_production(survey: Survey) -> bool:
    """Whether there is more to say than that all demand is made when it comes."""
    bought = any(scenario.subcontracted for node in survey.plan.nodes for scenario in node.scenarios)
    data = survey.data
    return bool(bought or data.in_lots.any() or data.stocks or data.bill or has_scrap(survey))


def has_scrap(survey: Survey) -> bool:
    """Whether some step loses units."""
    return bool((survey.data.step_table.arrivals > 1).any())


def supplies(stage: NodeFigures) -> list[Supply]:
    """A row for each product that the node needs, makes or holds."""
    arcs, names = stage.arcs, stage.data.product_names
    made = np.bincount(arcs.product, arcs.units * (arcs.step == 0), len(names)).astype(float)
    started = stage.data.step_table.arrivals[stage.data.routes.first_step[:-1]]
    figures = np.column_stack([made, stage.data.bill.used(made), made * (started - 1)]).tolist()
    demand, bought, sublots = (dict.fromkeys(names, 0.0) for _ in range(3))
    for scenario in stage.node.scenarios:
        lots = Counter(lot.product for lot in scenario.lots)
        for sums, values in ((demand, scenario.demand), (bought, scenario.subcontracted), (sublots, lots)):
            for name, value in values.items():
                sums[name] = sums.get(name, 0.0) + scenario.probability * value
    before, after = stage.stock_before, stage.node.stock
    rows = [
        Supply(
            name,
            demand[name],
            before.get(name, 0),
            units,
            bought[name],
            after.get(name, 0),
            sublots[name],
            *more,
        )
        for name, (units, *more) in zip(names, figures, strict=True)
    ]
    return [row for row in rows if any(row[1:])]


def typical_scenario(stage: NodeFigures) -> int:
    """The scenario whose demand lies nearest to the expected demand."""
    names = stage.data.product_names
    demand = np.array([[s.demand.get(name, 0.0) for name in names] for s in stage.node.scenarios])
    return int(np.abs(demand - stage.chances @ demand).sum(axis=1).argmin())
