"""A second opinion for the tests, on the plain dicts of the file formats. It imports no stochlayout."""

from oracle.audit import check
from oracle.brute import brute_force, regret_caps
from oracle.equipment import with_equipment
from oracle.features import FEATURES
from oracle.generate import SWITCHES, random_plant
from oracle.hall import in_a_hall
from oracle.named import NAMED, named_plant
from oracle.shop import SHOP_KEYS

__all__ = [
    "FEATURES",
    "NAMED",
    "SHOP_KEYS",
    "SWITCHES",
    "brute_force",
    "check",
    "in_a_hall",
    "named_plant",
    "random_plant",
    "regret_caps",
    "with_equipment",
]
