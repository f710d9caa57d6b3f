"""What the benchmarks share: their options, timed and checked solves, and Markdown tables."""

import argparse
import json
import resource
import sys
import tempfile
import time
from pathlib import Path
from statistics import fmean
from types import SimpleNamespace
from typing import Any, NamedTuple

import stochlayout as sl
from stochlayout.support import clock


class Runs(NamedTuple):
    """One method on one plant, with a figure for each seed."""

    costs: list[float]
    seconds: list[float]

    @property
    def mean(self) -> float:
        return fmean(self.costs)

    @property
    def cells(self) -> tuple[str, str]:
        """The mean cost and the best."""
        return f"{self.mean:,.0f}", f"{min(self.costs):,.0f}"


def parser_for(doc: str, seconds: float | None = None) -> argparse.ArgumentParser:
    """A parser with `--seeds` and, given its default, `--seconds`."""
    parser = argparse.ArgumentParser(description=doc, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, default=5, help="runs of each method")
    if seconds is not None:
        parser.add_argument("--seconds", type=float, default=seconds, help="the time limit of each run")
    return parser


def files_in(folder: Path, pattern: str) -> list[Path]:
    """The files of a folder of outside data."""
    return sorted(folder.glob(pattern)) or sys.exit(f"{folder} has no files like {pattern}.")


def timed(plant: sl.Plant, tree: sl.Tree | None = None, **arguments: Any) -> tuple[sl.Plan, float]:
    """A plan and its seconds. The published methods are sequential, so the default is one core."""
    started = time.perf_counter()
    plan = sl.solve(plant, tree, **{"workers": 1} | arguments)
    return plan, time.perf_counter() - started


def runs_of(plant: sl.Plant, method: str, seeds: int, **arguments: Any) -> Runs:
    """Solve once for each seed, after a short run that loads the kernels."""
    timed(plant, method=method, time_limit=0.5)
    results = [timed(plant, method=method, seed=seed, **arguments) for seed in range(seeds)]
    return Runs([plan.cost.total for plan, _ in results], [seconds for _, seconds in results])


def audit(plant: sl.Plant, plan: sl.Plan) -> None:
    """Have the tests' oracle, which shares no code with the library, check the plan's file."""
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    from oracle import check

    with tempfile.TemporaryDirectory() as folder:
        sl.write_plan(plan, Path(folder, "plan.json"))
        check(plant.to_dict(), json.loads(Path(folder, "plan.json").read_text("utf-8")))


def count_processor_time() -> None:
    """Let time limits count this process's own time, so that other work on the machine takes none of it."""
    clock.time = SimpleNamespace(monotonic=time.process_time)


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def heading(*names: str) -> None:
    """Start a table whose columns, but for the first, are figures."""
    row(*names)
    print("|---" + "|---:" * (len(names) - 1) + "|")


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
