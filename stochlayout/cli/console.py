"""All printing. Results go to standard output, the rest to standard error, and text is never markup."""

import io
import json
import logging
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.console import Console
    from rich.table import Table

# What moves the cursor, starts an escape sequence or reverses the direction of the text.
CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
MOST_FRAMES = 3  # into which a wide floor is cut


def plain(text: str) -> str:
    """The text with its control characters spelt out."""
    return CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def screen(*, stderr: bool = False) -> "Console":
    """Where Rich draws."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(line: str = "", style: str | None = None) -> None:
    """One line of the result."""
    shown = screen()  # a terminal would break a long line within a word; a file or a pipe gets it whole
    fits = all(len(word) < shown.width for word in line.split())
    shown.print(plain(line), style=style, soft_wrap=not (shown.is_terminal and fits))


def say_json(data: Any) -> None:
    """The whole result, for another program."""
    screen().out(json.dumps(data, indent=1), highlight=False)


def tell(line: str) -> None:
    """One line of progress, warning or error."""
    screen(stderr=True).print(plain(line), soft_wrap=True)


def table(rows: Iterable[Sequence[str]], *, header: Sequence[str] = (), figures: bool = False) -> None:
    """Columns of text. With `figures`, all but the first are set to the right."""
    from rich.table import Table

    drawn = Table(box=None, show_header=bool(header), header_style="dim", padding=(0, 0, 0, 2))
    _fill(drawn, header, list(rows), "right" if figures else "left")
    screen().print(drawn)


def grid(rows: Sequence[Sequence[str]], header: Sequence[str]) -> bool:
    """Cells in a frame, or in a few frames that each repeat the first column.

    Where even those are too wide for the screen, print nothing and return False.
    """
    from rich import box
    from rich.cells import cell_len
    from rich.table import Table

    widths = [3 + max(cell_len(plain(cell)) for cell in column) for column in zip(header, *rows, strict=True)]
    for count in range(1, min(MOST_FRAMES, len(widths) - 1) + 1):
        size = -(-(len(widths) - 1) // count)
        parts = [[0, *range(first, min(first + size, len(widths)))] for first in range(1, len(widths), size)]
        if all(sum(widths[column] for column in part) < screen().width for part in parts):
            break
    else:
        return False
    for part in parts:
        drawn = Table(box=box.SQUARE, header_style="dim")
        _fill(drawn, [header[at] for at in part], [[row[at] for at in part] for row in rows], "center")
        screen().print(drawn)
    return True


def _fill(drawn: "Table", header: Sequence[str], rows: Sequence[Sequence[str]], justify: Any) -> None:
    for number, title in enumerate(header or [""] * max(map(len, rows), default=0)):
        drawn.add_column(plain(title), justify=justify if number else "left", overflow="fold")
    for row in rows:
        drawn.add_row(*map(plain, row))


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(f"warning: {record.getMessage()}")


@contextmanager
def attached() -> Iterator[None]:
    """Show the library's warnings, and survive a terminal that cannot spell every name."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    logger, handler = logging.getLogger("stochlayout"), _Warnings(logging.WARNING)
    logger.addHandler(handler)
    logger.propagate = False  # solver libraries put their own handlers on the root
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.propagate = True
        _drop_unwritten()


def _drop_unwritten() -> None:
    """Keep Python from failing once more, as it exits, on an output that is full or closed."""
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
