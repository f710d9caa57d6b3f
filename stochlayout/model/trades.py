"""The machines that a node of a plan buys and sells."""

from typing import NamedTuple


class Purchase(NamedTuple):
    """One copy of `machine` is bought and put at `target`.

    Attributes:
        machine: The type of machine.
        target: The location that it takes.
    """

    machine: str
    target: str


class Sale(NamedTuple):
    """One copy of `machine` is sold from `origin`.

    Attributes:
        machine: The type of machine.
        origin: The location that it leaves, or None at the root of a plant without `current_layout`.
    """

    machine: str
    origin: str | None
