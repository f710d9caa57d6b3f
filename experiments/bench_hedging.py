"""Give `search`, `milp` and `hedging` the same processor time as the scenarios grow, and print a table.

python experiments/bench_hedging.py                                    # four processor minutes at most
mpiexec -n 3 python experiments/bench_hedging.py --methods hedging     # and as long again, with its spokes
python experiments/bench_hedging.py --methods relaxation --locations 12

A limit counts each rank's own processor time, so it is as if every rank had a core to itself.
"""

import argparse
import time
from typing import Any

import numpy as np
from measuring import count_processor_time, heading, row

import stochlayout as sl
from stochlayout.programs import adapter
from stochlayout.programs.relaxed_bound import relaxed_bound
from stochlayout.solving.entry import instance_of
from stochlayout.support import parallel
from stochlayout.support.run import run_of


def shop(rows: int, counts: dict[str, int], routes: dict[str, str]) -> sl.Plant:
    """Capacity binds in most scenarios, so that they cannot be replaced by their mean."""
    return sl.Plant(
        period_length=480,
        floor={"grid": {"rows": rows, "columns": 4}},
        machines=[
            {"name": "door", "fixed_at": ["A1"]},
            *({"name": k, "count": n} for k, n in counts.items()),
        ],
        products=[
            {
                "name": name,
                "route": ["door", *({machine: 4} for machine in route.split()), "door"],
                "demand": {"uniform": {"low": 10, "high": 130}},
                "subcontract_cost": 25,
            }
            for name, route in routes.items()
        ],
    )


COUNTS = {"lathe": 2, "mill": 2, "drill": 2, "oven": 1}
ROUTES = {"shaft": "lathe mill oven", "gear": "mill drill lathe", "flange": "drill lathe"}
# `auto` lists the layouts of the first, and searches those of the second.
PLANTS = {
    8: shop(2, COUNTS, ROUTES),
    12: shop(3, COUNTS | {"saw": 2, "press": 1, "wash": 1}, ROUTES | {"plate": "saw press drill wash saw"}),
}


def stretch_solver_limits() -> None:
    """HiGHS counts wall time. Stretch each of its limits by as much as other work slowed the last solves."""
    run, spent = adapter.run_on_one_thread, np.full(2, 0.01)

    def stretched(solver: Any) -> None:
        began = np.array([time.monotonic(), time.process_time()])
        solver.setOptionValue("time_limit", solver.getOptionValue("time_limit")[1] * spent[0] / spent[1])
        run(solver)
        spent[:] = spent / 2 + [time.monotonic(), time.process_time()] - began

    adapter.run_on_one_thread = stretched


def _own_seconds(_: None, team: Any) -> float:
    return team.allreduce(time.process_time())


def processor_seconds() -> float:
    """Of all ranks together."""
    ranks = parallel.ranks()
    return time.process_time() if ranks == 1 else parallel.together(_own_seconds, None, ranks)


def cells(plant: sl.Plant, tree: sl.Tree, method: str, seconds: float) -> list[str]:
    """The cost, the bound and the processor seconds."""
    started = processor_seconds()
    if method == "relaxation":  # the bound of `auto`, given all of the time
        least = relaxed_bound(instance_of(plant, tree, None, 0), run_of(0, seconds, None, 1, None))
        return ["", f"{least or 0:,.1f}", f"{processor_seconds() - started:.0f}"]
    try:
        plan = sl.solve(plant, tree, method=method, time_limit=seconds, workers=1)
    except sl.InputError:
        return ["too large", "", ""]
    bound = f"{plan.lower_bound:,.1f}" if plan.lower_bound else "none"
    return [f"{plan.cost.total:,.1f}", bound, f"{processor_seconds() - started:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--locations", type=int, nargs="+", default=list(PLANTS), choices=list(PLANTS))
    parser.add_argument("--scenarios", type=int, nargs="+", default=[20, 100, 500])
    parser.add_argument("--methods", nargs="+", default=["auto", "search", "milp", "hedging"])
    parser.add_argument("--seconds", type=float, default=10, help="the time limit of each solve")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    for method in set(options.methods) - {"relaxation"}:  # loads the libraries and the kernels
        sl.solve(PLANTS[8], scenarios=3, method=method, iterations=1, workers=1)

    print(f"Ranks: {parallel.ranks()}. Time limit: {options.seconds:g} s.\n")
    columns = (name for method in options.methods for name in (f"`{method}`: cost", "bound", "seconds"))
    heading("Locations", "Scenarios", *columns)
    for size in options.locations:
        for count in options.scenarios:
            tree = sl.sample_tree(PLANTS[size], scenarios=count, seed=options.seed)
            results = (cells(PLANTS[size], tree, method, options.seconds) for method in options.methods)
            row(size, count, *(cell for result in results for cell in result))


if __name__ == "__main__":
    count_processor_time()
    stretch_solver_limits()
    parallel.on_ranks(main)
