"""Names for the array types, and the decorators that make a function a kernel."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Array = NDArray[Any]

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with numba, without the GIL, and cached wherever a cache can be written."""
    from stochlayout.support.compiler import compiled

    return compiled(function, allocates=True)


def inplace_kernel(function: Function) -> Function:
    """A kernel that neither makes nor returns an array, though it may take slices and call any kernel.

    It counts no references, so it is quicker to compile and to call.
    """
    from stochlayout.support.compiler import compiled

    return compiled(function, allocates=False)


def inline_kernel(function: Function) -> Function:
    """An in-place kernel that becomes part of its caller, for a step of an inner loop."""
    from stochlayout.support.compiler import compiled

    return compiled(function, allocates=False, inline=True)


def jitable(function: Function) -> Function:
    """Plain Python that is compiled only if a kernel calls it: for making arrays and passing them on."""
    from stochlayout.support.compiler import callable_from_kernels

    return callable_from_kernels(function)
