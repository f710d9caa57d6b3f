"""Split the results of the study `lahmar-kinds` by the machines of each type, where routes change.

python experiments/studies/sample_sizes.py out/lahmar-kinds-quick
"""

import argparse
import sys
from pathlib import Path

import pandas as pd

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from measuring import heading, row

from stochlayout.analysis.intervals import margin
from stochlayout.studies.generators import MixedSample

SIZES = ((2, 4), (5, 6), (7, 12))

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="where the study wrote its results")
    runs = pd.read_csv(parser.parse_args().folder / "results.csv").query("new_routes == 1")
    machines = runs.seed.map(lambda seed: MixedSample().plant(int(seed)).machines[0].count)
    parts = [runs[machines.between(*size)] for size in SIZES]
    heading("Machines of a type", *(f"{least} to {most}" for least, most in SIZES))
    row("Plants", *map(len, parts))
    for name in runs.filter(regex="/|_gap"):
        row(name, *(f"{part[name].mean():.3f} ± {margin(part[name].to_numpy()):.3f}" for part in parts))
