"""The neighbourhood for a floor of bays."""

from itertools import combinations, product

import numpy as np

from stochlayout.costs.layout_rules import budget_table, spacings
from stochlayout.lower_bounds.single_row import EXACT_ROW
from stochlayout.model.floors.bay_packing import bays_of, filled, packed, seated
from stochlayout.model.instance import Instance
from stochlayout.model.problem_data import ProblemData
from stochlayout.search.bays.polish import polished
from stochlayout.search.bays.sequences import APART, CLOSE, NEXT_TO, WITHIN, BayProblem
from stochlayout.search.bays.shifts import anneal_shifts
from stochlayout.search.evaluator import Candidate, Evaluator
from stochlayout.search.neighbourhood import Neighbourhood, Swept
from stochlayout.search.parameters import COOLING, SHIFTS, TIME
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.run import Run


def _pair_rules(data: ProblemData) -> Floats:
    """A row for each rule on two copies: those, its kind, its distance and its benefit."""
    rules, rows = data.plant.rules, []
    for each in rules.adjacency:
        terms = (NEXT_TO if each.within is None else WITHIN, each.within or 0, each.benefit)
        rows += [(*pair, *terms) for pair in combinations(data.copies[each.machine], 2)]
    for key, rule in spacings(data):
        pairs = {(min(pair), max(pair)) for pair in product(*(data.copies[name] for name in rule.machines))}
        kind = APART if key == "apart" else CLOSE
        rows += [(one, two, kind, rule.distance, 0) for one, two in sorted(pairs) if one != two]
    return np.array(rows, float).reshape(-1, 5)


def _pair_weights(flow_matrix: Floats) -> Floats:
    return np.ascontiguousarray(
        (flow_matrix + flow_matrix.swapaxes(1, 2)) * (1 - np.eye(flow_matrix.shape[1]))
    )


