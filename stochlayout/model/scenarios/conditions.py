"""Conditions on a period's demand, which decide the branch that a plan takes next."""

from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from stochlayout.model.plant.description import Description
from stochlayout.model.plant.families import families_of
from stochlayout.model.plant.fields import Model, Name
from stochlayout.support.arrays import Bools, Floats, Ints
from stochlayout.support.errors import InputError, suggest


class Condition(Model):
    """A range for the total demand of some products: of `products`, of a `family`, or with neither of all.

    Attributes:
        products: The products whose demand is added up.
        family: The family whose demand is added up.
        above: The total is more than this, or None.
        up_to: The total is at most this, or None.
    """

    products: tuple[Name, ...] = ()
    family: Name | None = None
    above: float | None = None
    up_to: float | None = None

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if self.products and self.family is not None:
            raise ValueError("give `products` or `family`, but not both.")
        if self.above is None and self.up_to is None:
            raise ValueError("give `above`, `up_to` or both.")
        return self


class Arrival(NamedTuple):
    """How a node is reached from its parent. The fields are keys of a node, in a tree and in a plan.

    Attributes:
        after: The positions of the parent's scenarios that lead to it, or None for any.
        when: The conditions on the parent's demand that lead to it, or None if none are known.
        outcomes: How each event of its period turns out.
    """

    after: tuple[int, ...] | None
    when: tuple[Condition, ...] | None
    outcomes: dict[str, str]

    @classmethod
    def of(cls, node: Any) -> Self:
        """Read the keys of a node.

        Args:
            node: A node of a tree or of a plan.

        Returns:
            How it is reached.
        """
        return cls(node.after, node.when, node.outcomes)

    def to_dict(self) -> dict[str, Any]:
        """Give the keys as they stand in a file.

        Returns:
            Plain data, without the keys that hold their default.
        """
        keys: dict[str, Any] = {} if self.after is None else {"after": list(self.after)}
        if self.when is not None:
            keys["when"] = [condition.to_dict() for condition in self.when]
        return keys | ({"outcomes": dict(self.outcomes)} if self.outcomes else {})


class DemandTotals:
    """Reads conditions against rows of a plant's demand.

    Args:
        plant: The plant.
    """

    def __init__(self, plant: Description) -> None:
        self._columns = {product.name: number for number, product in enumerate(plant.products)}
        self._families = families_of(plant)

    def members(self, condition: Condition) -> Ints:
        """Find the products of a condition.

        Args:
            condition: The condition.

        Returns:
            Their numbers.

        Raises:
            InputError: It names a product or a family that the plant lacks.
        """
        if condition.family is not None:
            _require(condition.family, self._families, "family")
            return np.array(self._families[condition.family])
        for name in condition.products:
            _require(name, self._columns, "product")
        return np.array([self._columns[name] for name in condition.products or self._columns], np.int64)

    def meet(self, conditions: tuple[Condition, ...], demand: Floats) -> Bools:
        """Test rows of demand.

        Args:
            conditions: The conditions.
            demand: Rows of demand, with a column for each product.

        Returns:
            For each row, whether it meets them all.

        Raises:
            InputError: A condition names a product or a family that the plant lacks.
        """
        met = np.ones(len(demand), bool)
        for condition in conditions:
            total = demand[:, self.members(condition)].sum(axis=1)
            if condition.above is not None:
                met &= total > condition.above
            if condition.up_to is not None:
                met &= total <= condition.up_to
        return met


def _require(name: str, known: dict[str, Any], noun: str) -> None:
    if name not in known:
        raise InputError(
            f"a branch depends on the demand for {name!r}, which is not a {noun} of the plant. "
            f"{suggest(name, known)}"
        )
