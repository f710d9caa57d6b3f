"""How numba compiles a kernel, so that a first run waits as little as it can.

Left alone, numba wraps, optimises and emits every kernel, and then optimises and emits it again within each
caller, and within each caller of those. Here only a kernel that Python calls gets that treatment. One that a
kernel calls is compiled as far as LLVM's IR, and linked into its caller.
"""

import gc
from collections.abc import Callable
from typing import Any

from llvmlite.binding import Linkage
from numba.core import codegen, compiler, config, registry
from numba.core.types.misc import unliteral

from stochlayout.clock import watch_compiler
from stochlayout.kernel_cache import KernelCache

# `fastmath` stays off. With it, a kernel rounds one way when just compiled and another way when loaded from
# the cache, and a search then finds another plan from the same seed.
_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


class _CalleeLibrary(codegen.JITCodeLibrary):
    """Code that is only ever linked into a caller."""

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for function in self._shared_module.functions:
            if not function.is_declaration and function.linkage == Linkage.external:
                function.linkage = Linkage.linkonce_odr
        for function in self.get_defined_functions():
            function.linkage = Linkage.available_externally  # for which LLVM emits nothing


class _Compiler(compiler.Compiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        state = self.state
        library = _CalleeLibrary if state.flags.no_cpython_wrapper else codegen.JITCodeLibrary
        state.library = library(state.targetctx.codegen(), function.__qualname__)
        state.library.enable_object_caching()
        collecting = gc.isenabled()
        gc.disable()  # it would walk the millions of objects that the compiler makes, again and again
        try:
            return super().compile_extra(function)
        finally:
            if collecting:
                gc.enable()


class _Callee(registry.CPUDispatcher):
    """A kernel as other kernels see it."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """numba would compile it once more for each constant that it is called with."""
        plain = {name: unliteral(each) for name, each in kws.items()}
        return super().get_call_template(tuple(map(unliteral, args)), plain)


class _Kernel(registry.CPUDispatcher):
    """A kernel as Python sees it."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._callee = _Callee(function, {}, {**options, "no_cpython_wrapper": True}, _Compiler)
        super().__init__(function, {}, options, _Compiler)
        self._cache = KernelCache(function, options)

    @property
    def _numba_type_(self) -> Any:
        return self._callee._numba_type_


def compiled(function: Callable[..., Any], allocates: bool) -> Any:
    """The function as a kernel, which is compiled or loaded when it is first called."""
    watch_compiler()
    return function if config.DISABLE_JIT else _Kernel(function, {**_OPTIONS, "_nrt": allocates})
