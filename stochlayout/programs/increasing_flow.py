"""The method `increasing-flow`: choose the flows first, and then a place for each copy."""

from dataclasses import replace

from stochlayout.model.instance import Instance, Proposal
from stochlayout.programs.links import link_flows
from stochlayout.search.method import place
from stochlayout.support.run import Run


def increasing_flow(instance: Instance, run: Run, *, solver: str = "highs") -> Proposal:
    """Zhao and Wallace's heuristic. It proves nothing about the cost."""
    routings, details, notes = link_flows(instance, run.portion(0.6), solver=solver)
    proposal = place(instance, run, routings)
    return replace(
        proposal, lower_bound=None, details=proposal.details | details, notes=proposal.notes + notes
    )
