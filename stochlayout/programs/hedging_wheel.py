"""Run progressive hedging on ranks, as mpi-sppy's hub and spokes. Importing those needs mpi4py."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from stochlayout.programs import adapter
from stochlayout.programs.hedging_rounds import Findings, Hedging, Job, settings
from stochlayout.support.clock import now

_PHHub: Any = adapter.sppy("cylinders.hub").PHHub
_LagrangianSpoke: Any = adapter.sppy("cylinders.lagrangian_bounder").LagrangianOuterBound
_InnerSpoke: Any = adapter.sppy("cylinders.spoke").InnerBoundNonantSpoke

_NAP_SECONDS = 0.03  # mpi-sppy's spokes spin a core while they wait
_ANSWER_SECONDS = 0.002


def on_team(job: Job, team: Any) -> Findings:
    """One rank's part. Ranks are divided evenly among the cylinders, and subproblems among their ranks."""
    team.Barrier()  # importing took each rank its own time
    job = job._replace(run=replace(job.run, deadline=team.bcast(job.run.deadline - now()) + now()))
    with adapter.logging_kept():
        if job.cylinders == 1:
            hedging, made = Hedging(**settings(job), mpicomm=team), []
            hedging.ph_main()
        else:
            hub, *spokes = (
                {"spcomm_class": kind, "spcomm_kwargs": {}, "opt_class": Hedging, "opt_kwargs": settings(job)}
                for kind in (_Hub, Lagrangian, Plans)[: job.cylinders]
            )
            hub["hub_class"] = hub["spcomm_class"]
            for spoke in spokes:
                spoke["spoke_class"] = spoke["spcomm_class"]
            wheel = adapter.sppy("spin_the_wheel").WheelSpinner(hub, spokes)
            with _answering(team):
                wheel.run(team)
            hedging, made = wheel.spcomm.opt, [wheel.spcomm.strata_comm, wheel.spcomm.cylinder_comm]
    for each in made + [each for name, each in hedging.comms.items() if name != "ROOT"]:
        each.Free()  # mpi-sppy keeps them, and MPI has only so many
    found = team.allgather(hedging.findings())
    best = min(found, key=lambda each: each.cost)
    return replace(found[0], cost=best.cost, layouts=best.layouts, bound=max(each.bound for each in found))


@contextmanager
def _answering(team: Any) -> Iterator[None]:
    """MPICH serves a window only during a call, so a rank that reads one would spin through a whole solve."""
    mpi, done = adapter.sppy("MPI"), threading.Event()

    def answer() -> None:
        while mpi.Query_thread() == mpi.THREAD_MULTIPLE and not done.wait(_ANSWER_SECONDS):
            team.Iprobe()

    thread = threading.Thread(target=answer, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


class _Hub(_PHHub):
    """Exchanges weights, layouts and bounds with the spokes, and leaves the stopping to `Hedging`."""

    def setup_hub(self) -> None:
        """It would warn of a missing spoke."""

    def is_converged(self) -> bool:
        return False

    def finalize(self) -> None:
        """It would evaluate objectives whose variables may have no values."""


class Lagrangian(_LagrangianSpoke):
    """Bounds the cost with the hub's latest weights."""

    def do_while_waiting_for_new_Ws(self, **_: Any) -> None:
        time.sleep(_NAP_SECONDS)


class Plans(_InnerSpoke):
    """The incumbent spoke. It routes the hub's latest layouts directly, with no program to solve."""

    def main(self) -> None:
        hedging = self.opt
        while not self.got_kill_signal():
            if not self.update_nonants():
                time.sleep(_NAP_SECONDS)
                continue
            for variable, value in zip(hedging.layout_variables(), self.localnonants, strict=True):
                variable.value = round(value)
            hedging.make_plans()
            self.send_bound(hedging.incumbent.cost / hedging.job.structure.unit)

    def finalize(self) -> None:
        """The plan is gathered after the wheel has stopped."""
