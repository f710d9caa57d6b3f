"""How numba compiles a kernel, so that a first run waits as little as it can.

The short cuts in this folder build on parts of numba that are not public. They change no result, and are
taken only on the versions that they were tested with. Any other version compiles in its usual, slower way.
"""

from collections.abc import Callable
from typing import Any

import numba
from numba.core import config

from stochlayout.support.clock import watch_compiler
from stochlayout.support.compiler.cache import KernelCache

TESTED_NUMBA = {(0, 68)}
# `fastmath` stays off. With it, a kernel rounds one way when just compiled and another way when loaded from
# the cache, and a search then finds another plan from the same seed.
_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: Callable[..., Any], allocates: bool, inline: bool = False) -> Any:
    """The function as a kernel, which is compiled or loaded when it is first called."""
    if config.DISABLE_JIT:
        return function
    watch_compiler()
    options = {**_OPTIONS, "_nrt": allocates, "forceinline": inline}
    if numba.version_info.short in TESTED_NUMBA:
        from stochlayout.support.compiler.dispatch import Kernel

        dispatcher = Kernel(function, options)
    else:
        dispatcher = numba.jit(**options)(function)
    dispatcher._cache = KernelCache(function, options)
    return dispatcher


def callable_from_kernels(function: Any) -> Any:
    """The same function, which numba takes for a kernel where a kernel calls it."""
    if not config.DISABLE_JIT:
        function.kernel = compiled(function, allocates=True)
        function._numba_type_ = function.kernel._numba_type_
    return function
