"""A user's function that can be sent to other processes, even if it is a lambda or lives in a notebook."""

import pickle
from collections.abc import Callable
from typing import Any

from stochlayout.support.errors import InputError


class Portable:
    """Calls `function`. `label` names it in messages."""

    def __init__(self, function: Callable[..., Any], label: str) -> None:
        self.function, self.label = function, label

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.function(*arguments, **keywords)

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        try:
            return _arrived, (cloudpickle.dumps(self.function), self.label)
        except (pickle.PicklingError, TypeError, ValueError) as error:
            raise InputError(
                f"{self.label} cannot be sent to other processes: {error}. Define it at the top of a module "
                "that they can import, or use one worker."
            ) from None


def _arrived(pickled: bytes, label: str) -> Portable:
    return Portable(pickle.loads(pickled), label)
