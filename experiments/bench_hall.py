"""Solve halls with aisles, pillars and today's layout, beside a plain annealer with the same time.

python experiments/bench_hall.py [PLANT.yaml ...]

The generated halls have 30 machines for 60 seconds, and 150 for 300. Each plant file that is named gets 60.
Every run has one core and a process of its own, its limit counts processor time, and the tests' oracle checks
its plan. The plain annealer keeps one layout throughout. It shifts, turns, swaps or replaces one copy at a
time, rejects whatever does not fit, and reroutes now and then. It is written with NumPy, and not compiled.
"""

from concurrent.futures import ProcessPoolExecutor
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from halls import hall_plant
from measuring import audit, count_processor_time, heading, parser_for, peak_megabytes, row
from works import Works

import stochlayout as sl
from stochlayout.costs.relocation import relocation_costs
from stochlayout.model.floors.hall import Hall, hall_of
from stochlayout.model.floors.hall_data import bordering, boxes_of, centres_of, encoded, gaps, insets
from stochlayout.model.floors.hall_keys import TOLERANCE, as_stated
from stochlayout.model.merging import averaged
from stochlayout.model.placement import starting_layouts
from stochlayout.search.routers import LinearRouter
from stochlayout.solving.entry import instance_of
from stochlayout.support import clock
from stochlayout.support.arrays import Floats
from stochlayout.support.run import Run

GENERATED = {
    "30 machines": (Works(30, 40, 4, 0.3), 60),
    "150 machines": (Works(150, 150, move_cost=0.3), 300),
}
_HOT, _COLD = 0.1, 0.001  # temperatures, over the first layout's cost for each copy
_REROUTING = 0.005  # the share of the time between two


class Job(NamedTuple):
    plant: str
    method: str
    seconds: float
    seed: int


def _fits(hall: Hall, boxes: Floats, copy: int) -> bool:
    data, box, own = hall.data, boxes[copy : copy + 1], hall.data.clearance[copy]
    room = gaps(box, boxes)[0] - np.maximum(data.clearance, own)
    room[copy] = insets(box, data.walls[None])[0, 0] - own
    return bool(
        room.min() >= -TOLERANCE / 2
        and (gaps(box, data.obstacles) >= own - TOLERANCE / 2).all()
        and (gaps(box, hall.segments.strip) >= -TOLERANCE / 2).all()
        and (not data.zoned[copy] or (insets(box, data.zones[data.may_use[copy]]) >= 0).any())
        and (not len(hall.segments.axis) or bordering(hall.segments, box, data.reach[[copy]], 0).any())
    )


def _changed(hall: Hall, boxes: Floats, copies: list[int], random: np.random.Generator) -> Floats:
    """One copy is shifted or put anywhere, or two change places; and each goes up to the nearest aisle."""
    boxes, wishes, strips = boxes.copy(), centres_of(boxes[copies[::-1]]), hall.segments.strip
    if len(copies) == 1:
        step = random.normal(size=2) * np.sqrt(hall.data.area[copies[0]]) * 10 ** random.uniform(-1.5, 0)
        wishes[0] = wishes[0] + step if random.random() < 0.6 else random.random(2) * hall.data.walls[2:]
    for copy, centre in zip(copies, wishes, strict=True):
        half = (boxes[copy, 2:] - boxes[copy, :2])[
            :: -1 if hall.data.turns[copy] and random.random() < 0.3 else 1
        ] / 2
        if len(strips):
            nearest = gaps(np.tile(centre, (1, 2)), strips).argmin()
            across = 1 - hall.segments.axis[nearest]
            low, high = strips[nearest, across::2]
            centre[across] = high + half[across] if 2 * centre[across] > low + high else low - half[across]
        boxes[copy] = np.append(centre - half, centre + half)
    return boxes


def plain_annealer(plant: sl.Plant, tree: sl.Tree, seconds: float, seed: int) -> sl.Plan:
    instance, random, began = (
        averaged(instance_of(plant, tree, None, 0)),
        np.random.default_rng(seed),
        clock.now(),
    )
    data, hall, router = instance.data, hall_of(instance.data), LinearRouter(instance)
    boxes = boxes_of(starting_layouts(instance, Run())[0])
    loose = np.flatnonzero([not machine.fixed_at for machine in hall.copies])

    def cost(boxes: Floats) -> float:
        where = encoded(boxes)
        return (flows * hall.distances(where)).sum() + relocation_costs(data, data.current, where[None])[0]

    unit = rerouted = 0.0
    while (done := (clock.now() - began) / seconds) < 1:
        if done >= rerouted:
            guide = router.route(instance.throughout(encoded(boxes)), None)
            flows, rerouted = np.tensordot(instance.weight, guide.flow_matrix, 1), done + _REROUTING
            held = cost(boxes)
            unit = unit or held / len(boxes)
        copies = random.choice(loose, 1 + (random.random() < 0.3), replace=False).tolist()
        trial = _changed(hall, boxes, copies, random)
        if all(_fits(hall, trial, copy) for copy in copies):
            allowance = unit * _HOT * (_COLD / _HOT) ** done * random.exponential()
            if (tried := cost(trial)) < held + allowance:
                boxes, held = trial, tried
    where = encoded(boxes)
    return sl.evaluate(plant, as_stated(data.named(where), data.placed(where)), tree, workers=1)


def solved(job: Job) -> dict[str, Any]:
    count_processor_time()
    sl.solve(hall_plant(Works(8, 4, 2)), scenarios=2, iterations=2, workers=1)  # loads the code
    plant = hall_plant(GENERATED[job.plant][0]) if job.plant in GENERATED else sl.read_plant(job.plant)
    tree, began = sl.sample_tree(plant), clock.now()
    if job.method == "search":
        plan = sl.solve(plant, tree, method="search", time_limit=job.seconds, seed=job.seed, workers=1)
    else:
        plan = plain_annealer(plant, tree, job.seconds, job.seed)
    figures = {"seconds": clock.now() - began, "megabytes": peak_megabytes(), "cost": plan.cost.total}
    audit(plant, plan)
    return figures | {"today": plan.details.get("current_layout_cost", np.nan)}


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("plants", nargs="*")
    parser.add_argument("--share", type=float, default=1, help="of the time limits")
    parser.add_argument("--no-generated", action="store_true", help="solve only the plant files")
    parser.add_argument("--processes", type=int, default=2)
    parser.set_defaults(seeds=3)
    given = parser.parse_args()
    limits = dict.fromkeys(given.plants, 60)
    limits |= {} if given.no_generated else {name: seconds for name, (_, seconds) in GENERATED.items()}
    heading(
        "Plant", "Limit", "Today", "Plain annealer", "`search`", "Its worst seed", "Most seconds", "Most MB"
    )
    with ProcessPoolExecutor(given.processes, max_tasks_per_child=1) as pool:
        for name, limit in limits.items():
            seconds, seeds = limit * given.share, range(given.seeds)
            jobs = [Job(name, method, seconds, seed) for method in ("plain", "search") for seed in seeds]
            results = list(pool.map(solved, jobs))
            plain, own = results[: given.seeds], results[given.seeds :]
            costs = [own[0]["today"], *(fmean(each["cost"] for each in runs) for runs in (plain, own))]
            most = [max(each[key] for each in own) for key in ("cost", "seconds", "megabytes")]
            row(name.rpartition("/")[2], f"{seconds:g} s", *(f"{each:,.0f}" for each in (*costs, *most)))


if __name__ == "__main__":
    main()