class BayNeighbourhood(Neighbourhood):
    """Shifts copies within and between bays, over a run of nodes. If `held`, each stays in its bay."""

    def __init__(self, instance: Instance, held: bool = False) -> None:
        super().__init__(instance)
        data, floor, nodes = instance.data, bays_of(instance.data), len(instance)
        budgets = budget_table(instance)
        rules = _pair_rules(data)
        prices = np.array([data.move_cost, data.move_rate])
        priced = np.full(nodes, prices.any() or np.isfinite(budgets).any())
        priced[0] &= instance.current is not None
        row = floor.area.sum() * floor.stretch.mean() / len(floor.bays)
        gap = np.ptp(floor.position) / max(1, len(set(floor.position)) - 1)
        self.problem = BayProblem(
            area=floor.area.astype(float),
            room=floor.room,
            stretch=floor.stretch,
            position=floor.position,
            spine_weight=float(floor.spine_weight),
            heat=float(max(1, floor.spine_weight * gap / row)) if row else 1.0,
            allowed=data.allowed,
            held=held,
            parent=instance.parent % (nodes + 1),
            weight=instance.weight.astype(float),
            priced=priced,
            first_copy=data.first_copy,
            kind=data.kind,
            prices=prices,
            budgets=budgets if np.isfinite(budgets).any() else budgets[:0],
            money_scale=float(data.move_price(row + gap).mean() or 1),
            pairs=rules[:, :3].astype(np.int64),
            terms=rules[:, 3:].copy(),
        )
        # A move takes far longer to weigh than a swap on fixed locations, so a sweep samples them.
        # A small plant gets more for each copy, or rerouting between sweeps would take most of the time.
        self.moves = round(
            min(SHIFTS.small_moves * data.size, SHIFTS.moves * data.size + SHIFTS.extra_moves) * nodes**0.5
        )
        each = 50 + data.size * (2 + 3 * priced.any() + data.size / len(floor.bays) / 8) + len(rules)
        self.work = self.moves * each * (1 + priced.sum() / 2) * (data.allowed.sum() > data.size)

    def random(self, random: np.random.Generator) -> Ints:
        return packed(self.instance.data, random)

    def _anneal(
        self, layouts: Ints, pair_weights: Floats, temperatures: Floats, moves: int, penalty: float, seed: int
    ) -> tuple[float, Swept]:
        today = self.instance.current
        place = np.vstack([layouts, layouts[0] if today is None else today])
        best, rises = layouts.copy(), np.zeros(len(temperatures))
        start, least, last = anneal_shifts(
            self.problem,
            pair_weights,
            place,
            temperatures,
            moves,
            float(penalty * self.problem.heat),
            seed,
            best,
            rises,
        )
        return start, Swept(place[:-1], best, -least, last, rises)

    def sweep(
        self, layouts: Ints, flow_matrix: Floats, temperatures: Floats, penalty: float, seed: int
    ) -> Swept:
        thorough = 1 if temperatures.any() else 2 + layouts.shape[1] // 8  # a descent should miss no move
        thorough = min(thorough, 1 + int(SHIFTS.descent_work / max(self.work, 1)))
        moves = self.moves * thorough
        return self._anneal(layouts, _pair_weights(flow_matrix), temperatures, moves, penalty, seed)[1]

    def ordered(
        self, layouts: Ints, flow_matrix: Floats, penalty: float, run: Run, longest: int = EXACT_ROW
    ) -> Ints:
        """These layouts with each bay in its best order for a flow matrix, weighted as for `sweep`."""
        pair_weights = _pair_weights(flow_matrix)

        def cost(trial: Ints) -> float:
            return self._anneal(trial, pair_weights, np.zeros(0), 1, penalty, 0)[0]

        return polished(self.instance, layouts, pair_weights, cost, self.problem.priced, longest, run)

    def finished(
        self, evaluator: Evaluator, plans: list[Candidate], penalty: float, run: Run
    ) -> list[Candidate]:
        best, *others = sorted(plans, key=lambda plan: plan.rank)
        return [self.reordered(evaluator, best, penalty, run.portion(TIME.ordering)), *others]

    def reordered(self, evaluator: Evaluator, best: Candidate, penalty: float, run: Run) -> Candidate:
        """Order each bay exactly and reroute, in turn, while that pays."""
        while not run.expired():
            flow_matrix = (
                evaluator.router.route(best.layouts, None).flow_matrix * self.problem.weight[:, None, None]
            )
            found = evaluator(self.ordered(best.layouts, flow_matrix, COOLING.hardness * penalty, run))
            if not found.beats(best):
                break
            best = found
        return best

    def refine(
        self, layouts: Ints, flow_matrix: Floats, sweeps: int, penalty: float, seed: int
    ) -> Ints | None:
        """Descend, and order the bays exactly where that is quick, or solves the whole plant."""
        flow_matrix = flow_matrix * self.problem.weight[:, None, None]
        whole = len(self.problem.room) == 1 == len(layouts)
        for turn in range(SHIFTS.refinements):
            swept = self.sweep(layouts, flow_matrix, np.zeros(3), penalty, seed + turn)
            layouts = self.ordered(
                swept.best, flow_matrix, penalty, Run(), EXACT_ROW if whole else SHIFTS.quick_row
            )
            if np.array_equal(layouts, swept.best) or (whole and layouts.shape[1] <= EXACT_ROW):
                break
        return layouts

    def cross(self, first: Ints, second: Ints, labels: Ints, random: np.random.Generator) -> Ints:
        """Take a part of the floor from one plan, and put the other copies where the other plan has them."""
        data, floor = self.instance.data, bays_of(self.instance.data)
        bays, slot = np.divmod(np.arange(len(floor.names)), data.size)
        region = (slot < random.uniform(*SHIFTS.crossed_share) * data.size / len(floor.bays)) ^ (
            random.random() < 0.5
        )
        if len(floor.bays) > 1 and random.random() < SHIFTS.whole_bays:
            region = random.permutation(len(floor.bays))[bays] < random.integers(1, len(floor.bays))
        liking = random.random(len(floor.bays))
        made: dict[bytes, Ints] = {}
        for one, two in zip(first, second, strict=True):
            if (key := one.tobytes() + two.tobytes()) not in made:
                kept, other = region[one], np.empty_like(two)
                # Among like copies, those that are kept give up the places that the region covers.
                other[np.lexsort((one, ~kept, labels))] = np.lexsort((two, ~region[two], labels))
                wish = np.where(kept, one, two[other])
                depth = np.where(kept, floor.spots(one)[1], floor.spots(two)[1][other])
                wished = wish[:, None] // data.size == np.arange(len(liking))
                bay = filled(data, np.lexsort((-floor.area, ~kept)), liking + wished)
                child = None if bay is None else seated(data, bay, depth)
                made[key] = one if child is None else child
        return np.array([made[one.tobytes() + two.tobytes()] for one, two in zip(first, second, strict=True)])

    def neighbours(self, where: Ints) -> Ints:
        data, floor = self.instance.data, bays_of(self.instance.data)
        one, two = np.triu_indices(data.size, 1)
        bay, growth = where // data.size, floor.area[two] - floor.area[one]
        spare = (floor.room - np.bincount(bay, floor.area, len(floor.room)))[bay]
        fits = (bay[one] == bay[two]) | ((growth <= spare[one]) & (-growth <= spare[two]))
        fits &= (
            data.allowed[one, where[two]] & data.allowed[two, where[one]] & (data.kind[one] != data.kind[two])
        )
        here, there = where[one[fits], None], where[two[fits], None]
        return np.where(where == here, there, np.where(where == there, here, where))

    def relabelled(self, layouts: Ints) -> Ints:
        """A node that takes over its neighbour's layout keeps its own flows, so match the numbers up."""
        return self.matched(layouts, np.flatnonzero(self.problem.priced).tolist())
