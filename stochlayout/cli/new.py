"""`stochlayout new`."""

import os
import shlex
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from stochlayout.cli import console


def command(
    target: Annotated[
        Path, Argument(metavar="TARGET", help="An .xlsx, .yaml or .json file, or a folder for CSV files.")
    ] = Path("plant.xlsx"),
    hall: Annotated[bool, Option("--hall", help="A hall with footprints and aisles, not a grid.")] = False,
) -> None:
    """Write a small plant to fill in, with a note on each column."""
    from stochlayout.cli import output
    from stochlayout.files.plants import write_template
    from stochlayout.files.text import fault

    if any(target.iterdir()) if target.is_dir() else os.path.lexists(target):
        raise fault(target, "this already exists, and `new` replaces nothing. Choose another name.")
    output.write(partial(write_template, hall=hall), target)
    console.tell(f"Wrote {target}. Put in your own figures, then run:")
    for name in ("check", "solve"):
        console.tell(f"  stochlayout {name} {shlex.quote(str(target))}")
