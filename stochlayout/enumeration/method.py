"""The method `enumerate`: list the layouts, and choose the relayouts by a shortest path."""

from dataclasses import replace
from typing import Literal

import numpy as np

from stochlayout.costs.operation import operate
from stochlayout.costs.price import OPTIMAL_GAP
from stochlayout.costs.running import FixedCosts, RoutedCosts
from stochlayout.costs.waiting import simulation_rounds
from stochlayout.enumeration.empty_costs import EmptyTravelCosts
from stochlayout.enumeration.equipped_costs import EquippedCosts
from stochlayout.enumeration.finalists import choose
from stochlayout.enumeration.listing import count_layouts, list_layouts
from stochlayout.enumeration.parameters import PARAMETERS
from stochlayout.enumeration.path_bounds import PathBounds
from stochlayout.enumeration.pruning import Pruned, best_of, prune
from stochlayout.lower_bounds.queueing import bounds_waiting
from stochlayout.model.flows import Routing
from stochlayout.model.instance import Instance, Proposal
from stochlayout.model.placement import starting_layouts
from stochlayout.support import limits
from stochlayout.support.arrays import Array, Floats, Ints
from stochlayout.support.errors import InputError
from stochlayout.support.parallel import share
from stochlayout.support.run import Run


def listable(instance: Instance, labellings: int = 1) -> bool:
    """Whether the layouts are few enough to list."""
    count = count_layouts(instance.data)
    cells = count * max(len(instance), instance.data.size, len(instance.data.geometry.names) // 4)
    return (
        cells <= limits.LISTED_CELLS
        and labellings <= PARAMETERS.most_labellings
        and count * labellings * len(instance) <= PARAMETERS.most_labelled
    )


def enumerate_layouts(
    instance: Instance, run: Run, *, routing: Literal["lp", "increasing-flow"] = "lp"
) -> Proposal:
    """With the increasing-flow rule, this is the pipeline of Çelik, Efeoğlu and Süral."""
    if routing == "lp":
        return _best_layouts(instance, run, None)
    if instance.data.equipment.traded:
        raise InputError("the increasing-flow rule cannot take machines to buy or sell. Leave out `routing`.")
    from stochlayout.programs.links import link_flows

    routings, details, notes = link_flows(instance, run.portion(PARAMETERS.linking_share), solver="highs")
    proposal = _best_layouts(instance, run, routings)
    return replace(proposal, details=proposal.details | details, notes=proposal.notes + notes)


def promising_layouts(instance: Instance, run: Run, count: int) -> list[Ints]:
    """For each node, so many listed layouts: those with the least bound on a plan that goes through them."""
    if not instance.data.geometry.fixed_distances:
        raise InputError("only the layouts of a floor with fixed locations can be listed.")
    start = starting_layouts(instance, run)
    running, listed = _running_costs(instance, run, None, start), list_layouts(instance.data)
    through = _through(instance, listed, _pruned(running, listed, run, start)[0])
    return [running.labelled(node, listed[best_of(values, count)]) for node, values in enumerate(through)]


def _running_costs(
    instance: Instance, run: Run, flows: list[list[Routing]] | None, start: Ints
) -> RoutedCosts:
    """The bounds and prices that suit these flows. Refuses a plant with too many layouts."""
    data = instance.data
    running: RoutedCosts
    if flows is not None or data.forced:
        running = FixedCosts(instance, flows or operate(instance, start, run).routings, start[0])
    else:
        kind = EmptyTravelCosts if data.plant.costs.empty or bounds_waiting(instance) else RoutedCosts
        running = EquippedCosts(instance, kind) if data.equipment.traded else kind(instance)
    if not listable(instance, running.labellings if isinstance(running, FixedCosts) else 1):
        raise InputError("this plant has too many layouts for 'enumerate' to list. Use the method 'search'.")
    return running


def _plain(running: RoutedCosts) -> RoutedCosts:
    """The costs with every copy on the floor."""
    return running.whole if isinstance(running, EquippedCosts) else running


def _best_layouts(instance: Instance, run: Run, flows: list[list[Routing]] | None) -> Proposal:
    """The best layouts for flows from the routing LP, or for given `flows` between numbered copies."""
    data, start = instance.data, starting_layouts(instance, run)
    running = _running_costs(instance, run, flows, start)
    listed = list_layouts(data)
    pruned, queued = _pruned(running, listed, run, start)
    details: dict[str, float] = {"layouts": len(listed), "priced": pruned.priced}
    through = None
    if queued:
        through, start = _through(instance, listed, queued), queued.layouts
        details["bound_with_waiting"] = float(max(queued.bound, *(values.min() for values in through)))
    if running.complete and pruned.closed:
        layouts = np.array([running.labelled(node, row[None])[0] for node, row in enumerate(pruned.layouts)])
        exhaustive = True
    else:
        layouts, exhaustive = _in_full(running, listed, pruned, through, start, run)
    notes: tuple[str, ...] = (
        () if exhaustive else ("The bounds did not close, so only the most promising layouts were priced.",)
    )
    if isinstance(plain := _plain(running), EmptyTravelCosts) and data.plant.costs.empty and not plain.exact:
        notes += (
            "The bound takes loaded and empty travel apart, as this plant's flows are too hard to prove.",
        )
    return Proposal(
        layouts,
        routings=flows,
        lower_bound=pruned.bound if flows is None or data.forced else None,
        exhaustive=exhaustive,
        details=details,
        notes=notes,
    )


def _pruned(running: RoutedCosts, listed: Array, run: Run, start: Ints) -> tuple[Pruned, Pruned | None]:
    """What pruning proves without waiting, and what with it, where that can be bounded."""
    instance, costs = running.instance, running.instance.data.plant.costs
    run = run if running.complete else run.portion(PARAMETERS.pruning_share)
    if not isinstance(_plain(running), EmptyTravelCosts):
        return prune(running, listed, run, start), None
    effort = PARAMETERS.gap_effort if costs.waiting else PARAMETERS.proof_effort
    if not (isinstance(running, EmptyTravelCosts) and bounds_waiting(instance)):
        return prune(running, listed, run, start, effort), None
    first = prune(running, listed, run.portion(PARAMETERS.travel_share), start, effort)
    return first, prune(running.with_waiting(), listed, run, start, effort, first.bounds)


def _through(instance: Instance, listed: Array, pruned: Pruned) -> list[Floats]:
    """For each node and listed layout, a bound on the plans that go through it."""
    every = [np.arange(len(listed))] * len(instance)
    return PathBounds(instance, listed).bounds(every, list(pruned.bounds), PARAMETERS.pairs)[0]


def _rough(shared: tuple[RoutedCosts, Run], task: tuple[int, Array]) -> Floats:
    return np.full(len(task[1]), 1e300) if shared[1].expired() else shared[0].rough(*task)


def _in_full(
    running: RoutedCosts, listed: Array, pruned: Pruned, through: list[Floats] | None, start: Ints, run: Run
) -> tuple[Ints, bool]:
    """Bring in the costs that pruning left out. Also says whether every plan was priced or ruled out."""
    instance, nodes = running.instance, range(len(running.instance))

    def finalists(rows: list[Ints], known: list[Ints]) -> list[Ints]:
        chosen = [np.vstack([listed[rows[node]], *(each[node] for each in known)]) for node in nodes]
        return [running.labelled(node, np.unique(chosen[node], axis=0)) for node in nodes]

    def decided(layouts: Ints) -> Ints:
        """Many finalists are compared on quick flows, so the winner must still beat `best` on exact ones."""
        exact = isinstance(plain := _plain(running), EmptyTravelCosts) and plain.exact
        return choose(running, finalists(none, [layouts, best]), run)[0] if exact else layouts

    none = [np.zeros(0, int)] * len(nodes)
    best, upper, _ = choose(running, finalists(none, [pruned.layouts, start]), run)
    if upper <= pruned.bound * (1 + OPTIMAL_GAP / 10):
        return best, True
    if run.expired():
        return best, False
    passes, scenarios = PathBounds(instance, listed), sum(map(len, instance.chances))
    through = through or _through(instance, listed, pruned)
    rows = [np.flatnonzero(values <= upper + 1e-9 * abs(upper)) for values in through]
    few = int(np.clip(PARAMETERS.close_routings // scenarios, *PARAMETERS.finalists))
    most = max(map(len, rows))
    if most <= few:
        trust = bool(instance.data.plant.costs.waiting) and most > simulation_rounds(instance)
        layouts, _, exhaustive = choose(running, finalists(rows, [best]), run, trust)
        return decided(layouts), exhaustive

    run.report("Weighing empty travel and waiting", best=upper)
    many = max(few, PARAMETERS.rough_routings // sum(map(len, RoutedCosts(instance).means.chances)))
    rows = [best_of(values, many) for values in through]
    parts = zip(*(np.array_split(listed[each], 16) for each in rows), strict=True)
    tasks = [task for each in parts for task in enumerate(each)]  # the best of every node come first
    rough = share(_rough, (running, run.portion(PARAMETERS.rough_share)), tasks, run.workers)
    through, path = passes.bounds(
        rows, [np.concatenate(rough[n :: len(nodes)]) for n in nodes], PARAMETERS.pairs
    )
    if run.remaining() < PARAMETERS.hurry_seconds:
        few = PARAMETERS.hurried_finalists
    rows = [rows[node][np.append(best_of(through[node], few), path[node])] for node in nodes]
    return decided(choose(running, finalists(rows, [best]), run)[0]), False
