"""Translate each kernel once, and make machine code only for those that Python calls.

Left alone, numba wraps, optimises and emits every kernel, and then optimises and emits it again within each
caller, and within each caller of those.
"""

import gc
from collections.abc import Callable
from copy import copy
from typing import Any

from llvmlite import binding as llvm
from numba.core import codegen, compiler, config, registry
from numba.core.environment import Environment
from numba.core.types.misc import unliteral

from stochlayout.support.compiler.translation import Translator


class _CalleeLibrary(codegen.JITCodeLibrary):
    """LLVM's IR of a kernel, which is only ever linked into a caller."""

    _final_module: Any

    def _optimize_final_module(self) -> None:
        self._shared_module = module = self._final_module
        for function in module.functions:
            if not function.is_declaration and function.linkage == llvm.Linkage.external:
                function.linkage = llvm.Linkage.linkonce_odr
        # All that numba needs of the machine code is a place for the address of each function's environment.
        names = [each.name for each in module.global_variables if "NumbaEnv" in each.name]
        self._final_module = llvm.parse_assembly(
            "\n".join(f'@"{name}" = common global ptr null' for name in names)
        )
        self._final_module.triple, self._final_module.data_layout = module.triple, module.data_layout


class _InplaceLibrary(codegen.JITCodeLibrary):
    """An in-place kernel gets one round of passes. numba runs three, to prune reference counts in between."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        # Inlining the kernel into its wrapper, or unrolling its loops, takes long and makes it no quicker.
        kernel = self._final_module.get_function(self.name)
        if b"alwaysinline" not in b"".join(kernel.attributes):
            kernel.add_function_attribute("noinline")
        tuning = llvm.create_pipeline_tuning_options(speed_level=int(config.OPT))
        tuning.loop_vectorization, tuning.slp_vectorization = True, False
        tuning.loop_unrolling = tuning.loop_interleaving = False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()
        passes.run(self._final_module, builder)


class _InplaceCalleeLibrary(_CalleeLibrary, _InplaceLibrary):
    pass


class _CalleeCompiler(Translator):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        kind = _CalleeLibrary if self.state.flags.nrt else _InplaceCalleeLibrary
        self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _Callee(registry.CPUDispatcher):
    """A kernel as other kernels see it."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """numba would compile it once more for each constant that it is called with."""
        plain = {name: unliteral(each) for name, each in kws.items()}
        return super().get_call_template(tuple(map(unliteral, args)), plain)

    def wrapped(self, args: Any) -> Any:
        """The kernel for these types of argument, as machine code that Python can call."""
        self.compile(args)
        result = self.overloads[args]
        context, description = result.target_context, copy(result.fndesc)
        # The wrapper adds constants to its environment. Callers in the cache hold the callee's, without them.
        description.env_name += "_wrapper"
        environment = Environment.from_fndesc(description)
        kind = codegen.JITCodeLibrary if context.enable_nrt else _InplaceLibrary
        library = kind(context.codegen(), description.llvm_func_name)
        library.enable_object_caching()
        library.add_linking_library(result.library)
        with context.push_code_library(library):
            context.create_cpython_wrapper(
                library, description, environment, result.call_helper, release_gil=True
            )
        entry = context.get_executable(library, description, environment)
        context.insert_user_function(entry, description, [library])
        return result._replace(
            library=library, entry_point=entry, fndesc=description, environment=environment, metadata={}
        )


class Kernel(registry.CPUDispatcher):
    """A kernel as Python sees it."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._callee = callee = _Callee(
            function, {}, {**options, "no_cpython_wrapper": True}, _CalleeCompiler
        )

        class Wrapper(compiler.CompilerBase):
            def compile_extra(self, _: object) -> Any:
                collecting = gc.isenabled()
                gc.disable()  # it would walk the millions of objects that numba makes, again and again
                try:
                    return callee.wrapped(tuple(self.state.args))
                finally:
                    if collecting:
                        gc.enable()

        super().__init__(function, {}, options, Wrapper)

    @property
    def _numba_type_(self) -> Any:
        return self._callee._numba_type_
