"""Solve one shop of 100 machines with more and more of its keys, on one core and in processor time.

python experiments/bench_shop.py

The first row states the same shop without the keys: its demand, times and handling costs are worked out by
hand from the loads, setups, scrap and components of the second.
"""

import time
from statistics import fmean
from typing import Any

import numpy as np
from measuring import audit, count_processor_time, heading, parser_for, row

import stochlayout as sl

TYPES, COPIES, PARTS, ASSEMBLIES, PERIODS, SCENARIOS = 25, 4, 60, 15, 3, 10
VARIANTS = ("No keys", "Loads, setups, scrap, components", "And overtime", "And bought assemblies")


def products_of(random: np.random.Generator) -> list[dict[str, Any]]:
    """Parts, and then assemblies of parts and of earlier assemblies."""
    products = []
    for number in range(PARTS + ASSEMBLIES):
        kinds = random.choice(TYPES, random.integers(4, 9), replace=False)
        route = [{"do": f"m{k}", "time": int(random.integers(1, 9)), "setup": 60} for k in kinds]
        route[0]["scrap"] = 0.05
        product = {
            "name": f"p{number}",
            "route": route,
            "load": int(random.choice([5, 10, 20])),
            "batch": 100,
        }
        if number >= PARTS:
            used = [*range(number - PARTS, PARTS, ASSEMBLIES), int(random.integers(number))]
            product["components"] = {f"p{k}": int(random.integers(1, 3)) for k in used}
        products.append(product)
    return products


def shop(variant: int) -> tuple[sl.Plant, sl.Tree]:
    random = np.random.default_rng(0)
    products = products_of(random)
    names = [product["name"] for product in products]
    demand = random.uniform(20, 200, (PERIODS, 1, len(names))) * random.uniform(
        0.7, 1.3, (1, SCENARIOS, len(names))
    )
    demand[..., :PARTS] *= 0.2
    gross, work = demand.copy(), np.zeros((PERIODS, SCENARIOS, TYPES))
    for number, product in reversed(list(enumerate(products))):
        for name, units in product.get("components", {}).items():
            gross[..., names.index(name)] += units * gross[..., number] / 0.95
        times = [(step["time"] + 0.6) / (1 - step.get("scrap", 0)) for step in product["route"]]
        for step, each in zip(product["route"], times, strict=True):
            work[..., int(step["do"][1:])] += each * gross[..., number]
        if variant == 0:
            route = [{step["do"]: each} for step, each in zip(product["route"], times, strict=True)]
            products[number] = {"name": names[number], "route": route, "handling_cost": 1 / product["load"]}
        if variant == 3 and number >= PARTS:
            product["subcontract_cost"] = float(random.uniform(30, 120))
    overtime = {"overtime_cost": 0.3, "max_overtime": 0.25} if variant >= 2 else {}
    capacity = 1.05 * work.max(axis=(0, 1)) / COPIES / (1.25 if overtime else 1)
    plant = sl.Plant(
        periods=PERIODS,
        floor={"grid": {"rows": 10, "columns": 11, "cell": [5, 5]}},
        machines=[
            {"name": f"m{k}", "count": COPIES, "capacity": float(each), "move_cost": 300} | overtime
            for k, each in enumerate(capacity)
        ],
        products=[product | {"demand": 0} for product in products],
    )
    return plant, sl.Tree.from_array(demand if variant else gross, names)


def solved(variant: int, **budget: Any) -> tuple[sl.Plan, float]:
    plant, tree = shop(variant)
    began = time.process_time()
    plan = sl.solve(plant, tree, method="search", workers=1, **budget)
    seconds = time.process_time() - began
    audit(plant, plan)
    return plan, seconds


def main() -> None:
    parser = parser_for(__doc__, seconds=10)
    parser.add_argument("--iterations", type=int, default=4, help="of the runs that are timed")
    given = parser.parse_args()
    count_processor_time()
    solved(3, iterations=1)  # loads the kernels
    seconds, seeds = given.seconds, range(given.seeds)
    heading(
        "Shop",
        f"Seconds for {given.iterations} iterations",
        f"Cost after {seconds:g} s",
        "Above a run 4 times as long",
    )
    for variant, name in enumerate(VARIANTS):
        taken = solved(variant, iterations=given.iterations)[1]
        cost = fmean(solved(variant, time_limit=seconds, seed=seed)[0].cost.total for seed in seeds)
        best = solved(variant, time_limit=4 * seconds, seed=100)[0].cost.total
        row(name, f"{taken:.1f}", f"{cost:,.0f}", f"{cost / best - 1:.1%}")


if __name__ == "__main__":
    main()
