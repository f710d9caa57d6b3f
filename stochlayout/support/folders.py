"""Find out whether a folder takes new files."""

import secrets
from pathlib import Path


def try_writing(folder: Path) -> None:
    """Raise `OSError` unless a file can be made in the folder. Nothing is left behind.

    On Windows, `tempfile` takes a refusal for a clash of names, and tries others almost for ever.
    """
    trial = folder / f".{secrets.token_hex(8)}.part"
    trial.touch(exist_ok=False)
    trial.unlink()
