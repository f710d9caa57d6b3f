"""Solve the published plants of unequal areas, and compare each plan with the published layout.

python experiments/bench_areas.py FOLDER [NAME ...]

The folder holds the plant files and `cases.yaml`. Under `areas`, that gives each plant's name a `plant`,
`args` with its `--time-limit`, a `reference` cost, and `within_percent`, the gap that is aimed at. The limits
are for two cores. With `--one-core`, a run has one core and twice the limit in processor time instead, so
other work on the machine does no harm. The tests' oracle checks every plan.
"""

from pathlib import Path
from statistics import fmean

import yaml
from measuring import audit, count_processor_time, files_in, heading, parser_for, row, timed

import stochlayout as sl


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help="of the plants; all by default")
    parser.add_argument("--share", type=float, default=1, help="of the time limits")
    parser.add_argument("--one-core", action="store_true", help="count processor time, on one core")
    parser.set_defaults(seeds=3)
    given = parser.parse_args()
    cases = yaml.safe_load(files_in(given.folder, "cases.yaml")[0].read_text("utf-8"))["areas"]
    if given.one_core:
        count_processor_time()
    heading("Plant", "Areas", "Limit", "Published", "Best", "Mean gap", "Worst gap", "On target", "Bound")
    for name in given.names or cases:
        case = cases[name]
        plant, reference = sl.read_plant(given.folder / case["plant"]), case["reference"]
        seconds = given.share * float(case["args"].partition("--time-limit")[2].split()[0])
        budget = {"time_limit": seconds * (1 + given.one_core), "workers": 2 - given.one_core}
        timed(plant, iterations=1)  # loads the code
        plans = [timed(plant, seed=seed, **budget)[0] for seed in range(given.seeds)]
        for plan in plans:
            audit(plant, plan)
        costs = [plan.cost.total for plan in plans]
        gaps = [100 * (cost / reference - 1) for cost in costs]
        row(
            name,
            len(plant.machines),
            f"{budget['time_limit']:g} s",
            *(f"{cost:,.2f}" for cost in (reference, min(costs))),
            *(f"{round(gap, 2) + 0.0:+.2f}%" for gap in (fmean(gaps), max(gaps))),
            f"{sum(gap <= case['within_percent'] for gap in gaps)} of {len(gaps)}",
            f"{plans[0].lower_bound / min(costs):.0%}",
        )


if __name__ == "__main__":
    main()
