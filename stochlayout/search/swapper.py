"""The mover for a floor of fixed locations."""

from collections.abc import Iterator

import numpy as np

from stochlayout.arrays import Bools, Floats, Ints, inplace_kernel
from stochlayout.costing.placing import SLACK, budget_table
from stochlayout.instance import Instance
from stochlayout.plant.shop import Shop
from stochlayout.search.movers import Mover, Swept
from stochlayout.search.placement import random_layout
from stochlayout.search.swap_steps import Ground
from stochlayout.search.swaps import anneal_swaps, fill_field
from stochlayout.search.symmetry import symmetries
from stochlayout.search.tabu import tabu_swaps

_TABU_STEPS = 32  # for each sweep that annealing would make
_LANES = 16  # rows are padded to a multiple of this, which spares the vector loops their remainders


def _rule_layers(shop: Shop) -> Iterator[tuple[Floats, Floats, bool]]:
    """For each rule on pairs: a tie between copies, a span between locations, and whether it is a must."""
    rules, travel = shop.plant.rules, shop.sites.travel
    nearer, further = np.minimum(travel, travel.T), np.maximum(travel, travel.T)

    def tie(first: str, second: str) -> Floats:
        pairs = np.zeros((shop.size, shop.size))
        pairs[shop.copies[first][:, None], shop.copies[second]] = 1
        return np.maximum(pairs, pairs.T)

    for each in rules.adjacency:
        near = shop.sites.adjacent if each.within is None else nearer <= each.within * (1 + SLACK)
        yield -each.benefit * tie(each.machine, each.machine), near.astype(float), False
    for sign, spacings, distance in ((-1, rules.apart, nearer), (1, rules.close, further)):
        for rule in spacings:
            excess = sign * (distance - rule.distance)
            yield (
                tie(*rule.machines),
                (excess > SLACK * rule.distance) * (1 + excess / (travel.max() or 1)),
                True,
            )


@inplace_kernel
def _graft(child: Ints, donor: Ints, region: Ints, labels: Ints, allowed: Bools, work: Ints) -> None:
    """Swap within `child` until the locations of a region hold what they do in `donor`.

    `work` is scratch space, filled with -1: two rows for each node, with a column for each location.
    """
    for node in range(len(child)):
        unit, wanted = work[node, 0], work[node, 1]
        for copy in range(len(labels)):
            unit[child[node, copy]], wanted[donor[node, copy]] = copy, labels[copy]
        for here in region:
            old = unit[here]
            if wanted[here] < 0 or (old >= 0 and labels[old] == wanted[here]):
                continue
            for copy in range(len(labels)):
                there = child[node, copy]
                misplaced = labels[copy] == wanted[here] and labels[copy] != wanted[there]
                if misplaced and allowed[copy, here] and (old < 0 or allowed[old, there]):
                    unit[here], unit[there], child[node, copy] = copy, old, here
                    if old >= 0:
                        child[node, old] = there
                    break


