"""What a run can measure. Each solve is done once, and only if a measure needs it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from stochlayout.analysis import relayout, values
from stochlayout.analysis.results import Figure
from stochlayout.analysis.robustness import bounds_of
from stochlayout.analysis.simulating import simulate
from stochlayout.analysis.trials import bill, saving
from stochlayout.files.plan_arrays import layouts_of
from stochlayout.model.floors.hall_keys import as_stated
from stochlayout.model.instance import Instance
from stochlayout.model.placement import random_layout
from stochlayout.model.plan import Cost, Plan
from stochlayout.model.plant.plant import Plant
from stochlayout.model.problem_data import ProblemData
from stochlayout.model.scenarios.greatest import greatest_demand
from stochlayout.model.scenarios.sampling import sample_tree
from stochlayout.model.scenarios.tree import Tree
from stochlayout.simulation.replay import replay
from stochlayout.solving.dispatch import solve_instance
from stochlayout.solving.entry import instance_of
from stochlayout.studies import variability
from stochlayout.studies.empty_trip import empty_trip
from stochlayout.studies.keys import SAMPLING_KEYS, Settings
from stochlayout.studies.kinds import kinds_of
from stochlayout.studies.out_of_sample import FreshTrial
from stochlayout.support.errors import StochlayoutError
from stochlayout.support.run import Run, run_of

Made = TypeVar("Made")

SIMULATED = ("wip", "flow_time", "waiting_per_unit", "loaded_utilization", "empty_utilization")
_PATHS = 40  # that are solved with foresight
_START_STREAM = 227


class Trial:
    """One plant on one tree, and what has been solved for it.

    Args:
        plant: The plant.
        settings: How it is sampled, solved and simulated.
        seed: Decides every random number.
        tree: Its demand, or None to sample it.

    Raises:
        InputError: The tree does not fit the plant.
    """

    def __init__(self, plant: Plant, settings: Settings, seed: int, tree: Tree | None = None) -> None:
        greatest = None
        if tree is None:
            sampling = {key: getattr(settings, key) for key in SAMPLING_KEYS}
            tree = sample_tree(plant, seed=seed, **sampling)
            if settings.demand_factor:
                greatest = settings.demand_factor * greatest_demand(plant, tree)
        instance = instance_of(plant, tree, None, seed)
        demand = tuple(settings.demand_factor * d for d in instance.demand)
        self.instance = replace(instance, demand=demand, greatest=greatest)
        self.plant, self.settings = plant, settings
        self._seed = seed
        self._made: dict[str, Any] = {}
        if settings.start != "today":
            self.plant = plant.replace(current_layout=self._start())
            data = ProblemData(self.plant)
            self.instance = replace(self.instance, data=data, current=data.current)

    def _start(self) -> dict[str, Any]:
        if self.settings.start == "first-period":
            first = self._solved(self.instance.alone(0), self.run).nodes[0]
            return as_stated(first.layout, first.placements)
        where = random_layout(data := self.instance.data, self.run.random(_START_STREAM))
        return as_stated(data.named(where), data.placed(where))

    def _solved(self, instance: Instance, run: Run) -> Plan:
        return solve_instance(instance, run, self.settings.method, **self.settings.options)

    @property
    def run(self) -> Run:
        """The terms of a solve that starts now, and so has the whole of the time limit."""
        return run_of(self._seed, self.settings.time_limit, self.settings.iterations, 1, None)

    def once(self, name: str, make: Callable[[], Made]) -> Made:
        """Do a piece of work only once.

        Args:
            name: What it is kept under.
            make: The function that does it.

        Returns:
            What `make` returned the first time that this name was asked for.
        """
        if name not in self._made:
            self._made[name] = make()
        return self._made[name]

    def plan(self, kind: str | None = None) -> Plan:
        """Solve, or recall the plan.

        Args:
            kind: The kind of layout. The default is the one that the run is set to.

        Returns:
            The plan.

        Raises:
            StochlayoutError: There is no such plan, or the method cannot make it.
        """
        kind = kind or self.settings.layout
        make = self._solved if kind == "dynamic" else kinds_of(self.settings.groups)[kind]
        return self.once(f"{kind} plan", partial(make, self.instance, self.run))

    def measure(self, name: str) -> Figure:
        """Take a measure.

        Args:
            name: A measure, or with `a/b` the ratio of two.

        Returns:
            The figure.

        Raises:
            StochlayoutError: A solve that it needs fails.
        """
        above, slash, below = name.partition("/")
        if not slash:
            return self.once(name, partial(MEASURES[name], self))
        one, other = self.measure(above), self.measure(below)
        if one.value is None or not other.value:
            return Figure(None, note=one.note or other.note or f"{below} is 0.")
        return Figure(one.value / other.value, estimate=one.estimate or other.estimate)


def _of_plan(plan: Plan, value: float) -> Figure:
    return Figure(value, estimate=not (plan.status == "optimal" or plan.details.get("best_static")))


def _term(name: str, trial: Trial) -> Figure:
    return _of_plan(trial.plan(), getattr(trial.plan().cost, name))


def _moves(trial: Trial) -> Figure:
    return _of_plan(trial.plan(), trial.plan().expected_moves)


def _lower_bound(trial: Trial) -> Figure:
    bound = trial.plan().lower_bound
    return Figure(bound, note="The method proves none." if bound is None else "")


def _kind(name: str, trial: Trial) -> Figure:
    try:
        return _of_plan(trial.plan(name), trial.plan(name).cost.total)
    except StochlayoutError as error:
        if name == "dynamic":
            raise
        return Figure(None, note=str(error))


def _bound(name: str, trial: Trial) -> Figure:
    bounds = trial.once("bounds", partial(bounds_of, trial.instance, trial.run))
    value, proven = getattr(bounds, name)
    if name in ("ub1", "ub2"):  # they always hold, but better solves could change them
        proven = bounds.robustness_gap.proven
    if name == "robustness_gap" and value and not saving(1 + value, 1):  # a proven bound keeps a margin
        value = 0.0
    return Figure(value, estimate=not proven, note="None was found." if value is None else "")


def _break_even(trial: Trial) -> Figure:
    known = [trial.plan("robust"), trial.plan("dynamic")]
    if trial.instance.current is not None and _kind("today", trial).value is not None:
        known.append(trial.plan("today"))
    return relayout.break_even(trial.instance, trial.run, known)[1]


def _empty_trip(trial: Trial) -> Figure:
    return _of_plan(trial.plan(), empty_trip(trial.instance, trial.plan()))


def _increasing_flow(trial: Trial) -> Figure:
    """Çelik, Efeoğlu and Süral's baseline: the first period alone, counted once for every period."""
    try:
        plan = solve_instance(trial.instance.alone(0), trial.run, "increasing-flow")
    except StochlayoutError as error:
        return Figure(None, note=str(error))
    return _of_plan(plan, plan.cost.loaded * float(trial.instance.period_weight.sum()))


