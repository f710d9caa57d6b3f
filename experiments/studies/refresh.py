"""Run the shipped studies at their quick size, and renew their summaries here and their pictures in docs/.

python experiments/studies/refresh.py                # all: about 15 minutes of processor time
python experiments/studies/refresh.py ozen celik     # only these
"""

import argparse
import shutil
import tempfile
from pathlib import Path

from stochlayout.studies.running import run_study
from stochlayout.support import parallel

HERE = Path(__file__).resolve().parent
IMAGES = HERE.parents[1] / "docs" / "images"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", default=sorted(path.stem for path in HERE.glob("specs/*.yaml")))
    parser.add_argument("--workers", type=int)
    parser.add_argument("--out", type=Path, help="keep all results here, and go on from those it holds")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.names:
            folder = Path(options.out or scratch, name)
            study = run_study(HERE / "specs" / f"{name}.yaml", folder, workers=options.workers)
            shutil.copy(folder / "summary.csv", HERE / "summaries" / f"{name}.csv")
            if (picture := IMAGES / f"study-{name}.png").exists():  # the docs show some of them
                shutil.copy(folder / "plots.png", picture)
            failed = sum(bool(run["error"]) for run in study.runs)
            print(f"{name}: {len(study.runs)} runs, {failed} failed, {study.cpu_seconds:.0f} s", flush=True)


if __name__ == "__main__":
    parallel.on_ranks(main)
