"""The `stochlayout` command. A new subcommand is a module with a function `command`, and a row of `COMMANDS`.

A command imports the library inside its function, so that `--help` and refusals stay quick. It prints through
`console` and writes through `output`.
"""

import sys
import time
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

import stochlayout
from stochlayout.cli import console, failures
from stochlayout.support import parallel

COMMANDS = (
    *("new", "drawing", "check", "solve", "case", "evaluate", "simulate", "assess", "compare", "report"),
    *("study", "tree", "convert", "schema", "examples", "methods"),
)
_QUICK = {"-h", "--help", "--version"}


def _show_version(asked: bool) -> None:
    if asked:
        console.say(f"stochlayout {stochlayout.__version__}")
        raise typer.Exit


def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Where to put a factory's machines, how to route work and when to relayout, under uncertain demand.

    To see it work: stochlayout solve gearbox
    """


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command and exit with its status. Under `mpiexec` rank 0 does, and the others work for it."""
    started = time.monotonic()
    words = list(sys.argv[1:] if arguments is None else arguments)
    app = typer.Typer(
        callback=_top,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    for name in COMMANDS:
        app.command(name)(import_module(f"{__name__}.{name}").command)

    def run() -> None:
        failures.require_printable(words)
        app(words or ["--help"], prog_name="stochlayout", obj=started)

    with console.attached(), failures.explained():
        parallel.run_job(run, preload=() if _QUICK.intersection(words) else ["stochlayout.costs.price"])
