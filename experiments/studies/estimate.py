"""Time a few runs of each shipped study at the paper's size, and work out what all of them need.

python experiments/studies/estimate.py     # about five minutes of processor time

Three runs are timed at each level of `copies` or `types`, which decide the effort, with the other factors at
their middle level. Their mean stands for all runs at that level.
"""

import argparse
import heapq

import numpy as np

from stochlayout.studies.design import Design, RunIndex
from stochlayout.studies.reading import read_design
from stochlayout.studies.running import run_one
from stochlayout.studies.shipped import shipped
from stochlayout.studies.spec import spec_document

EFFORT = ("copies", "types")


def design_of(name: str, size: str) -> Design:
    return read_design(spec_document(shipped()[name]), size, None)[0]


def seconds_by_cell(design: Design) -> list[float]:
    """The mean processor time of the runs that stand for each cell."""
    timed: dict[int, float] = {}
    seconds = []
    for index in np.ndindex(design.shape):
        levels = zip(design.factors, index, design.shape, strict=True)
        stand_in = [at if name in EFFORT else count // 2 for name, at, count in levels]
        cell = int(np.ravel_multi_index(stand_in, design.shape)) if stand_in else 0
        if cell not in timed:
            records = [run_one(design, RunIndex(cell, replication)) for replication in range(3)]
            assert not any(record.error for record in records), records
            timed[cell] = float(np.mean([record.cpu_seconds for record in records]))
        seconds.append(timed[cell])
    return seconds


def makespan(seconds: list[float], ranks: int) -> float:
    """When the last run ends, if each goes in turn to the rank that is free first."""
    free = [0.0] * ranks
    for each in seconds:
        heapq.heapreplace(free, free[0] + each)
    return max(free)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", default=list(shipped()))
    parser.add_argument("--ranks", type=int, nargs="+", default=[128, 512])
    options = parser.parse_args()
    on_ranks = "".join(f" Seconds on {ranks} ranks |" for ranks in options.ranks)
    print(f"| Study | Runs | Seconds a run | Processor hours |{on_ranks}")
    print("|---" + "|---:" * (3 + len(options.ranks)) + "|")
    for name in options.names:
        run_one(design_of(name, "quick"), RunIndex(0, 0))  # loads the libraries and the kernels
        design = design_of(name, "paper")
        cells = seconds_by_cell(design)
        timed = ", ".join(f"{each:.2g}" if each < 10 else f"{each:.0f}" for each in dict.fromkeys(cells))
        seconds = cells * design.replications
        spans = "".join(f" {np.ceil(makespan(seconds, ranks)):,.0f} |" for ranks in options.ranks)
        print(f"| `{name}` | {design.size:,} | {timed} | {sum(seconds) / 3600:.2f} |{spans}", flush=True)


if __name__ == "__main__":
    main()
