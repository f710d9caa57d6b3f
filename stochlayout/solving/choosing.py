"""Pick the method that will run, and check its options."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from stochlayout.enumeration.listing import count_layouts
from stochlayout.model.features import describe, features_of, nonconvex_in_a_hall
from stochlayout.model.instance import Instance, Proposal
from stochlayout.solving.methods import METHODS
from stochlayout.support.errors import InputError, suggest

_AUTO_LAYOUTS = 500_000  # `auto` lists up to so many layouts, and ten times as many over all nodes


def choose(instance: Instance, method: str) -> tuple[str, tuple[str, ...]]:
    """Pick the method that will run.

    Args:
        instance: The plant on its tree.
        method: The name that the user gave, or `auto`.

    Returns:
        The name of the method, and the note that says why `auto` picked it.

    Raises:
        InputError: The method does not honour a feature of the plant.
    """
    if method != "auto" and method not in METHODS:
        return method, ()  # a user's method gives only layouts, and pricing enforces whatever it ignores
    needed = features_of(instance)
    lacking = {name: needed - each.honours for name, each in METHODS.items()}
    in_part = [name for name, each in METHODS.items() if each.in_a_hall and "hall" in needed]
    lacking |= {name: (needed | nonconvex_in_a_hall(instance)) - METHODS[name].in_a_hall for name in in_part}
    able = [name for name, features in lacking.items() if not features]
    if not able:
        raise InputError(f"no method can take a plant with {describe(lacking['search'])}.")
    if method == "auto":
        count = count_layouts(instance.data) if "enumerate" in able else np.inf
        if count <= _AUTO_LAYOUTS and count * len(instance) <= 10 * _AUTO_LAYOUTS:
            return "enumerate", (f"auto picked enumerate: a period has at most {count:,} layouts.",)
        why = "there are too many layouts to list" if "enumerate" in able else "it honours all of this plant"
        return "search", (f"auto picked search: {why}.",)
    if method not in able:
        what = f"a {'hall' if method in in_part else 'plant'} with {describe(lacking[method])}"
        raise InputError(f"the method {method!r} cannot take {what}. Use {' or '.join(able[:3])} instead.")
    return method, ()


def checked_options(
    method: str, function: Callable[..., Proposal], options: dict[str, Any]
) -> dict[str, Any]:
    """Check a method's options against its signature.

    Args:
        method: The name of the method, for messages.
        function: The function that runs it.
        options: The options, which may come as text from the command line.

    Returns:
        The options as the signature wants them. A user's method checks its own.

    Raises:
        InputError: An option is unknown, or has a value of the wrong kind.
    """
    from pydantic import TypeAdapter, ValidationError

    parameters = inspect.signature(function).parameters.values()
    if any(each.kind == each.VAR_KEYWORD for each in parameters):
        return options
    known = {each.name: each.annotation for each in parameters if each.kind == each.KEYWORD_ONLY}
    checked = {}
    for name, value in options.items():
        if (key := name.replace("-", "_")) not in known:
            raise InputError(f"the method {method!r} has no option {name!r}. {suggest(name, known)}")
        try:
            checked[key] = TypeAdapter(known[key]).validate_python(value)
        except ValidationError as error:
            raise InputError(f"the option {name!r} is {value!r}. {error.errors()[0]['msg']}.") from None
    return checked
