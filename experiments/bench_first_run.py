"""Time a new user's first two commands, with no kernel compiled, beside another checkout of stochlayout.

git worktree add ../release 63488dc
python experiments/bench_first_run.py ../release
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

COMMANDS = (["solve", "gearbox"], ["solve", "gearbox", "--method", "search", "--iterations", "2"])


def timed(checkout: Path, scratch: str) -> tuple[float, float]:
    """The seconds that the commands take: on the clock, and of processor time."""

    def processor() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    environment = {**os.environ, "PYTHONPATH": str(checkout), "NUMBA_CACHE_DIR": str(Path(scratch, "cache"))}
    began, used = time.perf_counter(), processor()
    for words in COMMANDS:
        command = [sys.executable, "-m", "stochlayout", *words]
        done = subprocess.run(command, cwd=scratch, env=environment, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"{' '.join(words)} failed in {checkout}:\n{done.stderr}")
    return time.perf_counter() - began, processor() - used


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("baseline", type=Path, help="the folder of the other checkout")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each, in turn; the median is shown")
    options = parser.parse_args()
    if not (options.baseline / "stochlayout" / "__init__.py").is_file():
        parser.error(f"{options.baseline} is not a checkout of stochlayout")
    checkouts = {"Baseline": options.baseline.resolve(), "This version": Path(__file__).resolve().parents[1]}
    runs: dict[str, list[tuple[float, ...]]] = {name: [] for name in checkouts}
    for _ in range(max(1, options.repeats)):
        for name, checkout in checkouts.items():
            with tempfile.TemporaryDirectory() as scratch:
                runs[name].append((*timed(checkout, scratch), timed(checkout, scratch)[0]))
    medians = {name: list(map(median, zip(*each, strict=True))) for name, each in runs.items()}
    print("| | First run | Its processor time | Second run |\n|---|---:|---:|---:|")
    for name, figures in medians.items():
        print(f"| {name} | " + " | ".join(f"{each:.1f} s" for each in figures) + " |")
    print(
        "| Ratio | "
        + " | ".join(f"{new / old:.2f}" for old, new in zip(*medians.values(), strict=True))
        + " |"
    )


if __name__ == "__main__":
    main()
