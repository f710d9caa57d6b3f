"""The arguments that `assess` and `compare` share."""

import time
from typing import Annotated

from typer import Context, Option

from stochlayout.support.errors import InputError

TimeLimit = Annotated[
    float | None, Option(metavar="SECONDS", help="For all of the work: 30, unless --iterations is given.")
]
Iterations = Annotated[
    int | None,
    Option(min=1, metavar="N", help="A budget for each solve that gives one result on any computer."),
]
AsJson = Annotated[bool, Option("--json", help="Print the results as JSON.")]


def seconds_left(time_limit: float | None, context: Context) -> float | None:
    """What remains of the time limit since the command started."""
    if time_limit is None:
        return None
    if not time_limit >= 0:
        raise InputError(f"--time-limit is {time_limit:g}. Give a number of seconds, 0 or more.")
    return max(time_limit - (time.monotonic() - float(context.obj)), 0.0)
