"""The base of every validated object, and the kinds of value they hold."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic_core import PydanticOmit

from stochlayout.model.plant.messages import explain, locate
from stochlayout.support import limits
from stochlayout.support.errors import InputError, Problem

Value = TypeVar("Value")


def _no_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"{value} is not a number. Write a figure.")
    return value


_NUMERIC = BeforeValidator(_no_truth_value)
Entry = Annotated[float, Field(ge=0, le=limits.MAGNITUDE)]
Matrix = tuple[Annotated[tuple[Entry, ...], Field(fail_fast=True)], ...]  # one fault for each row
Number = Annotated[float, Field(ge=-limits.MAGNITUDE, le=limits.MAGNITUDE), _NUMERIC]
Amount = Annotated[Entry, _NUMERIC]
Positive = Annotated[float, Field(gt=0, le=limits.MAGNITUDE), _NUMERIC]
Share = Annotated[float, Field(ge=0, le=1), _NUMERIC]
Count = Annotated[int, Field(ge=1, le=int(limits.MAGNITUDE)), _NUMERIC]
Whole = Annotated[int, Field(ge=0, le=int(limits.MAGNITUDE)), _NUMERIC]
Name = Annotated[str, Field(min_length=1, max_length=limits.NAME_LENGTH)]


def plain_or_keyed(value: Any) -> str:
    """The tag of a value that is either a plain one or a set of keys."""
    return "<keyed>" if isinstance(value, dict | BaseModel) else "<plain>"


def is_list(value: Any) -> bool:
    """Whether the value is a list, a tuple or an array."""
    return isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0


# One value for all periods, or a list with one for each. Tags in angle brackets stay out of messages.
ByPeriod = Annotated[
    Annotated[Value, Tag("<all>")] | Annotated[tuple[Value, ...], Tag("<each>")],
    Discriminator(lambda value: "<each>" if is_list(value) else "<all>"),
]


def in_period(value: Value | tuple[Value, ...], period: int) -> Value:
    """The value of a by-period field in a period, counted from 1."""
    return value[period - 1] if isinstance(value, tuple) else value


if TYPE_CHECKING:
    _Validating = type
else:

    class _Validating(type(BaseModel)):
        def __call__(cls, **data: Any) -> Any:
            return cls.from_dict(data)


class Model(BaseModel, metaclass=_Validating):
    """Frozen, closed to unknown keys, and raising `InputError` when it is built wrongly."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
    )

    @model_validator(mode="wrap")
    @classmethod
    def _until_enough(cls, data: Any, validate: Any, info: ValidationInfo) -> Any:
        """Pass over what comes after plenty of faults, since millions of them would fill the memory."""
        tally = info.context or {"faults": 0}
        if (before := tally["faults"]) > limits.CHECKED_PROBLEMS:
            raise PydanticOmit
        try:
            return validate(data)
        except ValidationError as error:
            tally["faults"] = before + error.error_count()
            raise

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Check plain data, as it stands in a file, and build from it.

        Args:
            data: The keys of the file, with their values.

        Returns:
            The checked, frozen object.

        Raises:
            InputError: The data has faults. All of them are listed.
        """
        try:
            built = cls.model_validate(data, context={"faults": 0})
        except ValidationError as error:
            problems = explain(error, cls)
            if len(problems) <= limits.CHECKED_PROBLEMS:
                problems += cls._further_problems(data, problems)
        else:
            problems = built._problems()
        if problems:
            raise InputError(locate(problem, data) for problem in problems)
        return built

    def to_dict(self) -> dict[str, Any]:
        """Give the contents as plain data, as they stand in a file.

        Returns:
            A dict without the keys that hold their default.
        """
        objects: list[Any] = []
        data = self.model_dump(mode="json", exclude_defaults=True, by_alias=True, context=objects)
        return _restored(data, objects) if objects else data

    def replace(self, **changes: Any) -> Self:
        """Make a copy with other values under some keys.

        Args:
            **changes: The keys to change, with their new values.

        Returns:
            The checked, frozen copy.

        Raises:
            InputError: The copy would have faults.
        """
        return self.from_dict(self.to_dict() | changes)

    def _problems(self) -> list[Problem]:
        """Faults between fields that are each sound on their own."""
        return []

    @classmethod
    def _further_problems(cls, data: Mapping[str, Any], found: list[Problem]) -> list[Problem]:
        """Faults between fields that can be seen though some fields are `found` unsound."""
        return []


def set_aside(value: Any, objects: list[Any]) -> dict[str, int]:
    """For a serializer: a stand-in for an object that JSON cannot hold, which `to_dict` then puts back."""
    objects.append(value)
    return {"": len(objects) - 1}  # no name is empty


def _restored(data: Any, objects: list[Any]) -> Any:
    if isinstance(data, dict):
        return (
            objects[data[""]] if "" in data else {key: _restored(each, objects) for key, each in data.items()}
        )
    return [_restored(each, objects) for each in data] if isinstance(data, list) else data


def changed(model: Any, **changes: Any) -> Any:
    """A copy of a part of a plant, with changes that need no check."""
    return model.model_copy(update=changes)
