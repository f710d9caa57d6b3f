"""mpi-sppy's progressive hedging, with solves that keep the time limit and never lose their layouts."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from stochlayout.programs import adapter
from stochlayout.programs.building import BUILDING_SHARE, OutOfTimeError
from stochlayout.programs.decomposition import ScenarioModel, TreeStage, node_chances, node_names
from stochlayout.programs.hedging_plans import incumbent_of
from stochlayout.programs.layout import read_layout
from stochlayout.programs.model import build_subproblem
from stochlayout.programs.parameters import HEDGING
from stochlayout.programs.structure import ModelStructure
from stochlayout.support import parallel
from stochlayout.support.arrays import Ints
from stochlayout.support.clock import now
from stochlayout.support.parallel.portable import Portable
from stochlayout.support.run import Run

_PH: Any = adapter.sppy("opt.ph").PH

_AGREED = 1e-9


class Job(NamedTuple):
    """What every rank is told. `rho` is in the program's unit of money."""

    whole: ModelStructure  # on which plans are priced
    structure: ModelStructure  # of the subproblems, in which like scenarios may be merged
    subproblems: list[ScenarioModel]
    start: Ints
    run: Run
    gap: float
    rho: float
    rounds: int
    solver: str
    cylinders: int  # the hub, then the Lagrangian spoke, then the incumbent spoke
    extension: Portable | None = None  # its cost may be negative, so no bound is sought under one


@dataclass
class Findings:
    """The best plan, the best bound and how hedging ended."""

    cost: float
    layouts: Ints
    bound: float = 0.0
    rounds: int = 0
    agreed: bool = False

    def closed(self, gap: float) -> bool:
        """Whether the bound is within this share of the cost."""
        return self.cost - self.bound <= (gap + 1e-9) * self.cost


def settings(job: Job) -> dict[str, Any]:
    """The arguments of `Hedging`, but for its communicator."""
    options = {
        "solver_name": job.solver,
        "PHIterLimit": job.rounds,
        "defaultPHrho": job.rho,
        "convthresh": 0,  # `_Converger` decides
        "linearize_binary_proximal_terms": True,
        "verbose": False,
        "display_progress": False,
    }
    names = [f"scen{number}" for number in range(len(job.subproblems))]
    return {"job": job, "options": options, "all_scenario_names": names}