class Swapper(Mover):
    """Swaps what stands on two locations, over a run of nodes."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        shop, travel = instance.shop, instance.shop.sites.travel
        self.rules, self.skewed = list(_rule_layers(shop)), not np.array_equal(travel, travel.T)
        spans = [(travel + travel.T) / 2, *(span for _, span, _ in self.rules)]
        spans += [(travel.T - travel) / 2] * self.skewed
        padding, apart = -len(travel) % _LANES, 1 - np.eye(len(travel))
        self.barred = np.pad(np.where(shop.allowed, 0, np.inf), ((0, 1), (0, padding)))
        self.own = np.pad(travel.diagonal(), (0, padding))
        loose = shop.allowed[shop.allowed.sum(axis=1) > 1].any(axis=0)
        budgets, reach = budget_table(instance), instance.reach
        reach[0] *= instance.current is not None
        self.frozen = (budgets[:, 1] == 0) & (reach > 0)
        self.ground = Ground(
            spans=np.pad(np.array(spans) * apart, ((0, 0), (0, 0), (0, padding))),
            even=1 + len(self.rules),
            movable=np.flatnonzero(loose).astype(np.uint32),
            parent=(instance.parent % (len(instance) + 1)).astype(np.uint32),
            kind=np.append(shop.kind, len(shop.machine_names)).astype(np.uint32),
            fixed_price=np.append(shop.move_cost, 0),
            rate=np.append(shop.move_rate, 0),
            moving=shop.sites.moving * apart,
            reach=reach,
            budgets=budgets if np.isfinite(budgets).any() else budgets[:0],
            money_scale=float((shop.move_cost + shop.move_rate * shop.sites.moving.mean()).mean() or 1),
        )
        self.mirrors = symmetries(travel, shop.allowed)
        self.work = loose.sum() * (loose.sum() - 1) / 2 * len(instance) * (4 if shop.move_rate.any() else 1)

    def random(self, random: np.random.Generator) -> Ints:
        return random_layout(self.instance.shop, random)

    def _laid_out(self, layouts: Ints, pull: Floats, penalty: float) -> tuple[Floats, Floats, Ints]:
        """The ties, the field and the places that the kernels work on."""
        nodes, copies = layouts.shape
        ties, back = np.zeros((nodes, len(self.ground.spans), copies + 1, copies + 1)), pull.swapaxes(1, 2)
        ties[:, 0, :-1, :-1] = pull + back
        for layer, (tie, _, must) in enumerate(self.rules, 1):
            ties[:, layer, :-1, :-1] = tie * (penalty if must else self.instance.reach[:, None, None])
        if self.skewed:
            ties[:, -1, :-1, :-1] = pull - back
        ties[:, :, np.arange(copies), np.arange(copies)] = 0
        field = np.repeat(self.barred[None], nodes, axis=0)
        if self.own.any():
            field[:, :-1] += pull.diagonal(0, 1, 2)[:, :, None] * self.own
        place = np.zeros((nodes + 1, copies + 1), np.int64)
        place[:-1, :-1], place[-1, :-1] = (
            layouts,
            layouts[0] if self.instance.current is None else self.instance.current,
        )
        fill_field(self.ground, ties, place, field)
        return ties, field, place

    def sweep(self, layouts: Ints, pull: Floats, temperatures: Floats, penalty: float, seed: int) -> Swept:
        ground, (ties, field, place) = self.ground, self._laid_out(layouts, pull, penalty)
        price = ground.reach[:, None] * ground.fixed_price
        price[self.frozen, :-1] += penalty
        best, rises = layouts.copy(), np.zeros(len(temperatures))
        least, last = anneal_swaps(
            ground, ties, field, place, price, temperatures, penalty, seed, best, rises
        )
        return Swept(place[:-1, :-1].copy(), best, -least, last, rises)

    def sharpen(self, layouts: Ints, pull: Floats, sweeps: int, penalty: float, seed: int) -> Ints | None:
        if len(layouts) > 1 or self.instance.current is not None:
            return None
        ties, field, place = self._laid_out(layouts, pull, penalty)
        return tabu_swaps(self.ground, ties[0], field[0], place[0], _TABU_STEPS * sweeps, seed)[None, :-1]

    def cross(self, first: Ints, second: Ints, labels: Ints, random: np.random.Generator) -> Ints:
        """Take a compact part of the floor from one plan, and the rest from the other's nearest image."""
        shop, rows = self.instance.shop, np.arange(len(first))[:, None]
        label_at = np.full((len(first), len(shop.geometry.names)), -1)
        label_at[rows, first] = labels
        images = self.mirrors[:, second]
        child = images[(label_at[rows, images] == labels).sum(axis=(1, 2)).argmax()].copy()
        distance = self.ground.spans[0, random.integers(label_at.shape[1]), : label_at.shape[1]]
        region = np.lexsort((random.random(len(distance)), distance))[
            : round(len(distance) * random.uniform(0.3, 0.6))
        ]
        _graft(child, first, region, labels, shop.allowed, np.full((len(child), 2, len(distance)), -1))
        return child

    def relabelled(self, layouts: Ints) -> Ints:
        """The kernel prices a move's distance from the copy of the same number, so match the numbers up."""
        return self.matched(layouts, range(len(layouts) if self.instance.shop.move_rate.any() else 0))

    def neighbours(self, where: Ints) -> Ints:
        shop, movable = self.instance.shop, self.ground.movable.astype(np.int64)
        kind_at = np.full(len(shop.geometry.names), -1)
        kind_at[where] = shop.kind
        first, second = (movable[each, None] for each in np.triu_indices(len(movable), 1))
        differ = (kind_at[first] != kind_at[second]).ravel()
        first, second = first[differ], second[differ]
        swapped = np.where(where == first, second, np.where(where == second, first, where))
        return swapped[shop.allowed[np.arange(shop.size), swapped].all(axis=1)]

    def mirrored(self, layouts: Ints) -> Ints:
        return self.mirrors[:, layouts]
