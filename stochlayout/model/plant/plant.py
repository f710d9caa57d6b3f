"""The plant."""

from collections.abc import Mapping
from typing import Any

from stochlayout.model.plant.checks import problems_of
from stochlayout.model.plant.description import Description
from stochlayout.model.plant.unknown_names import further_problems
from stochlayout.support.errors import Problem


class Plant(Description):
    """A validated, frozen plant. Its arguments are the keys of the plant file."""

    def to_dict(self) -> dict[str, Any]:
        return {"format": self.format} | super().to_dict()

    def _problems(self) -> list[Problem]:
        return problems_of(self)

    @classmethod
    def _further_problems(cls, data: Mapping[str, Any], found: list[Problem]) -> list[Problem]:
        return further_problems(data, found)
