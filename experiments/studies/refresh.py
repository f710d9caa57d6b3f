"""Run the studies behind the findings, and renew their summaries here and their pictures in docs/.

mpirun -n 2 python experiments/studies/refresh.py    # all: about 45 minutes of processor time
python experiments/studies/refresh.py ozen celik     # only these

They are the shipped studies at their quick size, and those in the folder `causes`.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

from stochlayout.studies.running import run_study
from stochlayout.support import parallel

HERE = Path(__file__).resolve().parent
IMAGES = HERE.parents[1] / "docs" / "images"
SPECS = {path.stem: path for folder in ("specs", "causes") for path in sorted(HERE.glob(f"{folder}/*.yaml"))}
REPLICATIONS = {"robustness-gap": 80}  # where the findings take more than the spec's


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", default=list(SPECS))
    parser.add_argument("--workers", type=int)
    parser.add_argument("--out", type=Path, help="keep all results here, and go on from those it holds")
    options = parser.parse_args()
    for name in set(options.names) - set(SPECS):
        parser.error(f"there is no study {name!r}")
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.names:
            folder = Path(options.out or scratch, name)
            study = run_study(
                SPECS[name], folder, replications=REPLICATIONS.get(name), workers=options.workers
            )
            shutil.copy(folder / "summary.csv", HERE / "summaries" / f"{name}.csv")
            if (picture := IMAGES / f"study-{name}.png").exists():  # the docs show some of them
                shutil.copy(folder / "plots.png", picture)
            failed = sum(bool(run["error"]) for run in study.runs)
            print(f"{name}: {len(study.runs)} runs, {failed} failed, {study.cpu_seconds:.0f} s", flush=True)


if __name__ == "__main__":
    parallel.on_ranks(main)
