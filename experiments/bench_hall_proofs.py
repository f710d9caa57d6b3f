"""Prove small halls with `milp`, and set the plan and the bound of a short `search` beside each optimum.

python experiments/bench_hall_proofs.py

Each hall has a fixed dock, a pillar, and machines that turn and keep a clearance. Today they stand in a row.
"""

import time

import numpy as np
from measuring import audit, heading, parser_for, row, timed

import stochlayout as sl

SIZES = (
    (4, 1),
    (5, 1),
    (6, 1),
    (7, 1),
    (3, 2),
    (4, 2),
    (5, 2),
    (3, 3),
)  # machines that may move, and periods


def small_hall(count: int, periods: int) -> sl.Plant:
    random = np.random.default_rng(count)
    dock, left = {"x": 0, "y": 6, "width": 2, "depth": 4}, 3
    machines = [{"name": "dock", "width": 2, "depth": 4, "fixed_at": [dock]}]
    today = {"dock": {"machine": "dock", **dock}}
    for name in (f"m{number}" for number in range(count)):
        sides = {"width": int(random.integers(2, 5)), "depth": int(random.integers(3, 7))}
        machines.append({"name": name, "clearance": 0.5, "move_cost": int(random.integers(100, 500))} | sides)
        today[name], left = {"machine": name, "x": left, "y": 0.5} | sides, left + sides["width"] + 1
    routes = [["dock", *random.permutation(list(today)[1:])[:3].tolist(), "dock"] for _ in range(count - 1)]
    demand = random.integers(5, 100, (3, len(routes)))[:periods].T.tolist()
    pillar = {"name": "pillar", "x": 9, "y": 8, "width": 0.5, "depth": 0.5}
    return sl.Plant(
        periods=periods,
        floor={"hall": {"width": left + 2, "depth": 16, "obstacles": [pillar]}},
        machines=machines,
        products=[{"name": f"p{k}", "route": route, "demand": demand[k]} for k, route in enumerate(routes)],
        current_layout=today,
    )


def main() -> None:
    seconds = parser_for(__doc__, seconds=60).parse_args().seconds
    heading("Machines that may move", "Periods", "`milp`", "Its gap", "Its seconds", "`search`", "Its bound")
    timed(small_hall(3, 2), iterations=2)  # loads the code
    for count, periods in SIZES:
        plant, began = small_hall(count, periods), time.process_time()
        proven, _ = timed(plant, method="milp", time_limit=seconds)
        spent, (found, _) = time.process_time() - began, timed(plant, method="search", iterations=60)
        audit(plant, proven)
        searched = (f"{each:,.0f}" for each in (found.cost.total, found.lower_bound))
        row(count, periods, f"{proven.cost.total:,.0f}", f"{proven.gap:.1%}", f"{spent:.1f}", *searched)


if __name__ == "__main__":
    main()
