"""Write a file completely or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from stochlayout.files.text import Pathish, fault, reason
from stochlayout.support.folders import try_writing


@contextmanager
def replacing(path: Pathish) -> Iterator[BinaryIO]:
    """Open a draft beside `path` that takes its place only once it is whole and on the disk."""
    check_writable(path)
    with _explained(path):
        if _is_stream(Path(path)):
            with Path(path).open("wb") as stream:
                yield stream
            return
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.part")
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):  # there is no earlier file, or the file system has no modes
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def write_text(text: str | Iterable[str], path: Pathish) -> None:
    """Write text, whole or in pieces, as UTF-8."""
    with replacing(path) as file:
        for piece in [text] if isinstance(text, str) else text:
            file.write(piece.encode(errors="backslashreplace"))


def check_writable(path: Pathish) -> None:
    """Raise now what writing the file would raise later. Nothing is left behind."""
    with _explained(path):
        if _is_stream(Path(path)):
            return
        target = Path(os.path.realpath(path))
        if target.is_dir():
            raise fault(path, "this is a folder. Name a file.")
        if target.exists() and not os.access(target, os.W_OK):
            raise fault(path, "this file is read-only. Choose another place.")
        folder = next(parent for parent in target.parents if parent.exists())
        if not folder.is_dir():
            raise fault(path, f"{folder} is a file, not a folder. Choose another place.")
        try_writing(folder)


def check_apart(target: Pathish, *inputs: Pathish | None) -> None:
    """Refuse a target that is one of the inputs, under any of its names."""
    for source in filter(None, inputs):
        with suppress(OSError, ValueError):
            if Path(os.path.realpath(target)).samefile(source):
                raise fault(target, f"writing here would overwrite the input {source}. Choose another place.")


def _is_stream(path: Path) -> bool:
    return path.is_char_device() or path.is_fifo()


@contextmanager
def _explained(path: Pathish) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise fault(path, f"it cannot be written: {reason(error)}. Choose another place.") from None
