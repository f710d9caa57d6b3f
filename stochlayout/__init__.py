"""Facility layout under uncertain demand.

Each name is imported when it is first used, so that importing the package costs almost nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from stochlayout.analysis.assessing import assess as assess
    from stochlayout.analysis.case.making import business_case as business_case
    from stochlayout.analysis.case.results import BusinessCase as BusinessCase
    from stochlayout.analysis.comparing import compare as compare
    from stochlayout.analysis.relayouts import relayout_graph as relayout_graph
    from stochlayout.analysis.results import Assessment as Assessment
    from stochlayout.analysis.results import Comparison as Comparison
    from stochlayout.analysis.robustness import Bounds as Bounds
    from stochlayout.analysis.robustness import bounds as bounds
    from stochlayout.analysis.simulating import simulate as simulate
    from stochlayout.files import read_plan as read_plan
    from stochlayout.files import read_plant as read_plant
    from stochlayout.files import read_tree as read_tree
    from stochlayout.files import write_plan as write_plan
    from stochlayout.files import write_plant as write_plant
    from stochlayout.files import write_tree as write_tree
    from stochlayout.files.drawings.reading import drawing_layers as drawing_layers
    from stochlayout.files.drawings.reading import read_drawing as read_drawing
    from stochlayout.files.saved_layouts import read_layout as read_layout
    from stochlayout.model.plan import Plan as Plan
    from stochlayout.model.plant.plant import Plant as Plant
    from stochlayout.model.scenarios.sampling import sample_tree as sample_tree
    from stochlayout.model.scenarios.tree import Tree as Tree
    from stochlayout.report.layout_files import write_drawing as write_drawing
    from stochlayout.report.page import write_report as write_report
    from stochlayout.report.plots import plot_costs as plot_costs
    from stochlayout.report.plots import plot_distance_intensity as plot_distance_intensity
    from stochlayout.report.plots import plot_from_to as plot_from_to
    from stochlayout.report.plots import plot_layout as plot_layout
    from stochlayout.report.plots import plot_utilization as plot_utilization
    from stochlayout.report.workbook import write_plan_workbook as write_plan_workbook
    from stochlayout.simulation.results import Simulation as Simulation
    from stochlayout.solving.entry import evaluate as evaluate
    from stochlayout.solving.entry import solve as solve
    from stochlayout.solving.pyomo_model import build_model as build_model
    from stochlayout.solving.user_methods import register_method as register_method
    from stochlayout.studies.running import Study as Study
    from stochlayout.studies.running import run_study as run_study
    from stochlayout.support.errors import InfeasibleError as InfeasibleError
    from stochlayout.support.errors import InputError as InputError
    from stochlayout.support.errors import StochlayoutError as StochlayoutError
    from stochlayout.support.parallel import on_ranks as on_ranks
    from stochlayout.support.run import Progress as Progress

__version__ = "1.0.0"

# The public names, by module. A new one also gets a line above, for type checkers, and one in the manual.
_EXPORTS = {
    "analysis.assessing": ("assess",),
    "analysis.case.making": ("business_case",),
    "analysis.case.results": ("BusinessCase",),
    "analysis.comparing": ("compare",),
    "analysis.relayouts": ("relayout_graph",),
    "analysis.results": ("Assessment", "Comparison"),
    "analysis.robustness": ("Bounds", "bounds"),
    "support.errors": ("InfeasibleError", "InputError", "StochlayoutError"),
    "files": ("read_plan", "read_plant", "read_tree", "write_plan", "write_plant", "write_tree"),
    "files.saved_layouts": ("read_layout",),
    "support.parallel": ("on_ranks",),
    "model.plan": ("Plan",),
    "model.plant.plant": ("Plant",),
    "files.drawings.reading": ("drawing_layers", "read_drawing"),
    "report.layout_files": ("write_drawing",),
    "report.page": ("write_report",),
    "report.plots": (
        "plot_costs",
        "plot_distance_intensity",
        "plot_from_to",
        "plot_layout",
        "plot_utilization",
    ),
    "report.workbook": ("write_plan_workbook",),
    "support.run": ("Progress",),
    "model.scenarios.sampling": ("sample_tree",),
    "model.scenarios.tree": ("Tree",),
    "analysis.simulating": ("simulate",),
    "simulation.results": ("Simulation",),
    "solving.entry": ("evaluate", "solve"),
    "solving.pyomo_model": ("build_model",),
    "solving.user_methods": ("register_method",),
    "studies.running": ("Study", "run_study"),
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}

if not TYPE_CHECKING:  # which would otherwise accept any misspelt name
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
