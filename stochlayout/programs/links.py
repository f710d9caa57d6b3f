"""Zhao and Wallace's increasing flows: route the work over as few links between copies as can be."""

from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochlayout.model.features import describe, features_of
from stochlayout.model.flows import Routing
from stochlayout.model.instance import Instance
from stochlayout.programs import adapter
from stochlayout.programs.bands import Band, Paths, cut_bands, fill, plain_paths, trace_paths
from stochlayout.programs.building import BUILDING_SHARE, OutOfTimeError, linear, require_size
from stochlayout.programs.link_model import Link, add_bands, link, possible_links, scatter
from stochlayout.programs.peaks import find_peaks, made_units, raise_peaks
from stochlayout.routing.capacity import require_capacity
from stochlayout.support.errors import InputError
from stochlayout.support.run import Run
from stochlayout.support.wording import listed

_BANDS = 8  # for each product; demand levels within a band share its paths
_BRANCHES = 2_000  # of each search, so that it ends without a time limit too
_WHY_SAMPLED = ("that demand has no upper limit", "the greatest possible demand does not fit the capacity")


def link_flows(
    instance: Instance, run: Run, *, solver: str = "highs"
) -> tuple[list[list[Routing]], dict[str, Any], tuple[str, ...]]:
    """Flows over copies for each node and scenario, which hold under any layout, with details and notes.

    `links_proven` says whether the solver proved that no fewer links can carry the peaks of any node.
    """
    if lacking := features_of(instance) & {"components", "overtime_cost"}:
        raise InputError(
            f"the increasing-flow rule cannot take a plant with {describe(lacking)}. Route by the LP."
        )
    adapter.require_solver(solver)
    require_capacity(instance)
    routings, counts, proven = [], {}, True
    sampled = np.zeros((2, len(instance.data.product_names)), bool)
    for node, name in enumerate(instance.names):
        network = _NodeLinks(instance, node)
        turn = run.portion(1 / (len(instance) - node))
        # Flows below a peak can be scaled down from it, so the peaks alone decide the number of links.
        proven &= network.improve(turn.portion(0.6), solver, gather=False)
        network.improve(turn, solver, gather=True)
        routings.append(network.routings())
        counts[name] = len(network.links())
        sampled |= network.sampled
    details: dict[str, Any] = {"links": max(counts.values()), "links_proven": proven}
    details["peaks"] = "tree" if instance.greatest is None else "sampled" if sampled.any() else "possible"
    notes = [] if proven else ["The solver stopped before it had proved the fewest links."]
    for products, why in zip(sampled, _WHY_SAMPLED, strict=True):
        if names := [repr(instance.data.product_names[each]) for each in np.flatnonzero(products)]:
            shown = listed(names if len(names) <= 4 else [*names[:3], f"{len(names) - 3} more"])
            notes.append(f"The links are chosen for the greatest sampled demand of {shown}, as {why}.")
    return routings, details | ({"links_by_node": counts} if len(instance) > 1 else {}), tuple(notes)


class _NodeLinks:
    """The best flows so far for one node: for each peak, its bands and their paths."""

    def __init__(self, instance: Instance, node: int) -> None:
        self.data = data = instance.data
        self.demand, self.chances = instance.demand[node], instance.chances[node]
        self.capacity = data.capacity[instance.period[node]]
        self.made = made_units(instance, node)
        self.peaks, *self.sampled = raise_peaks(instance, node, find_peaks(instance, node, self.made))
        self.bands = [cut_bands(peak, self.made, self.chances, _BANDS) for peak in self.peaks]
        widths = [[len(step) for step in data.options_of(p)] for p in range(len(data.product_names))]
        arcs = [sum(a * b for a, b in pairwise([1, *row])) for row in widths]
        require_size("increasing-flow", sum(arcs[band.product] for bands in self.bands for band in bands))
        self.charted = {
            link(a, b) for a, b in np.argwhere(data.chart(instance.period[node])).tolist() if a != b
        }
        products = {band.product for bands in self.bands for band in bands}
        self.possible = sorted(possible_links(data, list(products)) | self.charted)
        self.flows: list[list[tuple[Band, Paths]]] = [
            [
                (band, plain_paths(data, peak, band.product))
                for band in cut_bands(peak, self.made, self.chances, 1)
            ]
            for peak in self.peaks
        ]

    def links(self) -> set[Link]:
        """The links in use."""
        paths = {path for bands in self.flows for _, paths in bands for _, path in paths}
        return self.charted | {link(a, b) for path in paths for a, b in pairwise(path) if a != b}

    def routings(self) -> list[Routing]:
        """The flows of each scenario."""
        bands = {s: flows for peak, flows in zip(self.peaks, self.flows, strict=True) for s in peak.scenarios}
        return [fill(self.data, bands.get(s, []), self.made[s], units) for s, units in enumerate(self.demand)]

    def improve(self, run: Run, solver: str, *, gather: bool) -> bool:
        """Look for fewer links or, with `gather`, for more gathered flows on as many. True if proven best."""
        if not self.peaks or not self.possible:
            return True
        bands = self.bands if gather else [[band for band, _ in flows] for flows in self.flows]
        used, building, arcs = self.links(), run.portion(BUILDING_SHARE), []
        handling = np.maximum.reduceat(self.data.handling, self.data.routes.first_step[:-1])
        volume = sum(band.expected * handling[band.product] for each in bands for band in each)

        def scenario(number: int) -> adapter.Model:
            model = pyo.ConcreteModel()
            model.link = pyo.Var(
                self.possible, within=pyo.Binary, initialize=lambda _, *pair: int(pair in used)
            )
            for pair in self.charted:
                model.link[pair].setlb(1)
            arcs.append(add_bands(model, self.data, self.capacity, bands[number], building))
            count = linear((1, each) for each in model.link.values())
            model.budget = pyo.Constraint(expr=count <= len(used))
            terms = scatter(self.data, bands[number], arcs[-1]) if gather else []
            spread = linear((1e3 * len(bands) * price / (volume or 1), share) for price, share in terms)
            model.cost = pyo.Objective(expr=spread if gather else count)
            adapter.attach(model, 1 / len(bands), [("ROOT", 1.0, model.link)])
            return model

        outcome = adapter.SolverResult()
        with suppress(OutOfTimeError):
            outcome = adapter.minimise(
                adapter.extensive_form(len(bands), scenario),
                run,
                "Gathering the flows" if gather else "Choosing the links",
                solver=solver,
                gap=1e-3 if gather else 0.0,
                mip_max_nodes=_BRANCHES,
                mip_feasibility_tolerance=1e-9,
            )
        if outcome.found:
            self.flows = [
                [
                    (
                        band,
                        trace_paths(
                            [{arc: v.value for arc, v in step.items() if v.value > 0} for step in steps]
                        ),
                    )
                    for band, steps in zip(*each, strict=True)
                ]
                for each in zip(bands, arcs, strict=True)
            ]
        return outcome.closed
