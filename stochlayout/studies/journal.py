"""The record of a study: a line of JSON on what is studied, then one for each run as it ends.

Lines are only ever appended, by the one process that holds the lock. All other outputs are made from them.
"""

import errno
import json
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, BinaryIO

from pydantic import BaseModel, Field, ValidationError

import stochlayout
from stochlayout.files.text import fault, reason
from stochlayout.model.plant.description import FORMAT
from stochlayout.studies.design import Design, RunIndex

_log = logging.getLogger(__name__)
_START = b'{"format": '


class Record(BaseModel):
    """What one run found, or the `error` that ended it.

    Attributes:
        cell: The number of the cell.
        replication: The number of the replication.
        values: Each measure, or None where it has no value.
        unproven: The measures that rest on a solve that was not proven optimal.
        note: Why a measure has no value.
        error: What ended the run, if it failed.
        cpu_seconds: Its processor time.
    """

    cell: Annotated[int, Field(ge=0)]
    replication: Annotated[int, Field(ge=0)]
    values: dict[str, float | None] = {}
    unproven: list[str] = []
    note: str = ""
    error: str = ""
    cpu_seconds: float = 0.0


class Journal:
    """An open journal, whose `records` holds the latest line of each run.

    Args:
        file: The locked file.
        path: Its path, for messages.
        design: The design of the study.

    Raises:
        InputError: The file is not the journal of this study, or cannot be written.
    """

    def __init__(self, file: BinaryIO, path: Path, design: Design) -> None:
        self._file, self._path = file, path
        self.records: dict[RunIndex, Record] = {}
        head = {"format": FORMAT, "version": stochlayout.__version__, "study": design.identity()}
        file.seek(0)
        *lines, torn = file.read().split(b"\n")
        earlier = self._head(lines, torn)
        damaged = sum(not self._take(line) for line in lines[1:] if line.strip())
        whole = self._take(torn)  # all but its line end was written
        if earlier is None or (changed := _changed(earlier["study"], head["study"])):
            if earlier and (count := sum(not record.error for record in self.records.values())):
                raise fault(
                    path.parent,
                    f"it holds {count:,} finished runs of a study that differs from this one in {changed}. "
                    "Undo the change, choose another folder with --out, or remove this one to start anew.",
                )
            self.records.clear()  # there is no result to lose
            file.truncate(0)
            self._write(json.dumps(head))
            return
        if whole:
            self._write("")
        elif torn:
            file.truncate(file.tell() - len(torn))
        if damaged:
            _log.warning("%s has damaged lines: %d. Runs that they lost are done again.", path, damaged)
        if earlier.get("version") != head["version"]:
            _log.warning(
                "%s was begun by release %s, whose results may differ.", path, earlier.get("version")
            )

    def add(self, record: Record) -> None:
        """Put a run on the disk.

        Args:
            record: What the run found.

        Raises:
            InputError: The file cannot be written.
        """
        self._write(record.model_dump_json(exclude_defaults=True))
        self.records[RunIndex(record.cell, record.replication)] = record

    def _head(self, lines: list[bytes], torn: bytes) -> dict[str, Any] | None:
        """The first line, or None if it was never written to its end."""
        if not lines and _START.startswith(torn[: len(_START)].rstrip(b"\0")):
            return None
        try:
            head = json.loads(lines[0])
            if head["format"] != FORMAT:
                raise fault(self._path, "a later release wrote this study. Upgrade stochlayout.")
            return head | {"study": dict(head["study"])}
        except (ValueError, TypeError, LookupError, RecursionError):
            raise fault(self._path, "this is not the journal of a study. Choose another folder.", 1) from None

    def _take(self, line: bytes) -> bool:
        try:
            record = Record.model_validate_json(line)
        except ValidationError:
            return False
        if record.values or record.error:
            self.records[RunIndex(record.cell, record.replication)] = record
        return bool(record.values or record.error)

    def _write(self, line: str) -> None:
        try:
            self._file.write(line.encode() + b"\n")
            self._file.flush()
            os.fsync(self._file.fileno())
        except OSError as error:
            message = f"it cannot be written: {reason(error)}. Mend that, and the same command goes on."
            raise fault(self._path, message) from None


@contextmanager
def opened(path: Path, design: Design) -> Iterator[Journal]:
    """Open a journal, which no other process can open until the block ends or this one dies.

    Args:
        path: The file.
        design: The design of the study.

    Yields:
        The journal.

    Raises:
        InputError: Another process holds it, or it belongs to another study.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a+b") as file:
        try:
            _lock(file)
        except OSError as error:
            if error.errno in (errno.EAGAIN, errno.EACCES):
                message = "another process is running a study here. Wait for it, or choose another folder."
                raise fault(path.parent, message) from None
            _log.warning("%s cannot be locked: %s. Start no second study there.", path, reason(error))
        yield Journal(file, path, design)


def holds_runs(path: Path, design: Design) -> bool:
    """Look into a journal without changing it.

    Args:
        path: The file, which need not exist.
        design: The design of a study.

    Returns:
        Whether it is that study's journal, and has a run.
    """
    try:
        with path.open("rb") as file:
            head, run = file.readline(), file.readline()
        return bool(run) and not _changed(dict(json.loads(head)["study"]), design.identity())
    except (OSError, ValueError, TypeError, LookupError, RecursionError):
        return False  # opening it will say why


def _lock(file: BinaryIO) -> None:
    if sys.platform == "win32":
        import msvcrt

        file.seek(0)
        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _changed(earlier: dict[str, Any], now: Any) -> str:
    keys = [key for key in earlier | now if json.dumps(earlier.get(key)) != json.dumps(now.get(key))]
    return " and ".join(f"`{key}`" for key in keys)
