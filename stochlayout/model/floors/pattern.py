"""Floors whose locations follow from a few figures."""

from stochlayout.model.plant.fields import Model


class Pattern(Model):
    """The keys of one kind of floor, and the locations that they make."""

    def points(self) -> dict[str, tuple[float, float]]:
        """The name and the centre of each location."""
        raise NotImplementedError
