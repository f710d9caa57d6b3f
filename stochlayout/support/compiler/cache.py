"""Keep compiled kernels between runs, and never load one that is stale or damaged.

numba chooses the folder: `NUMBA_CACHE_DIR`, else beside the source, else the user's cache folder. But it
trusts a file for as long as the kernel's own module is unchanged. Here each entry is sealed with a hash of
its own bytes and of all that was compiled into it. One that does not match is compiled again and overwritten.
"""

import hashlib
import logging
import pickle
import sys
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import caching, config, serialize

from stochlayout.support.folders import try_writing

_LOG = logging.getLogger(__name__)


def _ingredients(value: Any, seen: set[FunctionType]) -> Iterator[object]:
    """What decides the machine code of a function: its code, and the kernels and constants that it names."""
    if numba.extending.is_jitted(value):
        yield value.targetoptions
        value = value.py_func
    if isinstance(value, FunctionType):
        yield value.__module__, value.__qualname__
        if value not in seen:
            seen.add(value)
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            names = sorted(_names(value.__code__))
            named = [value.__globals__[name] for name in names if name in value.__globals__]
            modules = [vars(each) for each in named if isinstance(each, ModuleType) and each is not np]
            named += [module[name] for module in modules for name in names if name in module]
            yield from _ingredients((value.__code__, value.__defaults__, *cells, *named), seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames, value.co_freevars
        yield from _ingredients(value.co_consts, seen)
    elif isinstance(value, tuple):
        yield len(value), getattr(value, "_fields", None)
        for each in value:
            yield from _ingredients(each, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, hashlib.sha256(value.tobytes()).digest()
    elif isinstance(value, type | ModuleType):
        yield value.__name__, getattr(value, "_fields", None), getattr(value, "_field_defaults", None)
    else:
        yield sorted(map(repr, value)) if isinstance(value, frozenset) else value


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(each) for each in code.co_consts if isinstance(each, CodeType)))


def _fields(kind: Any) -> object:
    """The field names within an argument's type, which its own name leaves out."""
    return getattr(kind, "fields", None), [_fields(each) for each in getattr(kind, "types", ())]


@cache
def _toolchain() -> object:
    """What all kernels depend on. numba's index already holds its own version, and Python's."""
    source = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return hashlib.sha256(source).digest(), numba.__version__, np.__version__, config.OPT, config.BOUNDSCHECK


def _ensure_folder(locator: Any) -> None:
    """Make a locator's folder and try it. numba tries it with `tempfile`, which hangs on Windows."""
    folder = Path(locator.get_cache_path())
    folder.mkdir(parents=True, exist_ok=True)
    try_writing(folder)


class _Files(caching.CompileResultCacheImpl):
    _locator_classes = tuple(
        type(each.__name__, (each,), {"ensure_cache_path": _ensure_folder})
        for each in caching.CompileResultCacheImpl._locator_classes
    )

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        """Without numba's line number, which would leave old files behind whenever a kernel moves."""
        return f"{fullname.replace('<', '').replace('>', '')}-{sys.implementation.cache_tag}{abiflags}"


class KernelCache(caching.NullCache):
    """The cache of one kernel. Whatever goes wrong with it, the kernel is just compiled."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._function, self._options = function, options

    @cached_property
    def _files(self) -> _Files:
        return _Files(self._function)

    @cached_property
    def _index(self) -> Any:
        return caching.IndexDataCacheFile(self._files.locator.get_cache_path(), self._files.filename_base, "")

    def _label(self, signature: Any, codegen: Any) -> tuple[str, bytes]:
        """The key of an entry, which is the processor and the argument types; and what its seal covers."""
        key = repr((codegen.magic_tuple(), signature))
        sources = [
            _toolchain(),
            self._options,
            *map(_fields, signature),
            *_ingredients(self._function, set()),
        ]
        return key, repr((key, sources)).encode()

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled kernel, or None."""
        context.refresh()
        try:
            key, label = self._label(signature, context.codegen())
            seal, payload = self._index.load(key) or (None, b"")
            if seal == hashlib.sha256(label + payload).digest():
                return self._files.rebuild(context, pickle.loads(payload))
        except Exception as error:  # unpickling a damaged file can raise anything
            _LOG.debug("The kernel %s was not loaded: %r", self._function.__name__, error)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        """Keep a compiled kernel, if there is a folder that takes it."""
        key, label = self._label(signature, result.codegen)
        try:
            if not self._files.check_cachable(result):
                return
            self._files.locator.ensure_cache_path()
            payload = serialize.dumps(self._files.reduce(result))
            entry = hashlib.sha256(label + payload).digest(), payload
            try:
                self._index.save(key, entry)
            except Exception:  # the index is damaged
                self._index.flush()
                self._index.save(key, entry)
            self._remove_obsolete()
        except (OSError, RuntimeError) as error:  # the disk is full, or no folder can be written to
            _LOG.debug("The kernel %s was not kept: %r", self._function.__name__, error)

    def _remove_obsolete(self) -> None:
        """Delete the files of kernels that the module no longer has, and those that numba named by line."""
        module = self._files.filename_base.partition(".")[0]
        for path in Path(self._files.locator.get_cache_path()).glob(f"{module}.*-*.nb[ic]"):
            name, _, tag = path.name.removeprefix(f"{module}.").partition("-")
            if name.partition(".")[0] not in self._function.__globals__ or tag[0].isdigit():
                path.unlink(missing_ok=True)
