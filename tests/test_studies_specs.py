"""Bad specs, the shipped ones, and the plants of the generators."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from stochlayout.studies.generators import GENERATORS, Celik, Lahmar, Mix, Ozen, RouteOverlap, Spread, Variety
from stochlayout.studies.generators.ozen import mirrored
from stochlayout.studies.keys import Settings
from stochlayout.studies.measures import Trial
from stochlayout.studies.reading import read_design
from stochlayout.studies.shipped import shipped
from stochlayout.studies.spec import spec_document

OWN = "plant: shop.yaml\nreplications: 2\n"
TEN = list(range(10))


@pytest.mark.parametrize(
    ("text", "naming"),
    [
        ("", ["empty", "replications"]),
        (OWN + "format: 2\nnovel: 1", ["spec.yaml:3", "Upgrade"]),
        (OWN + "factor: {}", ["spec.yaml:3", "'factors'"]),
        (OWN + "generator: ozen", ["either"]),
        ("generator: ozzen\nreplications: 2", ["spec.yaml:1", "'ozen'"]),
        ("plant: gone.yaml\nreplications: 2", ["gone.yaml", "no such file"]),
        (OWN + "factors:\n  periods: 3", ["spec.yaml:4", "not levels"]),
        (OWN + "factors:\n  periods: []", ["spec.yaml:4", "not levels"]),
        (OWN + "factors:\n  scenarios: [1, 2, 1]", ["spec.yaml:4", "twice"]),
        (OWN + "factors:\n  senarios: [1]", ["spec.yaml:4", "'scenarios'"]),
        (OWN + "factors:\n  method: [auto, serch]", ["spec.yaml:4", "serch", "'search'"]),
        (OWN + "factors:\n  costs.empty: [0, -1]", ["spec.yaml:4", "-1", "at least 0"]),
        (OWN + "factors:\n  machines.lahte.count: [1]", ["spec.yaml:4", "lahte", "'lathe'"]),
        (OWN + "factors:\n  machines.mill.cuont: [1]", ["spec.yaml:4", "cuont", "'count'"]),
        (OWN + "factors:\n  machines.mill: [1]", ["spec.yaml:4", "whole entry"]),
        (OWN + "factors:\n  periods.first: [1]", ["spec.yaml:4", "'first'"]),
        (OWN + "factors:\n  scenarios: [1]\n  b: {x: {scenarios: 2}}", ["spec.yaml:5", "sets 'scenarios'"]),
        (OWN + "factors:\n  cost: {x: {scenarios: 2}}", ["spec.yaml:4", "Rename"]),
        (OWN + "settings:\n  scenarios: 2\n  iterations: 0\n  method: auto", ["spec.yaml:5", "at least 1"]),
        (OWN + "settings: {start: random, machines.mill.min_count: 0}", ["spec.yaml:3", "'mill'", "start"]),
        (OWN + "settings: {time_limit: 0}", ["spec.yaml:3", "above 0"]),
        (OWN + "settings: {period_length: null}\nmeasures: wip", ["spec.yaml:3", "period_length"]),
        (OWN + "measures: [cost, lb1/kost]", ["spec.yaml:3", "kost", "'cost'"]),
        (OWN + "factors: {scenarios: [1]}\nbaseline: {scenarios: 2}", ["spec.yaml:4", "no level"]),
        (OWN + "plots: [{y: cost, change: true}]", ["spec.yaml:3", "`baseline`"]),
        (OWN + "plots: [{y: wip}]", ["spec.yaml:3", "wip"]),
        (OWN + "plots: [{y: cost, x: cost}]", ["spec.yaml:3", "`along`"]),
        ("generator: ozen\nreplications: 2\nfactors: {copies: [1, 3]}", ["spec.yaml:3", "1, 2, 4 or 8"]),
        ("generator: ozen\nreplications: 1000000000000", ["limit of 100,000"]),
        (OWN + "factors:\n" + "".join(f"  f{n}: {TEN}\n" for n in range(12)), ["limit of 100,000"]),
        (OWN + f"factors:\n  scenarios: {list(range(1, 300))}", ["spec.yaml:4", "at most 200"]),
    ],
)
def test_a_bad_spec_is_refused_before_any_work(small_plant, tmp_path, command, text, naming):
    small_plant()
    (tmp_path / "spec.yaml").write_text(text)
    status, out, err = command("study", "spec.yaml")
    assert (status, out) == (2, "") and all(word in err for word in naming), err
    assert not (tmp_path / "out").exists()


def test_bad_arguments_are_refused(small_plant, tmp_path, command):
    small_plant()
    (tmp_path / "spec.yaml").write_text(OWN)
    (tmp_path / "tables.yaml").write_text(OWN.replace("shop.yaml", "tables"))
    assert command("convert", "shop.yaml", "tables").status == 0
    for words, naming in [
        (["robustnes-gap"], "'robustness-gap'"),
        (["spec.yaml", "--size", "paper"], "only one size"),
        (["spec.yaml", "--size", "huge"], "quick, paper"),
        (["spec.yaml", "--out", "shop.yaml"], "shop.yaml"),
        (["tables.yaml", "--out", "tables"], "overwrite the input"),
    ]:
        status, _, err = command("study", *words)
        assert status == 2 and naming in err, err


def test_the_shipped_studies_are_listed_and_sound_at_both_sizes(command):
    listed = command("study").out
    assert len(shipped()) == 12
    for name in shipped():
        quick, paper = (read_design(spec_document(name), size, None)[0] for size in ("quick", "paper"))
        assert name in listed and quick.size < paper.size


def routes(plant):
    return [[step.capability for step in product.steps] for product in plant.products]


def measured(plant, measure):
    return Trial(plant, Settings(), 0).measure(measure).value


@pytest.mark.parametrize("name", GENERATORS)
def test_a_seed_decides_a_plant(name):
    generator = GENERATORS[name]()
    assert generator.plant(1) == generator.plant(1)
    assert generator.plant(1).products != generator.plant(2).products


def test_ozens_plants_follow_his_tables():
    # Table 5.2, with its types numbered from 0. His first and third, which tie, trade their numbers.
    first = [[4, 5, 2, 1, 4, 0, 1], [2, 5, 0, 2, 0], [5, 0, 1, 2, 0, 2, 1], [0, 2]]
    assert mirrored(first) == [[2, 1, 4, 5, 2, 3, 5], [4, 1, 3, 4, 3], [1, 3, 5, 4, 3, 4, 5], [3, 4]]
    # Table 5.4.
    assert Ozen(demand=100).plant().products[5].demand[2] == pytest.approx(8.57, abs=0.005)
    assert Ozen(demand=100, mix=2).plant().products[1].demand[3] == pytest.approx(22.5)
    for copies, (columns, rows) in {1: (2, 3), 2: (4, 3), 4: (4, 6), 8: (8, 6)}.items():  # table 5.5
        plant = Ozen(copies=copies, move_cost=50).plant(5)
        grid = plant.floor.grid
        assert (grid.columns, grid.rows, *grid.cell) == (columns, rows, 8 / columns, 6 / rows)
        assert plant.products == Ozen().plant(5).products
        for machine in plant.machines:
            work = sum(
                step.time * np.array(product.demand)
                for product in plant.products
                for step in product.steps
                if step.capability == machine.name
            )
            assert machine.capacity * machine.count == pytest.approx(np.max(work))
            assert (machine.count * machine.servers, machine.move_cost) == (8, 400 / copies)


def test_routes_repeat_no_trip():
    for route in (route for seed in range(10) for route in routes(Ozen().plant(seed))):
        assert 2 <= len(route) <= 8 and all(one != other for one, other in pairwise(route))
        assert max(Counter(pairwise(route)).values()) == 1


@pytest.mark.parametrize("seed", range(3))
def test_lahmar_and_benjaafars_plants_have_the_variability_that_is_asked_for(seed):
    for shared in range(7):
        plant = RouteOverlap(shared_trips=shared).plant(seed)
        assert measured(plant, "routing_variability") == pytest.approx(1 - shared / (12 - shared))
    assert measured(Mix(change=0.3, periods=3).plant(seed), "mix_variability") == pytest.approx(0.3)
    monthly, quarterly = (Lahmar(periods=6, merged=merged).plant(seed) for merged in (1, 3))
    assert quarterly.products[0].demand[1] == pytest.approx(sum(monthly.products[0].demand[3:]))
    demand = [product.demand for product in Variety(products=5).plant(seed).products]
    assert np.sum(demand, axis=0) == pytest.approx([300, 300]) and np.count_nonzero(demand) == 10


def test_the_highest_demand_fits_the_plants_with_uncertain_demand():
    for plant in (Celik(types=3).plant(1), Celik(types=5).plant(1)):
        counts = {machine.name: machine.count for machine in plant.machines}
        assert plant.copies == 11
        for product in plant.products:
            assert all(
                s.time * product.demand.beta.high <= 4800 * counts[s.capability] for s in product.steps
            )
    plant = Spread(spread=1).plant(1)
    highest = np.array([[each.uniform.high for each in product.demand] for product in plant.products])
    for machine in plant.machines[1:]:
        visits = [route.count(machine.name) for route in routes(plant)]
        assert (visits @ highest).max() == pytest.approx(2 * machine.capacity)
