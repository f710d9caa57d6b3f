"""Give `milp` and `hedging` the same time as the scenarios grow, and print a Markdown table.

python experiments/bench_hedging.py                  # three minutes at most of solving
mpiexec -n 3 python experiments/bench_hedging.py     # hedging with its spokes
"""

import argparse
import time

import stochlayout as sl
from stochlayout.support import parallel

# Capacity binds in most scenarios, so that they cannot be replaced by their mean.
PLANT = sl.Plant(
    period_length=480,
    floor={"grid": {"rows": 2, "columns": 4}},
    machines=[
        {"name": "door", "fixed_at": ["A1"]},
        *({"name": name, "count": 2} for name in ("lathe", "mill", "drill")),
        {"name": "oven"},
    ],
    products=[
        {
            "name": name,
            "route": ["door", *({machine: 4} for machine in route), "door"],
            "demand": {"uniform": {"low": 10, "high": 130}},
            "subcontract_cost": 25,
        }
        for name, route in {
            "shaft": ("lathe", "mill", "oven"),
            "gear": ("mill", "drill", "lathe"),
            "flange": ("drill", "lathe"),
        }.items()
    ],
)


def cells(tree: sl.Tree, method: str, seconds: float, optimum: float) -> str:
    """The cost and the bound against the optimum, and the time taken."""
    started = time.perf_counter()
    try:
        plan = sl.solve(PLANT, tree, method=method, time_limit=seconds)
    except sl.InputError:
        return "too large | | "
    bound = f"{plan.lower_bound / optimum - 1:+z.2%}" if plan.lower_bound else "none"
    return f"{plan.cost.total / optimum - 1:+z.2%} | {bound} | {time.perf_counter() - started:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--scenarios", type=int, nargs="+", default=[4, 16, 64, 256])
    parser.add_argument("--seconds", type=float, default=22, help="the time limit of each solve")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    for method in ("milp", "hedging"):  # loads the libraries and the kernels
        sl.solve(PLANT, scenarios=2, method=method, time_limit=1)

    print(f"Ranks: {parallel.ranks()}. Cores: {parallel.cores()}. Time limit: {options.seconds:g} s.\n")
    print("| Scenarios | Optimum | `milp`: cost | bound | seconds | `hedging`: cost | bound | seconds |")
    print("|---:" * 8 + "|")
    for count in options.scenarios:
        tree = sl.sample_tree(PLANT, scenarios=count, seed=options.seed)
        best = sl.solve(PLANT, tree, method="enumerate")
        assert best.status == "optimal"
        both = " | ".join(cells(tree, each, options.seconds, best.cost.total) for each in ("milp", "hedging"))
        print(f"| {count} | {best.cost.total:,.1f} | {both} |", flush=True)


if __name__ == "__main__":
    parallel.on_ranks(main)
