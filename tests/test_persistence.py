"""Demand that persists: sampled trees and fresh paths against closed forms, and the fit to a history."""

from collections import Counter

import numpy as np
import pytest
from scipy import stats

import stochlayout as sl
from stochlayout.analysis.assumptions import assumptions
from stochlayout.model.plant.persistence_fit import fit_persistence
from stochlayout.model.scenarios.sampling import draw_paths

NORMAL = {"normal": {"mean": 500, "sd": 100}}
EVENT = {
    "name": "tender",
    "period": 2,
    "outcomes": [
        {"name": "won", "probability": 0.3, "scale": {"p0": 2}},
        {"name": "lost", "probability": 0.7},
    ],
}


def plant_of(*products, periods=3, **keys):
    listed = [{"name": f"p{n}", "route": ["a", "b"], "demand": NORMAL} | p for n, p in enumerate(products)]
    floor, machines = {"grid": {"rows": 1, "columns": 2}}, [{"name": "a"}, {"name": "b"}]
    return sl.Plant(periods=periods, floor=floor, machines=machines, products=listed, **keys)


def table(node):
    return np.array([list(scenario.demand.values()) for scenario in node.scenarios])


def pooled(tree, period):
    """The demand and the chance of every scenario of a period."""
    reach = {None: 1.0}
    for node in tree.nodes:
        reach[node.name] = reach[node.parent] * node.probability
    nodes = [node for node in tree.nodes if node.period == period]
    chances = [reach[node.name] * each.probability for node in nodes for each in node.scenarios]
    return np.vstack([table(node) for node in nodes]), np.array(chances)


def test_fresh_paths_keep_marginals_correlations_and_persistence():
    skewed, flat = {"lognormal": {"mean": 50, "sd": 30}}, {"uniform": {"low": 10, "high": 20}}
    plant = plant_of(
        {},
        {"demand": [skewed, flat, skewed], "persistence": 0.5},
        persistence=0.8,
        correlations=[{"products": "all", "value": 0.6}],
    )
    paths = draw_paths(plant, 20_000, np.random.default_rng(0))
    sigma = np.sqrt(np.log(1.36))
    laws = [stats.lognorm(sigma, scale=50 / np.sqrt(1.36)), stats.uniform(10, 10)]
    levels = np.array(
        [[stats.norm(500, 100).cdf(paths[:, t, 0]), laws[t % 2].cdf(paths[:, t, 1])] for t in range(3)]
    )
    assert all(stats.kstest(each, "uniform").statistic < 0.012 for each in levels.reshape(6, -1))
    assert [np.corrcoef(*each)[0, 1] for each in levels] == pytest.approx([0.6] * 3, abs=0.015)
    scores = stats.norm.ppf(levels)
    for product, keeps in enumerate((0.8, 0.5)):
        found = np.corrcoef(scores[:, product])
        assert [found[0, 1], found[1, 2], found[0, 2]] == pytest.approx([keeps, keeps, keeps**2], abs=0.02)


@pytest.mark.parametrize(
    ("sampling", "count", "error"), [("stratified", 60, 0.02), ("monte-carlo", 1500, 0.15)]
)
def test_a_child_is_sampled_given_the_scenarios_that_lead_to_it(sampling, count, error):
    plant, keeps = plant_of({}, {"persistence": 0.5}, persistence=0.9, periods=4), np.array([0.9, 0.5])
    tree = sl.sample_tree(plant, scenarios=count, branching=[3, 2], sampling=sampling)
    assert Counter(node.period for node in tree.nodes) == {1: 1, 2: 3, 3: 6, 4: 6}
    scores = {node.name: (table(node) - 500) / 100 for node in tree.nodes}
    for node in tree.nodes[1:]:
        before, own = scores[node.parent][list(node.after)], scores[node.name]
        assert node.probability == pytest.approx(len(before) / count)
        assert own.mean(axis=0) == pytest.approx(keeps * before.mean(axis=0), abs=error)
        assert own.var(axis=0) == pytest.approx(keeps**2 * before.var(axis=0) + 1 - keeps**2, abs=error)


