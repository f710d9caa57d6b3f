"""Call a user's method with names, and check what it returns."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import PydanticUserError, TypeAdapter, ValidationError

from stochlayout.files.given_layouts import given_layouts
from stochlayout.model.instance import Instance, Proposal
from stochlayout.model.scenarios.tree import Tree
from stochlayout.support.errors import InputError, suggest
from stochlayout.support.run import Run

_SHARED = ("seed", "time_limit", "iterations", "workers", "start")  # arguments of `solve` itself


class UserMethod:
    """A user's function in the shape of a built-in method.

    Args:
        name: The name of the method, for messages.
        function: It takes a plant, a tree and options, and returns layouts.
    """

    def __init__(self, name: str, function: Callable[..., Any]) -> None:
        self._name, self._function = name, function
        signature = inspect.signature(function)
        with suppress(NameError, AttributeError, SyntaxError, TypeError):  # annotations for type checkers
            signature = inspect.signature(function, eval_str=True)
        given = signature.bind_partial("plant", "tree").arguments
        rest = [each for each in signature.parameters.values() if each.name not in given]
        self._takes_any = any(each.kind == each.VAR_KEYWORD for each in rest)
        self._named = {p.name: p for p in rest if p.kind in (p.KEYWORD_ONLY, p.POSITIONAL_OR_KEYWORD)}

    def __call__(self, instance: Instance, run: Run, /, **options: Any) -> Proposal:
        """Run the function.

        Args:
            instance: The plant on its tree.
            run: The seed and the budget.
            **options: The method's own options, which may come as text from the command line.

        Returns:
            Its layouts, with no flows and no bound.

        Raises:
            InputError: The options do not fit the function, or it returns no layouts of this plant.
        """
        keywords = self._checked(options) | {
            k: v for k, v in _shared(instance, run).items() if k in self._named
        }
        for name, parameter in self._named.items():
            if parameter.default is parameter.empty and name not in keywords:
                raise InputError(f"the method {self._name!r} needs the option {name!r}. Give it.")
        run.report(f"Running {self._name}")
        result = self._function(instance.data.plant, _tree(instance), **keywords)
        try:
            return Proposal(given_layouts(instance, result))
        except InputError as error:
            start = f"the method {self._name!r} returned no usable layouts"
            raise InputError(replace(p, message=f"{start}: {p.message}") for p in error.problems) from None

    def _checked(self, options: dict[str, Any]) -> dict[str, Any]:
        known, checked = [name for name in self._named if name not in _SHARED], {}
        for name, value in options.items():
            if name not in known and not self._takes_any:
                raise InputError(f"the method {self._name!r} has no option {name!r}. {suggest(name, known)}")
            checked[name] = self._read(name, value) if name in known and isinstance(value, str) else value
        return checked

    def _read(self, name: str, text: str) -> Any:
        """Text as the type of the parameter's annotation, or else of its default."""
        parameter = self._named[name]
        kind = parameter.annotation
        if kind is parameter.empty or isinstance(kind, str):
            kind = type(parameter.default) if isinstance(parameter.default, int | float) else str
        try:
            return TypeAdapter(kind).validate_python(text)
        except PydanticUserError:  # a class of the user's own
            return text
        except ValidationError as error:
            raise InputError(f"the option {name!r} is {text!r}. {error.errors()[0]['msg']}.") from None


def _shared(instance: Instance, run: Run) -> dict[str, Any]:
    seconds = run.remaining() if np.isfinite(run.deadline) else None
    start = None
    if run.start is not None:
        start = dict(zip(instance.names, map(instance.data.named, run.start), strict=True))
    return dict(zip(_SHARED, (run.seed, seconds, run.iterations, run.workers, start), strict=True))


def _tree(instance: Instance) -> Tree:
    """The demand as it will be priced, which a study may have scaled. Each scenario names every product."""
    names, products = instance.names, instance.data.product_names
    nodes = [
        {
            "name": names[node],
            "parent": None if parent < 0 else names[parent],
            "period": int(instance.period[node]) + 1,
            "probability": float(instance.branch_probability[node]),
            **(instance.arrivals[node].to_dict() if instance.arrivals else {}),
            "scenarios": [
                {"probability": chance, "demand": dict(zip(products, row, strict=True))}
                for chance, row in zip(
                    instance.chances[node].tolist(), instance.demand[node].tolist(), strict=True
                )
            ],
        }
        for node, parent in enumerate(instance.parent.tolist())
    ]
    return Tree.from_dict({"nodes": nodes})