class Hedging(_PH):
    """One rank's share of the subproblems, in the hub or in a spoke. Methods in capitals are mpi-sppy's."""

    def __init__(self, job: Job, **arguments: Any) -> None:
        self.job, self.solving = job, job.run.portion(HEDGING.solving_share)
        self.incumbent = incumbent_of(job.whole, job.start, job.run, job.extension, job.solver)
        self.bound, self.rounds, self.agreed = 0.0, 0, False
        self._round_seconds = HEDGING.round_share * job.run.remaining()
        self._least_seconds = HEDGING.least_seconds
        self._building, self._chances = job.run.portion(BUILDING_SHARE), node_chances(job.subproblems)
        self._unbuilt: set[str] = set()
        self._unfinished: set[str] = set()  # whose last solve stopped early
        super().__init__(
            scenario_creator=self._build,
            all_nodenames=node_names(job.subproblems),
            ph_converger=_Converger,
            **arguments,
        )

    def findings(self) -> Findings:
        """What this rank knows."""
        return Findings(self.incumbent.cost, self.incumbent.layouts, self.bound, self.rounds, self.agreed)

    def ph_main(self, **_: Any) -> None:
        """All rounds, and what the last one adds to the plan and the bound."""
        super().ph_main(finalize=False)
        self.make_plans()
        if self.rounds and not self.settled():
            self.tighten()

    def settled(self) -> bool:
        """Whether the time is up or the gap is closed, by the figures of any rank or spoke."""
        known, unit = self.findings(), self.job.structure.unit
        if self.spcomm:
            known.cost = min(known.cost, self.spcomm.BestInnerBound * unit)
            known.bound = max(known.bound, self.spcomm.BestOuterBound * unit)
        bounded = self.job.extension is None
        self.job.run.offer(known.layouts)
        self.job.run.report(
            f"Hedging, round {self.rounds}" + f", bound {known.bound:,.6g}" * bounded, best=known.cost
        )
        return self.allreduce_or(self.solving.expired() or (bounded and known.closed(self.job.gap)))

    def agreement(self) -> bool:
        """Whether the subproblems chose the same layouts. One that stopped early may just hold its start."""
        if self.conv >= _AGREED:
            return False
        if not self.allreduce_or(bool(self._unfinished)):
            return True
        self._round_seconds *= 2  # or else the next round would end where this one did
        return False

    def idle(self) -> bool:
        """Whether there was no time to build any subproblem."""
        return not self.allreduce_or(len(self._unbuilt) < len(self.local_scenarios))

    def make_plans(self) -> None:
        """Offer the layouts that the subproblems hold. The ranks divide the descents among them."""
        structure, run, team = self.job.structure, self.job.run, self.mpicomm
        mine = [
            {node: read_layout(block, structure) for node, block in model.node.items()}
            for model in self.local_scenarios.values()
        ]
        starts = self.incumbent.starts([each for some in team.allgather(mine) for each in some], run)
        numbers = range(self.cylinder_rank, len(starts), self.n_proc)
        # Descents in the hub take their time from the rounds.
        if self.job.cylinders < 3 and not self.solving.expired():
            run = run.portion(HEDGING.descent_share)
        ends = team.allgather({number: self.incumbent.descend(starts[number], run) for number in numbers})
        plans = {number: plan for some in ends for number, plan in some.items()}
        self.incumbent.recombine([plans[number] for number in sorted(plans)])

    def tighten(self) -> None:
        """The Lagrangian bound at the present weights: the subproblems without the proximal term."""
        if self.job.extension:
            return
        held = [(each, each.value) for each in self.layout_variables()]
        self._disable_prox()
        self.solve_loop()
        self._reenable_prox()
        self.Ebound()
        self.make_plans()
        for variable, value in held:
            variable.value = value

    def layout_variables(self) -> list[Any]:
        """Those of this rank's subproblems, in the order in which the hub sends them."""
        return [
            x for model in self.local_scenarios.values() for x in model._mpisppy_data.nonant_indices.values()
        ]

    def Compute_Xbar(self, verbose: bool = False) -> None:
        """The mean layouts, without the last digits, which depend on the number of ranks."""
        super().Compute_Xbar(verbose)
        for model in self.local_scenarios.values():
            for mean in model._mpisppy_model.xbars.values():
                mean.value = round(mean.value, 12)

    def Ebound(self, verbose: bool = False) -> float:
        """Only called after solves without the proximal term. The weights sum to 0, so the bound holds."""
        bound = float(super().Ebound(verbose))
        self.bound = max(self.bound, bound * self.job.structure.unit)
        return bound

    def solve_loop(self, **_: Any) -> None:
        """Solve each subproblem in its share of the round. mpi-sppy takes a time-out for infeasibility."""
        names = list(self.local_scenarios)
        workers = self.job.run.workers if self.job.solver == "highs" else 1
        tasks = [(name, parallel.width(workers) / (len(names) - done)) for done, name in enumerate(names)]
        parallel.share(self._solve, now() + self._round_seconds, tasks, workers)

    def _solve(self, round_ends: float, task: tuple[str, float]) -> None:
        (name, share), job, solving = task, self.job, self.solving
        model = self.local_scenarios[name]
        data = model._mpisppy_data
        # No cost is negative, so the weights alone give a bound.
        data.outer_bound = sum(min(weight.value, 0) for weight in model._mpisppy_model.W.values())
        self._unfinished.add(name)
        while name not in self._unbuilt and not solving.expired():
            seconds = max(min(share, 1) * (round_ends - now()), self._least_seconds)
            run = replace(solving, deadline=min(solving.deadline, now() + seconds), progress=None)
            outcome = adapter.minimise(
                model, run, "", solver=job.solver, gap=job.gap / 2, **adapter.FROM_A_GOOD_START
            )
            if outcome.closed:
                self._unfinished.discard(name)
            if outcome.bound is not None and outcome.bound > data.outer_bound:
                data.outer_bound = outcome.bound
                break
            if outcome.closed or not run.expired():
                break
            self._least_seconds = 2 * seconds  # too short to learn anything; rather have fewer rounds
        for variable in data.nonant_indices.values():
            variable.value = round(variable.value)
        data.solution_available = True  # the last layouts, if no others were found

    def _create_solvers(self) -> None:
        """The adapter makes one for each solve."""
        for model in self.local_scenarios.values():
            model._solver_plugin = None

    def _check_prox_solver_capability(self) -> None:
        """The proximal term is linear, as the layouts are binary."""

    def _build(self, name: str) -> adapter.Model:
        job = self.job
        subproblem = job.subproblems[int(name.removeprefix("scen"))]
        try:
            model = build_subproblem(job.structure, subproblem, job.start, self._building, job.extension)
        except OutOfTimeError:  # the other ranks wait for this subproblem, so its bare layouts stand in
            bare = ScenarioModel(
                subproblem.probability, [TreeStage(each.node, each.name) for each in subproblem.stages]
            )
            model = build_subproblem(job.structure, bare, job.start, Run())
            self._unbuilt.add(name)
        adapter.set_chances(model, self._chances)
        return model


class _Converger:
    """mpi-sppy asks it before each round, once the weights are new. It stands in for missing spokes."""

    def __init__(self, hedging: Hedging) -> None:
        self.hedging = hedging

    def is_converged(self) -> bool:
        hedging = self.hedging
        hedging.agreed = hedging.agreement()
        if hedging.job.cylinders < 3:
            hedging.make_plans()
        if hedging.agreed or hedging.idle() or hedging.settled():
            return True
        if hedging.job.cylinders < 2 and hedging.rounds % HEDGING.bound_every == HEDGING.bound_every - 1:
            hedging.tighten()
            if hedging.settled():
                return True
        hedging.rounds += 1
        return False