def test_each_period_of_a_tree_keeps_its_distribution_and_its_correlation():
    kinds = [
        {"lognormal": {"mean": 50, "sd": 30}},
        {"discrete": {"values": [0, 10, 40], "probabilities": [0.5, 0.3, 0.2]}},
        {"uniform": {"low": 0, "high": 12}},
        {"uniform": {"low": 0, "high": 12}},
    ]
    correlations = [{"products": ["p2", "p3"], "value": 0.7}]
    plant = plant_of(*({"demand": k} for k in kinds), persistence=0.85, periods=6, correlations=correlations)
    tree = sl.sample_tree(plant, scenarios=100, branching=[3, 2])
    for period in (2, 6):
        demand, chances = pooled(tree, period)
        spread = np.cov(demand.T, aweights=chances, ddof=0)
        assert chances @ demand == pytest.approx([50, 11, 6, 6], rel=0.015)
        assert np.diag(spread) == pytest.approx([900, 229, 12, 12], rel=0.06)
        assert spread[2, 3] / 12 == pytest.approx(0.7, abs=0.06)


def test_an_event_gives_a_child_for_each_group_and_outcome(tmp_path):
    tree = sl.sample_tree(plant_of({}, {}, persistence=0.7, events=[EVENT]), branching=[2])
    won, lost, *_ = second = [node for node in tree.nodes if node.period == 2]
    assert [node.name for node in second] == ["2 a, won", "2 a, lost", "2 b, won", "2 b, lost"]
    assert (won.after, won.outcomes) == (lost.after, {"tender": "won"})
    assert won.probability == pytest.approx(0.3 * len(won.after) / 20)
    assert table(won) == pytest.approx(table(lost) * [2, 1])
    sl.write_tree(tree, tmp_path / "tree.json")
    assert sl.read_tree(tmp_path / "tree.json") == tree


def test_the_default_branching_suits_the_plant():
    def sizes(plant, **keys):
        return list(Counter(node.period for node in sl.sample_tree(plant, **keys).nodes).values())

    assert sizes(plant_of({}, persistence=0.8, periods=5)) == [1, 3, 6, 12, 12]
    assert sizes(plant_of({}, persistence=0.8, periods=12)) == [1] + [3] * 11
    assert sizes(plant_of({"demand": [400, NORMAL, NORMAL]}, persistence=0.8)) == [1, 1, 3]
    assert sizes(plant_of({}, persistence=0.8), scenarios=1) == [1, 1, 1]
    assert sl.sample_tree(plant_of({}, persistence=0), branching=[3]) == sl.sample_tree(plant_of({}))


def test_products_that_move_together_are_grouped_by_their_total():
    products = [
        {"family": "gears" if n < 150 else "other", "demand": NORMAL if n < 200 else 5} for n in range(500)
    ]
    correlations = [{"products": "all", "value": 0.1}, {"products": ["gears"], "value": 0.7}]
    plant = plant_of(*products, persistence=0.8, periods=2, correlations=correlations)
    ranks = stats.spearmanr(draw_paths(plant, 1000, np.random.default_rng(0))[:, 1, :200]).statistic
    assert [ranks[:75, 75:150].mean(), ranks[:150, 150:].mean()] == pytest.approx([0.7, 0.1], abs=0.03)
    assert all(not c.products for node in sl.sample_tree(plant).nodes[1:] for c in node.when)
    assert (
        "0.1 among all 500 products and 0.7 among the 150 products of the family gears"
        in assumptions(plant)[0]
    )


