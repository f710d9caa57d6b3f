"""A population of annealed plans, which are crossed, annealed again, and spliced by the shortest path.

When a population has converged, a new one starts with longer runs. Each generation is one batch of tasks
whose random numbers depend on their position alone, so that the number of workers changes nothing.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from stochlayout.search.annealing import Annealer
from stochlayout.search.equipment.equipper import Equipper
from stochlayout.search.equipment.parameters import EQUIPPING
from stochlayout.search.evaluator import Candidate, Evaluator
from stochlayout.search.neighbourhood import Neighbourhood
from stochlayout.search.parameters import BREEDING, PARAMETERS
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.clock import now
from stochlayout.support.parallel import share, width
from stochlayout.support.run import Run


class _Task(NamedTuple):
    number: int
    parents: tuple[Ints, ...]
    sweeps: int
    seconds: float
    warmth: float  # the share of the usual heat from which a parent or a child is annealed
    method: int
    weights: Floats
    penalty: float
    run: Run
    best: Ints  # the best plan so far
    mutating: bool


@dataclass(frozen=True, eq=False)
class Breeder:
    """Makes plans. The `annealers` compete for runs. Copies with the same label are interchangeable."""

    annealers: tuple[Annealer, ...]
    evaluator: Evaluator
    labels: Ints
    crossing: bool = True  # or else a child is its first parent, annealed again
    equipper: Equipper | None = None  # where machines are bought and sold

    @property
    def neighbourhood(self) -> Neighbourhood:
        return self.annealers[0].neighbourhood

    def sweeps(self, run: Run) -> int:
        """The length of a run of the first population. Under a time limit, the clock shortens it."""
        wanted = PARAMETERS.sweeps * len(self.labels)
        affordable = PARAMETERS.run_work / self.annealers[0].work
        return (
            wanted if run.deadline < np.inf else int(min(wanted, max(affordable, PARAMETERS.fewest_sweeps)))
        )

    def run_work(self, run: Run) -> float:
        """The work of such a run, and of ranking its plan."""
        return self.sweeps(run) * self.annealers[0].work + self.evaluator.router.full_work

    def breed(self, task: _Task) -> Candidate | None:
        """Anneal a random plan, a parent, or a child of two."""
        run, neighbourhood, annealer = task.run, self.neighbourhood, self.annealers[task.method]
        if run.expired():
            return None
        random = run.random(1, task.number)
        extra = 0 if self.evaluator.router.fixed else PARAMETERS.routed_heat
        if len(task.parents) == 2:
            first, second = task.parents
            layouts = neighbourhood.cross(first, second, self.labels, random) if self.crossing else first
            heat = task.warmth * (random.uniform(*PARAMETERS.child_heat) + extra)
        elif task.parents:
            layouts, heat = task.parents[0], task.warmth * (random.uniform(*PARAMETERS.seed_heat) + extra)
        elif self.equipper:
            layouts, heat = self.equipper.founder(task.best, random), 1.0
        else:
            layouts, heat = neighbourhood.instance.throughout(neighbourhood.random(random)), 1.0
        if self.equipper and task.mutating:
            layouts = self.equipper.mutated(layouts, random)
        annealer = replace(annealer, schedule=annealer.schedule._replace(penalty=task.penalty))
        own = replace(run, deadline=min(run.deadline, now() + task.seconds))
        return self.evaluator(annealer.anneal(layouts, heat, task.sweeps, task.weights, random, own))

    def splice(self, plans: list[Candidate], work: float) -> Candidate:
        """Recombine plans node by node, with their mirror images and, within some work, their neighbours."""
        neighbourhood, router, nodes = self.neighbourhood, self.evaluator.router, len(plans[0].layouts)
        images = neighbourhood.mirrored(np.array([plan.layouts for plan in plans]))
        pools = [images[:, :, node].reshape(-1, *images.shape[3:]) for node in range(nodes)]
        running = [np.tile([plan.running[node] for plan in plans], len(images)) for node in range(nodes)]
        best = plans[0].layouts
        for node, parent in enumerate(neighbourhood.instance.parent if work else ()):
            extra = best[[max(parent, 0), *neighbourhood.instance.children(node)]]
            if not router.fixed and neighbourhood.work * router.full_work / nodes <= work:
                extra = np.vstack([extra, neighbourhood.neighbours(best[node])])
            known = {where.tobytes() for where in pools[node]}
            extra = np.unique(extra, axis=0)
            extra = extra[[where.tobytes() not in known for where in extra]]
            pools[node] = np.vstack([pools[node], extra])
            running[node] = np.append(running[node], router.node_costs(node, extra))
        return self.evaluator.splice(pools, running)


class Evolution:
    """The state of a search. `starts` are annealed first, best first; a plan that meets `bound` ends it."""

    def __init__(self, breeder: Breeder, run: Run, starts: list[Candidate], bound: float) -> None:
        self.breeder, self.run, self.bound = breeder, run, bound
        self.archive = _fittest(starts)  # the best plans of all populations
        self.runs, self.random = 0, run.random(0)
        self.emphasis = np.ones(len(starts[0].layouts))  # on nodes that pass their cap
        self.penalty = breeder.annealers[0].schedule.penalty
        self.merit = np.ones((len(breeder.annealers), 2))  # of each annealer: its children kept, and tried
        self.began, self.seconds = now(), run.remaining()

        # With few runs to spend, the population is small, and the runs share the time equally.
        workers = width(run.workers)
        whole_runs = self.seconds * workers * PARAMETERS.work_rate / breeder.run_work(run)
        fewest = np.clip(whole_runs / PARAMETERS.short_run, 2, PARAMETERS.fewest_runs)
        fewest = workers * np.ceil(fewest / workers)
        expected = run.iterations or max(fewest, whole_runs)
        length = min(1.0, whole_runs / fewest) * breeder.sweeps(run) / PARAMETERS.sweeps / len(breeder.labels)
        self.warmth = (
            min(1.0, length / PARAMETERS.short_run) ** BREEDING.warmth_exponent
        )  # a short run cannot undo much heat
        self.size = int(np.clip(expected / BREEDING.runs_per_plan, 2, PARAMETERS.size))
        self.batch = min(PARAMETERS.batch, 2 * -(-self.size // 4))
        self.batch = self.batch if run.iterations else workers * -(-self.batch // workers)
        self.run_seconds = self.seconds * workers / fewest
        self.seeds = self.archive[: self.size if self.size < PARAMETERS.size else self.size // 2]

    def _over(self) -> bool:
        best = self.archive[0]
        proven = not best.broken and best.cost <= self.bound + 1e-9 * abs(best.cost)
        return proven or self.run.expired() or self.runs >= (self.run.iterations or np.inf)

    def evolve(self) -> list[Candidate]:
        """Search until the budget is spent, and return the best plans, best first."""
        sweeps, confirmations, seeds = self.breeder.sweeps(self.run), 0, self.seeds
        # Such populations seldom confirm each other, so without a clock their runs would grow and grow.
        endless = self.breeder.neighbourhood.continuous and self.run.deadline == np.inf
        lengthening = 1 if endless else BREEDING.lengthening
        while not self._over() and confirmations < PARAMETERS.confirmations:
            before = self.archive[0]
            best = self._converge(sweeps, seeds)
            confirmations = 0 if best.beats(before) else confirmations + (not before.beats(best))
            sweeps, seeds = int(sweeps * lengthening), []
        return self.archive

    def resumed(self, run: Run) -> list[Candidate]:
        """Search on under a later deadline, from the best plans of all populations together."""
        self.run = replace(self.run, deadline=run.deadline)
        self.seeds, self.seconds = self.archive[: self.size], run.deadline - self.began
        return self.evolve()

    def _converge(self, sweeps: int, seeds: list[Candidate]) -> Candidate:
        founders: list[tuple[Ints, ...]] = [(seed.layouts,) for seed in seeds]
        founders += [()] * (self.size - len(founders))
        population = seeds[:1] if self.size < PARAMETERS.size else []
        stale = 0
        while stale < PARAMETERS.patience and not self._over():
            count = int(min(self.batch, (self.run.iterations or np.inf) - self.runs))
            parents, founders = founders[:count], founders[count:]
            picks = [self.random.permutation(len(population))[:2] for _ in range(count - len(parents))]
            parents += [tuple(population[each].layouts for each in pick) for pick in picks]
            began, before, population = now(), population, self._generation(population, parents, sweeps)
            if not population:
                break
            if not before or population[0].beats(before[0]):
                stale, population = (
                    0,
                    self._equipped(self._spliced(population, sweeps), sweeps, now() - began),
                )
            elif set(map(id, population[: PARAMETERS.elite])) - set(map(id, before)):
                population = self._spliced(population, sweeps)
            else:
                stale += 1
            self.archive = _fittest(self.archive + population)
            done = max(self.runs / (self.run.iterations or np.inf), (now() - self.began) / self.seconds)
            self.run.offer(self.archive[0].layouts)
            self.run.report(
                "Searching", min(done, 1), None if self.archive[0].broken else self.archive[0].cost
            )
        return (population or self.archive)[0]

    def _generation(
        self, population: list[Candidate], parents: list[tuple[Ints, ...]], sweeps: int
    ) -> list[Candidate]:
        odds = (self.merit[:, 0] / self.merit[:, 1]) ** 2 / [each.work for each in self.breeder.annealers]
        methods = self.random.random(len(parents)) > np.clip(odds[0] / odds.sum(), *BREEDING.shares)
        methods = methods * (len(odds) - 1)
        weights = self.breeder.evaluator.instance.weight * self.emphasis
        tasks = [
            _Task(
                self.runs + at,
                each,
                sweeps,
                self.run_seconds,
                self.warmth,
                methods[at],
                weights,
                self.penalty,
                self.run,
                self.archive[0].layouts,
                self.size >= EQUIPPING.mutating_size,
            )
            for at, each in enumerate(parents)
        ]
        self.runs += len(tasks)
        results = share(Breeder.breed, self.breeder, tasks, self.run.workers)
        children = [child for child in results if child]
        population = _fittest(population + children, self.breeder)[: self.size]
        for child, method in zip(results, methods, strict=True):
            kept = any(child is each for each in population[: self.size // 2])
            self.merit[method] = BREEDING.memory * self.merit[method] + [BREEDING.credit + kept, 1]
        if children:
            regret = np.mean([child.regretted for child in children], axis=0)
            self.emphasis = np.clip(
                self.emphasis * BREEDING.regret_step ** (regret - BREEDING.regret_share),
                1,
                BREEDING.most_emphasis,
            )
            breaching = np.mean([bool(set(child.broken) - {"max_regret"}) for child in children])
            least = self.breeder.annealers[0].schedule.penalty
            penalty = self.penalty * BREEDING.breach_step ** (breaching - BREEDING.breach_share)
            self.penalty = float(np.clip(penalty, least, BREEDING.most_penalty * least))
        return population

    def _equipped(self, population: list[Candidate], sweeps: int, seconds: float) -> list[Candidate]:
        """Buy and sell in the best plan, for a share of the work, or of the `seconds`, of its generation."""
        breeder, run = self.breeder, self.run
        if not breeder.equipper:
            return population
        work = EQUIPPING.later_share * self.batch * sweeps * breeder.annealers[0].work
        if run.deadline < np.inf and not run.iterations:
            work, run = (
                np.inf,
                replace(run, deadline=min(run.deadline, now() + EQUIPPING.later_share * seconds)),
            )
        better = breeder.equipper.improved(
            population[0], max(work, BREEDING.least_splice_work), self.random, run
        )
        return _fittest([better, *population], breeder)

    def _spliced(self, population: list[Candidate], sweeps: int) -> list[Candidate]:
        breeder = self.breeder
        if not breeder.evaluator.router.separable or (
            breeder.evaluator.router.fixed and len(self.emphasis) == 1
        ):
            return population
        work = max(
            BREEDING.least_splice_work,
            self.batch * sweeps * breeder.neighbourhood.work * BREEDING.splice_share,
        )
        for _ in range(BREEDING.splices):
            if self.run.expired():
                break
            spliced = breeder.splice(population[: BREEDING.spliced_plans], work)
            if not spliced.beats(population[0]):
                break
            population = _fittest([spliced, *population], breeder)
        return population


def _fittest(plans: list[Candidate], breeder: Breeder | None = None) -> list[Candidate]:
    """The best few plans that differ in cost and, for a population, in enough of their places."""
    kept: list[Candidate] = []
    for plan in sorted(plans, key=lambda each: each.rank):
        if len(kept) == PARAMETERS.size:
            break
        if kept and not kept[-1].beats(plan):
            continue
        if kept and breeder:
            others = np.array([each.layouts for each in kept])
            if breeder.neighbourhood.likeness(plan.layouts, others, breeder.labels) > PARAMETERS.likeness:
                continue
        kept.append(plan)
    return kept
