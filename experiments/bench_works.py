"""Solve 24 plants like those that users bring, beside the best plan of any run with ten times the budget.

python experiments/bench_works.py works.jsonl

Each run has one core, and its limit counts processor time. The file keeps the finished runs, so that the
benchmark, which takes about three hours of one core, can be stopped and taken up again.
"""

import json
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from measuring import count_processor_time, heading, parser_for, peak_megabytes, row
from works import FAMILY, Works

import stochlayout as sl
from stochlayout.support import clock

LONG_SEED = 100


class Job(NamedTuple):
    plant: int
    limit: float
    seed: int


def limits_of(works: Works) -> tuple[int, ...]:
    """The time limits for a plant, in rising order."""
    return (10, 30) if works.machines <= 120 else (120,)


def solved(job: Job) -> dict[str, Any]:
    count_processor_time()
    sl.solve(Works(8, 4, 2).plant(), method="search", scenarios=2, iterations=4, workers=1)  # loads the code
    plant = FAMILY[job.plant].plant()
    tree, began = sl.sample_tree(plant), clock.now()
    plan = sl.solve(plant, tree, time_limit=job.limit, seed=job.seed, workers=1)
    return job._asdict() | {
        "cost": plan.cost.total,
        "today": plan.details.get("current_layout_cost"),
        "seconds": clock.now() - began,
        "megabytes": peak_megabytes(),
    }


def summarise(records: list[dict[str, Any]]) -> None:
    excess: dict[float, list[float]] = {}
    sizes_of = ("Machines", "Parts", "Periods", "Move cost")
    heading("Plant", *sizes_of, "Below today", "Long run", "10 s", "30 or 120 s", "Its worst seed")
    for number, works in enumerate(FAMILY):
        own = [each for each in records if each["plant"] == number]
        limits = {each["limit"] for each in own}
        if not set(limits_of(works)) < limits:
            continue
        best = min(each["cost"] for each in own)
        above = {s: [e["cost"] / best - 1 for e in own if e["limit"] == s] for s in limits_of(works)}
        for limit, shares in above.items():
            excess.setdefault(limit, []).extend(shares)
        means, worst = [f"{fmean(shares):.2%}" for shares in above.values()], max([*above.values()][-1])
        sizes = (works.machines, works.parts, works.periods, works.move_cost)
        saving = f"{1 - best / own[0]['today']:.0%}" if own[0]["today"] else "cannot cope"
        cells = (saving, f"{max(limits)} s", *["", *means][-2:], f"{worst:.2%}")
        row(works.traits or "plain", *sizes, *cells)
    print()
    heading("Limit", "Runs", "Mean above the best", "Worst", "Most seconds", "Most MB")
    for limit, shares in excess.items():
        most = (max(e[key] for e in records if e["limit"] == limit) for key in ("seconds", "megabytes"))
        row(f"{limit} s", len(shares), f"{fmean(shares):.2%}", f"{max(shares):.2%}", *map(round, most))


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("journal", type=Path)
    parser.add_argument("--processes", type=int, default=2, help="0 only prints the tables")
    parser.add_argument("--long-small", type=int, default=300, help="the long run, below 80 machines")
    parser.add_argument("--plants", type=int, nargs="+", help="only these, counted from 0")
    parser.set_defaults(seeds=3)
    given = parser.parse_args()
    given.journal.touch()
    records = [json.loads(line) for line in given.journal.read_text("utf-8").splitlines()]
    plants = list(enumerate(map(limits_of, FAMILY)))
    jobs = [Job(n, limit, seed) for seed in range(given.seeds) for n, limits in plants for limit in limits]
    longest = [given.long_small if each.machines < 80 else 10 * limits_of(each)[-1] for each in FAMILY]
    jobs += [Job(n, limit, LONG_SEED) for n, limit in enumerate(longest)][::-1]
    jobs = [job for job in jobs if job.plant in (given.plants or [job.plant])]
    done = {Job(*(each[key] for key in Job._fields)) for each in records}
    if given.processes:
        with ProcessPoolExecutor(given.processes, max_tasks_per_child=1) as pool:
            for record in pool.map(solved, [job for job in jobs if job not in done]):
                records.append(record)
                with given.journal.open("a", encoding="utf-8") as file:
                    print(json.dumps(record), file=file)
    summarise(records)


if __name__ == "__main__":
    main()
