"""The table of the checks that each kind of floor brings."""

from stochlayout.model.plant.description import Description
from stochlayout.model.plant.floor_checks import BayChecks, FloorChecks
from stochlayout.model.plant.hall_checks import HallChecks

_CHECKS = {"bays": BayChecks, "hall": HallChecks}  # by the key of the floor; the others have fixed locations


def floor_checks(plant: Description) -> FloorChecks:
    """The checks of this plant's floor."""
    return _CHECKS.get(plant.floor.kind, FloorChecks)(plant)
