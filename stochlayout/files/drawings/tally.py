"""What the reader of a drawing must be told: how things were taken, and what was left out."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from stochlayout.support.wording import counted


@dataclass
class Tally:
    """`left` has the shapes that were left out, by what they are and why."""

    said: dict[str, None] = field(default_factory=dict)
    left: dict[tuple[str, str], list[Any]] = field(default_factory=dict)

    def say(self, note: str) -> None:
        """Record a sentence, once."""
        self.said[note] = None

    def leave(self, why: str, noun: str, shapes: Sequence[Any]) -> None:
        """Record shapes that are left out."""
        if len(shapes):
            self.left.setdefault((noun, why), []).extend(shapes)

    @property
    def notes(self) -> list[str]:
        """Everything, in sentences."""
        left = [f"left out: {counted(len(own), noun)} {why}." for (noun, why), own in self.left.items()]
        return [*self.said, *left]
