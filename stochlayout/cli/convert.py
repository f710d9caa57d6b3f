"""`stochlayout convert`."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument

import stochlayout
from stochlayout.cli import console, options


def command(
    source: options.PlantSource,
    target: Annotated[
        Path, Argument(metavar="TARGET", help="A .yaml, .json or .xlsx file, or a folder for CSV files.")
    ],
    encoding: options.Encoding = None,
    heading: options.Headings = None,
) -> None:
    """Check a plant and write it in another form."""
    from stochlayout.cli import output
    from stochlayout.files.atomic import check_apart
    from stochlayout.files.plants import plant_files
    from stochlayout.files.tables.csv_folder import table_files

    plant = stochlayout.read_plant(source, **options.reading(encoding, heading))
    for path in (target, *(table_files(target) if target.is_dir() else ())):
        check_apart(path, *plant_files(source))
    output.write(partial(stochlayout.write_plant, plant), target)
    console.tell(f"Wrote {target}.")
