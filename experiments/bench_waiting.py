"""Set the queueing estimate of waiting beside the simulation, on random layouts of the example job-shop.

python experiments/bench_waiting.py
"""

import numpy as np
from measuring import heading, row
from scipy.stats import spearmanr

import stochlayout as sl
from stochlayout.costs.operation import estimate, route_node
from stochlayout.costs.waiting import COMMON, waiting_costs
from stochlayout.model.instance import Instance
from stochlayout.model.placement import random_layout
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.run import Run

LAYOUTS = 30
CASES = {
    "As bundled": {},
    "Constant processing times": {"processing": "constant"},
    "No vehicles": {"transport": None},
    "Periods twice as long": {"period_length": 9600},
    "Vehicles half as fast": {"transport": {"vehicles": 2, "speed": 0.5}},
}


def main() -> None:
    heading("Case", "Mean error", "Largest error", "Rank correlation of the total cost")
    for name, keys in CASES.items():
        plant = sl.read_plant("job-shop").replace(**keys)
        instance, run = Instance.build(ProblemData(plant), sl.sample_tree(plant, scenarios=5)), Run()
        random = run.random(0)
        layouts = np.array([random_layout(instance.data, random) for _ in range(LAYOUTS)])
        guess = estimate(instance, 0, layouts)
        simulated = (
            np.array(
                [waiting_costs(instance, 0, at, route_node(instance, 0, at), run, COMMON) for at in layouts]
            )
            @ instance.chances[0]
        )
        errors = guess.waiting / simulated - 1
        agreement = spearmanr(guess.cost, guess.cost - guess.waiting + simulated).statistic
        row(name, f"{errors.mean():+z.0%}", f"{max(errors, key=abs):+.0%}", f"{agreement:.3f}")


if __name__ == "__main__":
    main()
