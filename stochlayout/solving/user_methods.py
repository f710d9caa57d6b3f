"""Methods from outside the package: those that a program registers, and those found by an entry point."""

import inspect
import logging
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any

from stochlayout.solving.methods import METHODS, Method
from stochlayout.support.errors import InputError, suggest

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

ENTRY_POINTS = "stochlayout.methods"
REGISTERED: dict[str, Callable[..., Any]] = {}

_log = logging.getLogger(__name__)


def register_method(name: str, function: Callable[..., Any]) -> None:
    """Make a function of your own a method that `solve` and studies know by name.

    The layouts that it returns are checked against the plant's rules, routed and priced like any others.
    Registering a name again replaces the earlier function.

    Args:
        name: What `method=` calls it. It cannot be `auto` or the name of a built-in method.
        function: It is called as `function(plant, tree, **options)`, and returns layouts as `evaluate` takes
            them. It is also given `seed`, `time_limit`, `iterations`, `workers` and `start`, but only those
            that it names as parameters.

    Raises:
        InputError: The name is taken or is not text, or the function cannot be called in that way.
    """
    if not isinstance(name, str) or not name.strip() or not name.isprintable():
        raise InputError(f"the name of the method is {name!r}. Give some text, such as 'greedy'.")
    if name in _reserved():
        raise InputError(f"{name!r} is the name of a built-in method. Choose another name.")
    REGISTERED[name] = _callable(name, function)


def method_summaries() -> dict[str, str]:
    """List the methods, without importing any.

    Returns:
        A few words on each method by its name: the built-in ones, then the installed and registered ones.
    """
    return (
        {name: method.summary for name, method in METHODS.items()}
        | {name: f"installed, from {points[0].value}" for name, points in _installed().items()}
        | dict.fromkeys(REGISTERED, "registered by this program")
    )


def method_named(name: str) -> Method:
    """Find a method, whether it is built in, registered or installed.

    Args:
        name: Its name, which is not `auto`.

    Returns:
        Its row. A user's method takes every plant, because pricing enforces whatever it ignores.

    Raises:
        InputError: There is no such method, or its package cannot be loaded.
    """
    if isinstance(name, str) and name in METHODS:
        return METHODS[name]
    if not isinstance(name, str) or not (name in REGISTERED or name in _installed()):
        raise InputError(f"there is no method {name!r}. {suggest(name, ['auto', *method_summaries()])}")
    from stochlayout.solving.user_calls import UserMethod

    function = REGISTERED[name] if name in REGISTERED else _loaded(name)
    return Method(UserMethod(name, function), frozenset(), "a user's method")


def _reserved() -> set[str]:
    return {"auto", "evaluate", "assess", *METHODS}  # a plan's `method` may be any of these


@cache
def _installed() -> dict[str, list["EntryPoint"]]:
    from importlib.metadata import entry_points

    found: dict[str, list[EntryPoint]] = {}
    for point in entry_points(group=ENTRY_POINTS):
        if point.name in _reserved():
            _log.warning("%s is left out, as %r is the name of a built-in method.", point.value, point.name)
        else:
            found.setdefault(point.name, []).append(point)
    return found


def _loaded(name: str) -> Callable[..., Any]:
    points = _installed()[name]
    if len(targets := sorted({point.value for point in points})) > 1:
        raise InputError(f"the method {name!r} is installed as {' and as '.join(targets)}. Uninstall one.")
    try:
        function = points[0].load()
    except Exception as error:
        raise InputError(
            f"the method {name!r} cannot be loaded from {targets[0]}: {type(error).__name__}: {error}. "
            "Mend or reinstall its package."
        ) from error
    return _callable(name, function)


def _callable(name: str, function: Any) -> Callable[..., Any]:
    try:
        inspect.signature(function).bind_partial("plant", "tree")
    except (TypeError, ValueError):
        raise InputError(
            f"the method {name!r} cannot be called as function(plant, tree, **options). Give such a function."
        ) from None
    return function
