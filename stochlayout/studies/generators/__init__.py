"""Random plants, as the papers make them. A new family is a subclass of `Generator` and a row here."""

from stochlayout.studies.generators.base import Generator
from stochlayout.studies.generators.celik import Celik
from stochlayout.studies.generators.invest import Invest
from stochlayout.studies.generators.lahmar import Lahmar, Mix, MixedSample, RouteOverlap, Variety
from stochlayout.studies.generators.ozen import Ozen
from stochlayout.studies.generators.spread import Spread

GENERATORS: dict[str, type[Generator]] = {
    "celik": Celik,
    "invest": Invest,
    "lahmar": Lahmar,
    "lahmar-mix": Mix,
    "lahmar-routing": RouteOverlap,
    "lahmar-sample": MixedSample,
    "lahmar-variety": Variety,
    "ozen": Ozen,
    "spread": Spread,
}
