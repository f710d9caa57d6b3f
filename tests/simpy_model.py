"""The queueing model of one period, written plainly in SimPy: a second opinion on the event loop."""

import random
from collections import Counter, defaultdict

import simpy

from stochlayout.model.problem_data import ProblemData


def replicate(plant, node, seed):
    """The measures of one run of a node's first scenario, and the number of its `steps`."""
    env, rng, totals = simpy.Environment(), random.Random(seed), Counter()
    length, data = plant.period_length, ProblemData(plant)
    where = data.numbered(node.layout)
    names = [data.geometry.names[place] for place in where]
    rows = data.geometry.distances(where).tolist()
    distance = {name: dict(zip(names, row, strict=True)) for name, row in zip(names, rows, strict=True)}
    servers = {machine.name: machine.servers for machine in plant.machines}
    machines = {place: simpy.Resource(env, servers[name]) for place, name in node.layout.items()}
    vehicles = plant.transport.vehicles if plant.transport else 0
    parked = simpy.Store(env)  # where each idle vehicle stands, the longest idle first
    parked.items = [None] * vehicles
    choices = defaultdict(dict)
    for flow in node.scenarios[0].flows:
        choices[flow.product, flow.step, flow.origin][flow.target] = flow.units

    def unit(name, steps):
        born, here = env.now, None
        for number, step in enumerate(steps, 1):
            options = choices[name, number, here]
            (there,) = rng.choices(list(options), options.values())
            if vehicles and here not in (None, there):
                called = env.now
                stand = yield parked.get()
                approach = 0 if stand is None else distance[stand][here] / plant.transport.speed
                ride = distance[here][there] / plant.transport.speed
                totals["waiting"] += env.now - called + approach
                totals["empty"] += approach
                totals["loaded"] += ride
                yield env.timeout(approach + ride)
                parked.put(there)
            here = there
            time = step.time[node.layout[here]] if isinstance(step.time, dict) else step.time
            if time:
                queued = env.now
                with machines[here].request() as request:
                    yield request
                    totals["waiting"] += env.now - queued
                    yield env.timeout(time if plant.processing == "constant" else rng.expovariate(1 / time))
        totals["steps"] += len(steps)
        totals["units"] += 1
        totals["stay"] += env.now - born

    def source(name, steps):
        rate = sum(choices[name, 1, None].values()) / length
        while rate:
            yield env.timeout(rng.expovariate(rate))
            if env.now >= length:
                return
            env.process(unit(name, steps))

    for product in plant.products:
        env.process(source(product.name, product.steps))
    env.run()
    return {
        "wip": totals["stay"] / length,
        "flow_time": totals["stay"] / totals["units"],
        "waiting_per_unit": totals["waiting"] / totals["units"],
        "loaded_utilization": totals["loaded"] / length / max(vehicles, 1),
        "empty_utilization": totals["empty"] / length / max(vehicles, 1),
        "steps": totals["steps"],
    }
