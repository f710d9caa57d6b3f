"""Trace differences from the papers that no spec can express, as Markdown tables with 95% intervals.

python experiments/studies/causes.py [--plants N] [NAME ...]     # about two minutes of processor time

Each experiment changes one thing on the same plants. The other causes are specs, in the folder `causes`.
"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
import bays_study
import lots_plants
import lots_studies
from measuring import heading, row

import stochlayout as sl
from stochlayout.analysis.intervals import margin
from stochlayout.analysis.trials import priced
from stochlayout.costs.price import price
from stochlayout.model.instance import Proposal
from stochlayout.model.placement import random_layout
from stochlayout.solving.entry import instance_of
from stochlayout.solving.reuse import as_proposal
from stochlayout.studies.empty_trip import empty_trip
from stochlayout.studies.generators import Celik, Ozen
from stochlayout.support.run import run_of

Figures = Iterator[tuple[str, float]]
SEARCH: dict[str, Any] = {"method": "search", "iterations": 8, "workers": 1}


def change(before: float, after: float) -> float:
    return 100 * (after / before - 1)


def empty_range(seed: int) -> Figures:
    """Çelik et al.: the empty trip on 100 random layouts, in % above that of the best plan"""
    for types in (3, 5):
        plant = Celik(types=types, door_trips=False, periods=1).plant(seed).replace(costs={"empty": 1})
        instance, run = instance_of(plant, None, 3, seed), run_of(seed, None, 1, 1, None)
        best, random = empty_trip(instance, sl.solve(plant, scenarios=3, seed=seed, **SEARCH)), run.random(1)
        layouts = (random_layout(instance.data, random)[None] for _ in range(100))
        trips = [empty_trip(instance, priced(instance, each, "random", run)) for each in layouts]
        yield f"{types} types, their mean", change(best, np.mean(trips))
        yield f"{types} types, their worst", change(best, max(trips))


def summed_plan(plant: sl.Plant) -> tuple[sl.Plant, sl.Plan]:
    """Özen's static case: one layout and one split of the flows, for demand and capacity summed over periods.

    The plan may overload a copy, so it comes with a plant that has no limit on capacity.
    """
    keys, periods = plant.to_dict(), plant.periods
    summed = plant.replace(
        periods=1,
        machines=[each | {"capacity": periods * each["capacity"]} for each in keys["machines"]],
        products=[each | {"demand": sum(each["demand"])} for each in keys["products"]],
    )
    whole = instance_of(summed, None, None, 0)
    found = as_proposal(whole, sl.solve(summed, **SEARCH))
    loose = plant.replace(machines=[each | {"capacity": 1e9} for each in keys["machines"]])
    instance, flows = instance_of(loose, None, None, 0), found.routings[0][0]
    shares = [(demand[0] / whole.demand[0][0])[flows.product] for demand in instance.demand]
    routings = [[flows._replace(units=flows.units * share).merged()] for share in shares]
    proposal = Proposal(instance.throughout(found.layouts[0]), routings)
    return loose, price(instance, proposal, "summed", run_of(0, None, 1, 1, None))


def static_flows(seed: int) -> Figures:
    """Özen: never moving, in % above moving at a cost of 50, with 8 copies, a demand of 400 and mix 1"""
    plant = Ozen(move_cost=50, demand=400, period_length=6875).plant(seed)
    frozen = plant.replace(rules={"frozen_periods": list(range(2, plant.periods + 1))})
    static = sl.solve(frozen, **SEARCH)
    plans = {"routed by period": (plant, static), "routed once": summed_plan(plant)}
    moving = sl.solve(plant, start=static, **SEARCH)
    wip = sl.simulate(plant, moving, workers=1).wip.mean
    for name, (own, plan) in plans.items():
        yield f"cost, {name}", change(moving.cost.total, plan.cost.total)
        yield f"work in process, {name}", change(wip, sl.simulate(own, plan, workers=1).wip.mean)


def split_area(seed: int) -> Figures:
    """Castillo and Peters: the saving in % from two copies of the largest department"""
    drawn = bays_study.generated(np.random.default_rng([0, seed]))
    ranks = np.argsort(np.argsort(drawn.capacity))
    sorted_area = drawn._replace(area=np.sort(drawn.area)[ranks].tolist())
    for name, problem, split in (
        ("area drawn apart from work", drawn, np.argmax(drawn.area)),
        ("area in the order of work", sorted_area, np.argmax(drawn.capacity)),
    ):
        whole, halved = (bays_study.least_travel(problem, int(split) + 1, copies) for copies in (1, 2))
        yield name, -change(whole, halved) if whole else 0.0


def printed_prices(plant: dict[str, Any]) -> dict[str, Any]:
    """The plant with prices in the ranges of Shafigh et al.'s Tables 9 and 11, in place of ours."""
    products = [
        each
        | {"handling_cost": 2 * each["handling_cost"]}
        | {"subcontract_cost": each["subcontract_cost"] - 12 * (len(each["route"]) - 1)}
        for each in plant["products"]
    ]
    machines = [e | {"move_cost_per_distance": 4 * e["move_cost_per_distance"]} for e in plant["machines"]]
    return plant | {"products": products, "machines": machines}