@pytest.mark.parametrize(
    ("keys", "options", "words"),
    [
        ({"persistence": 1}, {}, "below 1"),
        ({"persistence": "history"}, {}, "no past demand"),
        ({}, {"branching": [2]}, "Give the plant a `persistence`"),
        ({"persistence": 0.5}, {"branching": [2, 2, 2]}, "at most 2"),
        ({"persistence": 0.5}, {"branching": "3,2"}, "list of whole numbers"),
        ({"persistence": 0.5}, {"branching": [0]}, "1 or more"),
        ({"persistence": 0.5}, {"branching": [21]}, "Use more scenarios"),
        ({"persistence": 0.5, "periods": 99}, {"branching": [20] * 98}, "limit of 2000 nodes"),
        ({"correlations": [{"products": "p0", "value": 0.5}]}, {}, "one product"),
        ({"correlations": [{"products": "al", "value": 0.5}]}, {}, "Did you mean 'all'"),
        ({"correlations": [{"products": "all", "value": v} for v in (0.1, 0.2)]}, {}, "Keep one"),
    ],
)
def test_what_cannot_be_sampled_is_refused(keys, options, words):
    with pytest.raises(sl.InputError, match=words):
        sl.sample_tree(plant_of({}, {}, **keys), **options)


def test_a_correlation_that_unequal_persistences_forbid_is_refused_by_name():
    def sampled(value):
        correlations = [{"products": ["p0", "p1"], "value": value}]
        return sl.sample_tree(plant_of({"persistence": 0.8}, {}, {}, correlations=correlations))

    most = 6 / np.pi * np.arcsin(np.sqrt(1 - 0.8**2) / 2)
    assert len(sampled(most - 0.001).nodes) == 10
    with pytest.raises(sl.InputError, match=r"`persistence` of 'p0' \(0.8\) and 'p1' \(0\)\."):
        sampled(most + 0.001)


@pytest.mark.parametrize(("after", "words"), [([0, 99], "from 0 to 19"), ([0], "sum of its own")])
def test_a_tree_whose_children_do_not_share_out_the_scenarios_is_refused(after, words):
    data = sl.sample_tree(plant_of({}, persistence=0.5)).to_dict()
    data["nodes"][1]["after"] = after
    with pytest.raises(sl.InputError, match=words):
        sl.Tree.from_dict(data)


def histories(keeps, count, periods, random):
    scores = random.standard_normal((count, periods))
    for period in range(1, periods):
        scores[:, period] = keeps * scores[:, period - 1] + np.sqrt(1 - keeps**2) * scores[:, period]
    return tuple(map(tuple, np.exp(scores).tolist()))


def test_the_fit_is_centred_and_its_interval_holds_the_truth():
    random = np.random.default_rng(1)
    fits = [fit_persistence((each,)) for each in histories(0.6, 300, 16, random)]
    assert np.median([fit.value for fit in fits]) == pytest.approx(0.6, abs=0.06)
    assert 0.91 <= np.mean([fit.low <= 0.6 <= fit.high for fit in fits]) <= 0.99
    several = histories(0.6, 12, 16, random)
    together = fit_persistence(several)
    assert together.low <= 0.6 <= together.high
    assert together.high - together.low < np.median([fit.high - fit.low for fit in fits])
    assert fit_persistence(several[:1] * 12)[:3] == fit_persistence(several[:1])[:3]  # copies add nothing


@pytest.mark.parametrize("name", ["plant.yaml", "plant.xlsx", "tables"])
def test_the_keys_survive_every_form_of_file(tmp_path, name):
    past = {"history": {"values": [3, 4, 6, 7, 9, 8, 8, 6, 5, 3, 2, 2, 4, 5, 7, 8]}}
    plant = plant_of(
        {"demand": past, "family": "gears"},
        {"family": "gears", "persistence": 0.6},
        {"demand": past, "persistence": "history"},
        persistence="history",
        correlations=[{"products": "all", "value": 0.1}, {"products": "gears", "value": 0.2}],
    )
    sl.write_plant(plant, tmp_path / name)
    assert sl.read_plant(tmp_path / name) == plant
    assert "16 past periods of 1 product show a persistence of 0.9" in " ".join(assumptions(plant))
