"""Time and memory of a tree that branches on demand, at about 100 and about 1,000 nodes of 20 scenarios.

python experiments/bench_tree.py                           # the example pump-shop, with fixed iterations
python experiments/bench_tree.py --machines 25 --limit 20  # the smaller tree alone, under a time limit

Times are processor seconds. Each size runs in a process of its own. Its memory is what it adds to the peak.
"""

import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from measuring import count_processor_time, heading, parser_for, peak_megabytes, row
from works import Works

import stochlayout as sl

BRANCHINGS = ([3, 3, 3], [9, 9, 4])  # which make 94 and 1,063 nodes in six periods
STEPS = ("Sample", "Solve", "Write", "Report")


def plant_of(machines: int, parts: int) -> sl.Plant:
    """Four families of parts, each of which rises and falls as one, between nothing and its peak."""
    plant = Works(machines, parts, 4, 0.1, periods=6, families=4).plant()
    products = [each | {"family": f"F{n % 4 + 1}"} for n, each in enumerate(plant.to_dict()["products"])]
    for demand in (demand for each in products for demand in each["demand"]):
        demand["uniform"]["low"] = 0
    correlations = [{"products": f"F{number + 1}", "value": 0.8} for number in range(4)]
    return plant.replace(products=products, correlations=correlations, persistence=0.85)


def measured(size: tuple[int, int], branching: list[int], budget: dict[str, Any]) -> list[str]:
    """The cells of one row."""
    count_processor_time()
    plant, seconds = plant_of(*size) if size[0] else sl.read_plant("pump-shop"), []

    def timed(work: Callable[[], Any]) -> Any:
        began = time.process_time()
        result = work()
        seconds.append(time.process_time() - began)
        return result

    with tempfile.TemporaryDirectory() as folder:
        small = sl.solve(plant, scenarios=2, method="search", iterations=2, workers=1)  # loads the kernels
        sl.write_report(plant, small, Path(folder, "report.html"))
        before = peak_megabytes()
        tree = timed(lambda: sl.sample_tree(plant, branching=branching))
        plan = timed(lambda: sl.solve(plant, tree, method="search", workers=1, **budget))
        timed(lambda: sl.write_plan(plan, Path(folder, "plan.json")))
        timed(lambda: sl.write_report(plant, plan, Path(folder, "report.html")))
    saving = 1 - plan.cost.total / plan.details["current_layout_cost"]
    figures = (f"{each:.1f}" for each in seconds)
    return [f"{len(tree.nodes):,}", *figures, f"{peak_megabytes() - before:.0f}", f"{saving:.1%}"]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--machines", type=int, default=0, help="of a generated plant, in place of pump-shop")
    parser.add_argument("--parts", type=int, default=20)
    parser.add_argument("--iterations", type=int, default=2)
    parser.add_argument("--limit", type=float)
    given = parser.parse_args()
    budget = {"time_limit": given.limit} if given.limit else {"iterations": given.iterations}
    heading("Nodes", *STEPS, "MB", "Below today's layout")
    for branching in BRANCHINGS[: 1 if given.limit else None]:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            row(*pool.submit(measured, (given.machines, given.parts), branching, budget).result())


if __name__ == "__main__":
    main()