def _best(trial: Trial) -> values.Best:
    plan = trial.plan("dynamic")
    layouts, proven = layouts_of(trial.instance.data, plan), plan.status == "optimal"
    return values.Best(layouts, bill(trial.instance, layouts, trial.run), 0.0, proven)


def _simulated(name: str, trial: Trial) -> Figure:
    count, seed = trial.settings.simulations, trial.run.seed
    own = simulate if trial.settings.demand_factor == 1 else replay  # fresh demand would lack the factor
    runs = partial(own, trial.plant, trial.plan(), replications=count, seed=seed, workers=1)
    return _of_plan(trial.plan(), getattr(trial.once("simulation", runs), name).mean)


def _fresh(way: Callable[[FreshTrial], Figure], trial: Trial) -> Figure:
    if trial.settings.demand_factor != 1:
        return Figure(None, note="Fresh demand would lack the `demand_factor`.")
    plan = trial.plan()  # whose failure is that of the run

    def solve(instance: Instance) -> Plan:
        return solve_instance(instance, trial.run, trial.settings.method, **trial.settings.options)

    try:
        fresh = partial(FreshTrial, trial.instance, plan, solve, trial.settings.paths, trial.run)
        return way(trial.once("fresh paths", fresh))
    except StochlayoutError as error:
        return Figure(None, note=str(error))


def _excess(dearer: str, cheaper: str, trial: Trial) -> Figure:
    one, other = trial.measure(dearer), trial.measure(cheaper)
    if one.value is None or other.value is None:
        return Figure(None, note=one.note or other.note)
    return Figure(one.value - other.value, estimate=one.estimate or other.estimate)


MEASURES: dict[str, Callable[[Trial], Figure]] = {
    "cost": partial(_term, "total"),
    **{name: partial(_term, name) for name in Cost().terms},
    "moves": _moves,
    "lower_bound": _lower_bound,
    "empty_trip": _empty_trip,
    "increasing_flow_loaded": _increasing_flow,
    **{name: partial(_simulated, name) for name in SIMULATED},
    **{f"{name}_cost": partial(_kind, name) for name in kinds_of()},
    **{name: partial(_bound, name) for name in ("robustness_gap", "lb1", "lb2", "ub1", "ub2")},
    "break_even_move_cost": _break_even,
    "vss": lambda trial: values.stochastic_solution(trial.instance, _best(trial), trial.run)[0],
    "evpi": lambda trial: values.perfect_information(trial.instance, _best(trial), _PATHS, trial.run),
    "fresh_cost": partial(_fresh, FreshTrial.planned),
    "fresh_fixed_cost": partial(_fresh, FreshTrial.fixed),
    "fresh_mean_cost": partial(_fresh, FreshTrial.mean),
    "fresh_replanned_cost": partial(_fresh, FreshTrial.replanned),
    "fresh_vss": partial(_excess, "fresh_mean_cost", "fresh_fixed_cost"),
    "value_of_adapting": partial(_excess, "fresh_fixed_cost", "fresh_cost"),
    "value_over_replanning": partial(_excess, "fresh_replanned_cost", "fresh_cost"),
    "mix_variability": lambda trial: Figure(variability.mix_variability(trial.instance)),
    "routing_variability": lambda trial: Figure(variability.routing_variability(trial.instance)),
}