def prices(seed: int) -> Figures:
    """Shafigh et al.: savings in %, at our prices and at theirs"""
    ours = {case: lots_plants.lots_plant(case=case, seed=seed) for case in (2, 4)}
    theirs = {case: printed_prices(plant) for case, plant in ours.items()}
    made = {
        case: lots_plants.without(plant, "subcontract_cost") | {"period_length": None}
        for case, plant in theirs.items()
    }
    for name, plants in (("our prices", ours), ("their prices", theirs), ("nothing bought", made)):
        for case, plant in plants.items():
            layouts = (lots_plants.laid_out(plant, order) for order in (None, seed))
            functional, scattered = (lots_studies.evaluated(each).cost.total for each in layouts)
            yield f"{name}: random over functional, case {case}", -change(functional, scattered)
    for name, plants in (("our prices", ours), ("nothing bought", made)):
        frozen = plants[4] | {"rules": {"frozen_periods": list(range(2, lots_plants.PERIODS + 1))}}
        yield f"{name}: dynamic over static, case 4", saving_by_search(frozen, plants[4])
    for name, plants in (("our prices", ours), ("their prices", theirs)):
        buying = lots_plants.without(plants[2], "holding_cost") | {"period_length": None}
        making = lots_plants.without(buying, "subcontract_cost")
        yield f"{name}: subcontracting, case 2", saving_by_search(making, buying)


def saving_by_search(narrow: dict[str, Any], wide: dict[str, Any]) -> float:
    """Both plants go on from one plan for the narrow one, so that they get the same effort."""
    start = lots_studies.searched(narrow, 8)
    return -change(*(lots_studies.searched(each, 8, start).cost.total for each in (narrow, wide)))


EXPERIMENTS = {
    each.__name__: (each, plants)
    for each, plants in ((empty_range, 6), (static_flows, 5), (split_area, 10), (prices, 3))
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", help=f"of {', '.join(EXPERIMENTS)}; all by default")
    parser.add_argument("--plants", type=int, help="in place of each experiment's own number")
    given = parser.parse_args()
    for name in set(given.names) - set(EXPERIMENTS):
        parser.error(f"there is no experiment {name!r}")
    for name in given.names or EXPERIMENTS:
        experiment, plants = EXPERIMENTS[name]
        tables = [dict(experiment(seed)) for seed in range(max(given.plants or plants, 2))]
        print(f"\n### {experiment.__doc__}\n")
        heading(f"{len(tables)} plants", "Mean", "Least", "Greatest")
        for label in tables[0]:
            values = np.array([table[label] for table in tables])
            row(
                label,
                f"{values.mean():.1f} ± {margin(values):.1f}",
                f"{min(values):.1f}",
                f"{max(values):.1f}",
            )


if __name__ == "__main__":
    main()
