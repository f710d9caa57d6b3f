"""Time the simulation beside the SimPy model of the tests, on one core, and print a Markdown row.

python experiments/bench_simulation.py
"""

import runpy
import time
from itertools import pairwise
from pathlib import Path

from stochlayout.analysis.simulating import simulate
from stochlayout.model.plan import Cost, Flow, NodePlan, Plan, ScenarioPlan
from stochlayout.model.plant.plant import Plant

OUR_REPLICATIONS, SIMPY_REPLICATIONS = 500, 10
LAYOUT = {"A1": "door", "B1": "lathe", "C1": "mill", "B2": "grinder", "C2": "oven"}
DEMAND = {"shaft": 6000.0, "gear": 4000.0}
PLANT = Plant(
    period_length=100_000,
    floor={"grid": {"rows": 2, "columns": 3}},
    machines=[{"name": name, "servers": 3 if name == "oven" else 1} for name in LAYOUT.values()],
    products=[
        {"name": "shaft", "route": ["door", {"lathe": 8}, {"oven": 20}, {"grinder": 9}], "demand": 6000},
        {"name": "gear", "route": ["door", {"lathe": 6}, {"mill": 17}, {"oven": 22}], "demand": 4000},
    ],
    transport={"vehicles": 2, "speed": 0.6},
)


def only_plan() -> Plan:
    """With one copy of each machine, the layout decides the flows."""
    place = {machine: location for location, machine in LAYOUT.items()}
    flows = tuple(
        Flow(product.name, number, origin, target, DEMAND[product.name])
        for product in PLANT.products
        for number, (origin, target) in enumerate(
            pairwise([None, *(place[step.capability] for step in product.steps)]), 1
        )
    )
    scenario = ScenarioPlan(probability=1, demand=DEMAND, flows=flows)
    node = NodePlan(name="1", parent=None, period=1, probability=1, layout=LAYOUT, scenarios=(scenario,))
    return Plan(method="given", seed=0, status="feasible", lower_bound=None, cost=Cost(), nodes=(node,))


def main() -> None:
    replicate = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "simpy_model.py"))["replicate"]
    plan = only_plan()
    steps = sum(flow.units for flow in plan.nodes[0].scenarios[0].flows)
    simulate(PLANT, plan, replications=2)  # compiles or loads the kernel

    started = time.perf_counter()
    result = simulate(PLANT, plan, replications=OUR_REPLICATIONS, warm_up=False, workers=1)
    ours = OUR_REPLICATIONS * steps / (time.perf_counter() - started)

    started = time.perf_counter()
    runs = [replicate(PLANT, plan.nodes[0], seed) for seed in range(SIMPY_REPLICATIONS)]
    theirs = sum(run["steps"] for run in runs) / (time.perf_counter() - started)
    flow_time = sum(run["flow_time"] for run in runs) / len(runs)

    print("| Steps a second | With SimPy | Ratio | Flow time | With SimPy |\n|---:|---:|---:|---:|---:|")
    speeds = f"{ours:,.0f} | {theirs:,.0f} | {ours / theirs:.0f}"
    print(f"| {speeds} | {result.flow_time.mean:.1f} | {flow_time:.1f} |")


if __name__ == "__main__":
    main()
