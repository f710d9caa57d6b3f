"""From Python to LLVM's IR by numba's passes, with short ways for what kernels do most.

That is to index arrays with integers and to compute with numbers. For each such step numba searches all its
templates several times over, and copies the array's description to the stack. LLVM then has to undo that.
"""

import operator
from collections import Counter
from functools import cache
from typing import Any

import numba
from numba.core import compiler, ir, lowering, typed_passes
from numba.core.compiler_machinery import register_pass

types: Any = numba.types
_SCALARS = (types.Integer, types.Float, types.Boolean)


def _is_plain(kind: Any) -> bool:
    """Whether this is a number, or an array, a tuple or a range of numbers."""
    if isinstance(kind, types.BaseTuple):
        return all(map(_is_plain, kind))
    return isinstance(kind, (*_SCALARS, types.Array, types.RangeType, types.RangeIteratorType))


@cache
def _signature(context: Any, function: Any, args: tuple[Any, ...]) -> Any:
    return context.resolve_function_type(function, args, {})


class _TypingContext:
    """numba's typing context, which now remembers the signatures of operators on plain types."""

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, args: Any, kws: Any) -> Any:
        name = getattr(function, "typing_key", function)
        known = name in (len, range, "getiter", "iternext") or getattr(name, "__module__", "") == "_operator"
        if known and not kws and all(map(_is_plain, args)):
            return _signature(self._context, function, tuple(args))
        return self._context.resolve_function_type(function, args, kws)

    def resolve_setitem(self, *args: Any) -> Any:
        return self.resolve_function_type(self._context.resolve_value_type(operator.setitem), args, {})


class _Lower(lowering.Lower):
    def pre_lower(self) -> None:
        super().pre_lower()
        # Where no references are counted, a variable that only the first block assigns needs no memory.
        counts = Counter(
            each.target.name for block in self.blocks.values() for each in block.find_insts(ir.Assign)
        )
        first = [] if self.context.enable_nrt else self.blocks[self.firstblk].find_insts(ir.Assign)
        self._values: dict[str, Any] = {
            each.target.name: None for each in first if counts[each.target.name] == 1
        }

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        if name in self._values:
            self._values[name] = value
        else:
            super().storevar(value, name, argidx)

    def loadvar(self, name: str) -> Any:
        return self._values[name] if name in self._values else super().loadvar(name)

    def delvar(self, name: str) -> None:
        if self.context.enable_nrt:
            super().delvar(name)

    def _member(self, array: Any, name: str, *axis: int) -> Any:
        position = self.context.data_model_manager[self.typeof(array.name)].get_field_position(name)
        return self.builder.extract_value(self.loadvar(array.name), [position, *axis])

    def _address(self, array: Any, index: Any) -> Any:
        """The address of one number in a contiguous array, or None for any other kind of indexing."""
        kind, index_kind, builder = self.typeof(array.name), self.typeof(index.name), self.builder
        several = isinstance(index_kind, types.BaseTuple)
        kinds = list(index_kind) if several else [index_kind]
        if not (
            isinstance(kind, types.Array)
            and (kind.layout, kind.ndim, kind.aligned) == ("C", len(kinds), True)
            and isinstance(kind.dtype, _SCALARS)
            and kinds
            and all(isinstance(each, types.Integer) for each in kinds)
            and not self.context.enable_boundscheck
        ):
            return None
        offset, indices = None, self.loadvar(index.name)
        for axis, each in enumerate(kinds):
            value = builder.extract_value(indices, axis) if several else indices
            value = self.context.cast(builder, value, each, types.intp if each.signed else types.uintp)
            size = self._member(array, "shape", axis)
            if each.signed:  # a negative index counts from the end
                value = builder.select(
                    builder.icmp_signed("<", value, value.type(0)), builder.add(value, size), value
                )
            offset = value if offset is None else builder.add(builder.mul(offset, size), value)
        return builder.gep(self._member(array, "data"), [offset])

    def lower_getitem(self, resty: Any, expr: Any, value: Any, index: Any, signature: Any) -> Any:
        if (address := self._address(value, index)) is None:
            return super().lower_getitem(resty, expr, value, index, signature)
        kind = self.typeof(value.name).dtype
        return self.context.cast(
            self.builder, self.context.unpack_value(self.builder, kind, address), kind, resty
        )

    def lower_setitem(self, target: Any, index: Any, value: Any, signature: Any) -> None:
        if not isinstance(signature.args[2], _SCALARS) or (address := self._address(target, index)) is None:
            super().lower_setitem(target, index, value, signature)
            return
        kind, number = self.typeof(target.name).dtype, self._cast_var(value, signature.args[2])
        self.context.pack_value(
            self.builder, kind, self.context.cast(self.builder, number, signature.args[2], kind), address
        )

    def lower_binop(self, resty: Any, expr: Any, op: Any) -> Any:
        signature, typing = self.fndesc.calltypes[expr], self.context.typing_context
        if op in (operator.pow, operator.ipow) or not all(
            isinstance(each, _SCALARS) for each in signature.args
        ):
            return super().lower_binop(resty, expr, op)  # which multiplies out a constant power
        function = typing.resolve_value_type(op)
        apply = self.context.get_function(function, _signature(typing, function, signature.args))
        result = apply(self.builder, tuple(map(self._cast_var, (expr.lhs, expr.rhs), signature.args)))
        return self.context.cast(self.builder, result, signature.return_type, resty)


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.BaseNativeLowering):
    _name = "stochlayout_lowering"
    lowering_class = _Lower


class Translator(compiler.Compiler):
    """numba's pipeline, with the short ways."""

    def define_pipelines(self) -> list[Any]:
        self.state.typingctx = _TypingContext(self.state.typingctx)
        [pipeline] = super().define_pipelines()
        pipeline.passes = [
            (_Lowering if step is typed_passes.NativeLowering else step, text)
            for step, text in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]
