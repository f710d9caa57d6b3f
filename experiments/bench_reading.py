"""How the time and the memory of reading and checking a shop's tables grow with its size.

    python experiments/bench_reading.py [--parts 500 5000] [--forms csv xlsx]

Each part has 20 steps with setups and scrap, a pallet, a lot size, components and uncertain demand in four
quarters, under the headings of an export. Each figure comes from a process of its own, start-up included.
"""

import argparse
import csv
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

STEPS, TYPES, COPIES = 20, 40, 2
READ = "import sys, stochlayout; stochlayout.read_plant(sys.argv[1])"


def shop(parts: int) -> dict[str, list[list[Any]]]:
    """Made-up tables, in which the machines are about 70% busy whatever the number of parts."""
    draw = random.Random(parts)
    names, machines = [f"P-{n:05}" for n in range(parts)], [f"WC{n:02}" for n in range(TYPES)]
    routes = [
        [
            name,
            10 * step,
            draw.choice(machines),
            draw.randint(5, 60) / 10,
            draw.choice([0.25, 0.5, 1]),
            step % 2,
        ]
        for name in names
        for step in range(1, STEPS + 1)
    ]
    demand = [
        [name, f"Q{quarter} 2027", units * 7 // 10, units, units * 14 // 10]
        for name in names
        for quarter, units in enumerate((draw.randint(20, 200) for _ in range(4)), 1)
    ]
    bill = [
        [name, part, draw.randint(1, 3)]
        for name in names[: parts // 10]
        for part in draw.sample(names[parts // 10 :], 4)
    ]
    return {
        "plant": [
            ["setting", "value"],
            ["time unit", "min"],
            ["currency", "EUR"],
            ["rows", 8],
            ["columns", 10],
        ],
        "machines": [
            ["Work center", "Count", "Capacity (h)", "OEE %", "Move cost"],
            *([name, COPIES, 6 * parts, 85, 2000] for name in machines),
        ],
        "products": [
            ["Item", "Pallet qty", "Lot size"],
            *([name, draw.choice([10, 20, 50]), 100] for name in names),
        ],
        "routes": [["Item", "Op", "Work center", "Run time (min)", "Setup (h)", "Scrap %"], *routes],
        "components": [["Parent", "Component", "Qty per"], *bill],
        "demand": [["Item", "Quarter", "Low", "Likely", "High"], *demand],
    }


def save(tables: dict[str, list[list[Any]]], form: str, folder: Path) -> Path:
    """As a workbook, or as a folder of CSV files."""
    if form == "xlsx":
        from openpyxl import Workbook

        book = Workbook(write_only=True)
        for title, rows in tables.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(folder / "shop.xlsx")
        return folder / "shop.xlsx"
    for title, rows in tables.items():
        with (folder / f"{title}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    return folder


def measured(*words: object) -> tuple[float, float]:
    """The processor seconds and the peak megabytes of a Python process."""
    process = subprocess.Popen([sys.executable, *map(str, words)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{words} failed.")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", type=int, nargs="+", default=[500, 5000])
    parser.add_argument("--forms", nargs="+", choices=["csv", "xlsx"], default=["csv", "xlsx"])
    options = parser.parse_args()
    print("| Form | Parts | Rows of routes | `read_plant` | `check` | Its memory |\n|---|" + "---:|" * 5)
    for form in options.forms:
        for parts in options.parts:
            with tempfile.TemporaryDirectory() as folder:
                path = save(shop(parts), form, Path(folder))
                reading, (checking, memory) = (
                    measured("-c", READ, path)[0],
                    measured("-m", "stochlayout", "check", path),
                )
            figures = f"{reading:.1f} s | {checking:.1f} s | {memory:,.0f} MB"
            print(f"| {form} | {parts:,} | {parts * STEPS:,} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
