"""Switch off one part of `search` at a time, and print what that adds to the mean cost at equal time.

python experiments/bench_ideas.py

Each run has one core, and its limit counts processor time.
"""

from unittest.mock import patch

import numpy as np
from measuring import count_processor_time, heading, parser_for, row, runs_of
from works import FAMILY

import stochlayout as sl
from stochlayout.search import evolution, method
from stochlayout.search.sites import neighbourhood as swapper
from stochlayout.search.sites import parcel_annealing
from stochlayout.studies.generators.ozen import Ozen

WITHOUT = {
    "Flows that follow each swap": (parcel_annealing.ParcelAnnealer, "like", lambda _: None),
    "One layout throughout first": (method, "best_static_layouts", lambda *_: ([], 0)),
    "Ranking on merged scenarios": (method, "ranking_router", lambda router: router),
    "Crossing two plans": (swapper.SwapNeighbourhood, "cross", lambda self, first, *_: first.copy()),
    "Splicing by the shortest path": (evolution.Evolution, "_spliced", lambda self, plans, _: plans),
    "Mirror images": (swapper, "symmetries", lambda travel, _: np.arange(len(travel))[None]),
}


def charted_plant(seed: int = 0) -> sl.Plant:
    """30 departments, with a new sparse chart in each of 5 periods."""
    random = np.random.default_rng(seed)
    charts = random.integers(1, 200, (5, 30, 30)) * (random.random((5, 30, 30)) < 0.2) * (1 - np.eye(30))
    return sl.Plant(
        periods=5,
        floor={"grid": {"rows": 5, "columns": 6}},
        machines=[{"name": f"d{number}", "move_cost": 250} for number in range(30)],
        from_to=charts.tolist(),
    )


def main() -> None:
    parser = parser_for(__doc__, seconds=8)
    parser.set_defaults(seeds=3)
    given = parser.parse_args()
    plants = {"30 departments": charted_plant(), "Özen, 4 copies": Ozen(copies=4).plant()}
    plants |= {f"{each.machines} machines": each.plant() for each in (FAMILY[n] for n in (1, 5, 7, 13))}
    count_processor_time()

    def means() -> np.ndarray:
        return np.array(
            [runs_of(p, "search", given.seeds, time_limit=given.seconds).mean for p in plants.values()]
        )

    heading("Without", *plants, "Mean")
    whole = means()
    for name, change in WITHOUT.items():
        with patch.object(*change):
            rises = means() / whole - 1
        row(name, *(f"{share:+z.2%}" for share in (*rises, rises.mean())))


if __name__ == "__main__":
    main()
