"""The one place where errors become messages and exit statuses."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from stochlayout.cli import console
from stochlayout.support.errors import InputError, StochlayoutError

INTERRUPTED = 130


@contextmanager
def explained() -> Iterator[None]:
    """End with a message in place of a traceback, for every fault that is not a bug."""
    try:
        yield
    except InputError as error:
        _stop(error.exit_status, *map(str, error.problems))
    except StochlayoutError as error:
        _stop(error.exit_status, *str(error).split("\n"))
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        _stop(StochlayoutError.exit_status, f"{where}{error.strerror or error}.")
    except MemoryError:
        _stop(StochlayoutError.exit_status, "there is not enough memory. Use fewer scenarios or workers.")
    except KeyboardInterrupt:
        raise SystemExit(INTERRUPTED) from None


@contextmanager
def about(source: str) -> Iterator[None]:
    """Tell the remedies for a lack of capacity in the terms of this plant's file."""
    from stochlayout.files.plants import form_of
    from stochlayout.solving.shortage import ShortageError

    try:
        yield
    except ShortageError as error:
        raise ShortageError(error.cause, error.remedies, form_of(source)) from None


def require_printable(words: list[str]) -> None:
    """Refuse arguments that would steer the terminal if a usage message repeated them."""
    for word in words:
        if console.CONTROLS.search(word):
            raise InputError(f"the argument {word!r} has a control character. Remove it.")


def _stop(status: int, *messages: str) -> NoReturn:
    for message in messages:
        console.tell(message if message.startswith("  ") else f"error: {message}")
    raise SystemExit(status)
