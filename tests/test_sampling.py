"""Sampled trees against the moments of their distributions."""

import numpy as np
import pytest
from scipy import stats

from stochlayout.model.plant.plant import Plant
from stochlayout.model.scenarios.events import branches_of
from stochlayout.model.scenarios.sampling import draw, sample_tree
from stochlayout.support.errors import InputError

BETA = {"beta": {"alpha": 3, "beta": 10, "low": 0, "high": 190}}
UNIFORM = {"uniform": {"low": 0, "high": 100}}


def plant_of(*demands, chances=None, **keys):
    products = [{"name": name, "route": ["m"], "demand": d} for name, d in zip("abc", demands, strict=False)]
    if chances:
        products = [each | {"probability": p} for each, p in zip(products, chances, strict=True)]
        keys["mix"] = "one-at-a-time"
    return Plant(
        floor={"grid": {"rows": 1, "columns": 1}}, machines=[{"name": "m"}], products=products, **keys
    )


def event(name, period, *outcomes):
    listed = [{"name": n, "probability": p, "scale": {"a": factor}} for n, p, factor in outcomes]
    return {"name": name, "period": period, "outcomes": listed}


def table(node):
    return np.array([list(scenario.demand.values()) for scenario in node.scenarios])


@pytest.mark.parametrize("count", [1, 3, 20, 1000])
@pytest.mark.parametrize(
    ("demand", "mean"),
    [
        (BETA, 190 * 3 / 13),
        ({"beta": {"alpha": 0.3, "beta": 8, "low": 0, "high": 83}}, 3),
        (UNIFORM, 50),
        ({"pert": {"low": 10, "likely": 20, "high": 90}}, 30),
        ({"normal": {"mean": 10, "sd": 10}}, 10 * stats.norm.cdf(1) + 10 * stats.norm.pdf(1)),
        ({"discrete": {"values": [1000, 1, 10], "probabilities": [0.001, 0.666, 0.333]}}, 4.996),
    ],
)
def test_a_few_scenarios_carry_the_mean(demand, mean, count):
    values = table(sample_tree(plant_of(demand), scenarios=count).nodes[0])
    assert len(values) == count
    assert values.mean() == pytest.approx(mean, rel=1e-3)


@pytest.mark.parametrize("sampling", ["stratified", "monte-carlo"])
def test_samples_follow_the_distribution_and_the_rank_correlations(sampling):
    pairs = [{"products": ["a", "b"], "value": 0.6}, {"products": ["c", "b"], "value": -0.4}]
    plant = plant_of(BETA, UNIFORM, BETA, correlations=pairs)
    in_tree = table(sample_tree(plant, scenarios=4000, sampling=sampling).nodes[0])
    fresh = draw(plant, 1, np.ones(3), 4000, np.random.default_rng(1), sampling).demand
    for values in (in_tree, fresh):
        assert stats.kstest(values[:, 0], stats.beta(3, 10, scale=190).cdf).pvalue > 0.001
        wanted = np.array([[1, 0.6, 0], [0.6, 1, -0.4], [0, -0.4, 1]])
        assert stats.spearmanr(values).statistic == pytest.approx(wanted, abs=0.05)


def test_the_seed_pairs_the_products_and_leaves_the_marginals():
    plant = plant_of(BETA, UNIFORM)
    first, again, other = (table(sample_tree(plant, seed=seed).nodes[0]) for seed in (1, 1, 2))
    assert (first == again).all()
    assert sorted(first.tolist()) != sorted(other.tolist())
    assert (np.sort(first, axis=0) == np.sort(other, axis=0)).all()


@pytest.mark.parametrize("value", [1, -1])
def test_perfect_correlation(value):
    plant = plant_of(BETA, UNIFORM, correlations=[{"products": ["a", "b"], "value": value}])
    assert stats.spearmanr(table(sample_tree(plant).nodes[0])).statistic == pytest.approx(value)


def test_fresh_draws_reach_the_tails_without_bias():
    plant, rng = plant_of(UNIFORM), np.random.default_rng(0)
    values = np.array([draw(plant, 1, np.array([2.0]), 2, rng).demand for _ in range(2000)])
    assert (values > 190).mean() == pytest.approx(0.05, abs=0.012)


def test_certain_demand_takes_one_scenario():
    tree = sample_tree(plant_of([5, BETA], 7, periods=2))
    assert [len(node.scenarios) for node in tree.nodes] == [1, 20]
    assert tree.nodes[0].scenarios[0].demand == {"a": 5, "b": 7}


def test_products_made_one_at_a_time():
    (node,) = sample_tree(plant_of(UNIFORM, 8, BETA, chances=[0.6, 0.4, 0]), scenarios=2).nodes
    assert [each.probability for each in node.scenarios] == pytest.approx([0.3, 0.3, 0.4])
    wanted = [{"a": 25}, {"a": 75}, {"b": 8}]
    assert [each.demand for each in node.scenarios] == [pytest.approx(each) for each in wanted]


def test_events_branch_the_tree_and_siblings_share_their_draws():
    events = [
        event("bid", 2, ("won", 0.25, 2), ("lost", 0.75, 1), ("void", 0, 9)),
        event("market", 3, ("up", 0.5, 3), ("down", 0.5, 0.5)),
        event("rival", 3, ("in", 0.1, 0), ("out", 0.9, 1)),
    ]
    plant = plant_of(BETA, UNIFORM, periods=4, events=events)
    nodes = {node.name: node for node in sample_tree(plant, scenarios=5).nodes}
    assert list(nodes)[:4] == ["1", "2 won", "2 lost", "3 won, up, in"]
    assert list(nodes) == [branch.name for branch in branches_of(plant)]
    assert len(nodes) == 1 + 2 + 8 + 8
    assert nodes["3 lost, up, out"].probability == pytest.approx(0.45)
    assert nodes["4 won, up, out"].parent == "3 won, up, out"
    assert table(nodes["4 won, up, out"]) == pytest.approx(table(nodes["4 lost, down, out"]) * [12, 1])


@pytest.mark.parametrize(
    ("keys", "options", "words"),
    [
        ({}, {"scenarios": 0}, "1 or more"),
        ({}, {"scenarios": 10**12}, "past the limit"),
        ({}, {"seed": -1}, "seed"),
        ({}, {"sampling": "montecarlo"}, "Did you mean 'monte-carlo'"),
        ({"correlations": [{"products": list("abc"), "value": -0.9}]}, {}, "'a', 'b', 'c' cannot all hold"),
        ({"correlations": [{"products": list("ab"), "value": v} for v in (0.1, 0.2)]}, {}, "0.1 and 0.2"),
        (
            {"periods": 2, "events": [event(str(n), 2, ("x", 0.5, 1), ("y", 0.5, 2)) for n in range(60)]},
            {},
            "past the limit of 2000 nodes",
        ),
    ],
)
def test_refusals(keys, options, words):
    with pytest.raises(InputError, match=words):
        sample_tree(plant_of(BETA, BETA, BETA, **keys), **options)
