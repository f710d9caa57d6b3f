"""Pickles for other processes, whose runs can still be stopped once they are there."""

import io
import pickle
import traceback
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from stochlayout.support.errors import StochlayoutError

_flags: WeakValueDictionary[int, Any] = WeakValueDictionary()


class _Packer(pickle.Pickler):
    """Notes the `stop` array of each run that it meets."""

    flags: list[Any]

    def reducer_override(self, value: Any) -> Any:
        if isinstance(flag := getattr(value, "__dict__", {}).get("stop"), np.ndarray) and flag.dtype == bool:
            self.flags.append(flag)
        return NotImplemented


def pack(value: Any) -> bytes:
    """The value, and then the flags inside it."""
    packer = _Packer(file := io.BytesIO(), pickle.HIGHEST_PROTOCOL)
    packer.flags = []
    packer.dump(value)
    packer.dump(packer.flags)
    return file.getvalue()


def unpack(data: bytes) -> Any:
    """The value that was packed."""
    unpacker = pickle.Unpickler(io.BytesIO(data))
    value = unpacker.load()
    _flags.update({id(flag): flag for flag in unpacker.load()})
    return value


def stop_runs(*_: object) -> None:
    """Ask every run that was unpacked here for its best result so far."""
    for flag in list(_flags.values()):
        flag[:] = True


def pack_error(error: BaseException, rank: int) -> bytes:
    """The error with the place where it arose, or a stand-in if it would not survive the trip."""
    account = f"On rank {rank}:\n{''.join(traceback.format_exception(error)).rstrip()}"
    if not isinstance(error, StochlayoutError):
        error.add_note(account)
    try:
        unpack(data := pack(error))
    except Exception:
        return pack(RuntimeError(account))
    return data
