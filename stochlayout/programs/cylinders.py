"""The stochastic program as a model for mpi-sppy's own driver, which calls the functions here by name.

python -m mpisppy.generic_cylinders --module-name stochlayout.programs.cylinders --plant gearbox ...
"""

from typing import Any

from stochlayout.files import read_plant, read_tree
from stochlayout.model.features import features_of
from stochlayout.model.instance import Instance
from stochlayout.model.placement import starting_layouts
from stochlayout.model.problem_data import ProblemData
from stochlayout.model.scenarios.sampling import sample_tree
from stochlayout.programs import adapter
from stochlayout.programs.building import require_size
from stochlayout.programs.decomposition import cut, node_chances, node_names
from stochlayout.programs.model import build_subproblem
from stochlayout.programs.structure import ModelStructure
from stochlayout.routing.capacity import require_capacity
from stochlayout.support.arguments import whole_numbers
from stochlayout.support.errors import InputError, StochlayoutError
from stochlayout.support.parallel import launcher
from stochlayout.support.run import Run


def inparser_adder(cfg: Any) -> None:
    """Add the options that name the plant and its demand."""
    for name, domain, description in (
        ("plant", str, "a plant file, or the name of an example"),
        ("tree", str, "a tree file; without one, a tree is sampled with --seed"),
        ("demand_scenarios", int, "the scenarios in each node of a sampled tree"),
        ("branching", str, "where demand persists, the children of a node by period, such as 3,2"),
        ("pieces", int, "bundle demand scenarios into at most so many of mpi-sppy's scenarios"),
    ):
        cfg.add_to_config(name, description=description, domain=domain, default=None)


def get_mpisppy_helper_object(cfg: Any) -> "Scenarios":
    """What the driver uses in place of this module, once it has read its options."""
    try:
        return Scenarios(_instance(cfg), cfg.pieces)
    except StochlayoutError as error:  # every rank meets the same one
        raise SystemExit(0 if launcher.rank() else f"error: {error}") from None


def _instance(cfg: Any) -> Instance:
    if cfg.plant is None:
        raise InputError("there is no plant. Give --plant FILE.")
    if cfg.tree and (cfg.demand_scenarios or cfg.branching):
        flag = "--branching" if cfg.branching else "--demand-scenarios"
        raise InputError(f"a tree has its own scenarios. Give either --tree or {flag}.")
    if cfg.EF and launcher.size() > 1:
        raise InputError(
            "on several ranks, --EF would solve only a part of the scenarios. Start one process."
        )
    plant = read_plant(cfg.plant)
    if cfg.tree:
        tree = read_tree(cfg.tree)
    else:
        seed, branching = cfg.get("seed") or 0, whole_numbers("--branching", cfg.branching)
        tree = sample_tree(plant, scenarios=cfg.demand_scenarios, seed=seed, branching=branching)
    instance = Instance.build(ProblemData(plant), tree)
    if features_of(instance) - {"sites", "periods", "choice"}:
        raise InputError(
            "this model cannot take a plant with bays, production planning or rules. Use the method 'milp'."
        )
    return instance


class Scenarios:
    """The subproblems of an instance under mpi-sppy's names, with their costs in the plant's money."""

    def __init__(self, instance: Instance, most: int | None = None) -> None:
        self._start = starting_layouts(instance, Run())
        require_capacity(instance)
        self._structure = ModelStructure(instance)
        require_size("hedging", self._structure.variables() / launcher.size())
        self._subproblems = cut(self._structure, standalone=True, most=most)
        self._chances = node_chances(self._subproblems)

    def kw_creator(self, cfg: Any) -> dict[str, Any]:
        """`scenario_creator` needs nothing more."""
        return {}

    def scenario_names_creator(self, count: int | None, start: int | None = None) -> list[str]:
        """The names of so many scenarios, or of all."""
        return [f"scen{number}" for number in range(len(self._subproblems))][start:][:count]

    def scenario_creator(self, name: str) -> adapter.Model:
        """The Pyomo model of one scenario."""
        model = build_subproblem(
            self._structure, self._subproblems[int(name.removeprefix("scen"))], self._start, Run()
        )
        model.cost.expr *= self._structure.unit
        adapter.set_chances(model, self._chances)
        return model

    def scenario_denouement(self, rank: int, name: str, scenario: adapter.Model) -> None:
        """There is nothing to add to the driver's report."""

    def ef_dict_callback(self, arguments: dict[str, Any], cfg: Any) -> None:
        """The driver knows only trees that branch evenly."""
        arguments["all_nodenames"] = node_names(self._subproblems)

    def hub_and_spoke_dict_callback(
        self, hub: dict[str, Any], spokes: list[dict[str, Any]], cfg: Any
    ) -> None:
        """The same for the hub and the spokes."""
        for each in (hub, *spokes):
            self.ef_dict_callback(each["opt_kwargs"], cfg)
