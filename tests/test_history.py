"""A Beta fitted to past demand."""

import numpy as np
import pytest
from scipy import stats

import stochlayout as sl
from stochlayout.model.plant.beta_fit import fit_beta, goodness


def plant_with(**history):
    product = {"name": "rail", "route": ["saw"], "demand": {"history": history}}
    return sl.Plant(floor={"grid": {"rows": 1, "columns": 1}}, machines=[{"name": "saw"}], products=[product])


def test_a_known_beta_is_found_again():
    values = 10 + 40 * np.random.default_rng(0).beta(2, 5, 5000)
    assert fit_beta(values, 10, 50) == pytest.approx((2, 5, 10, 50), rel=0.06)


@pytest.mark.parametrize("values", [[210, 260, 180, 240, 310, 230], [0, 0, 0, 0, 9], [4] * 5])
def test_sampled_demand_keeps_the_mean_and_the_spread(values):
    tree = sl.sample_tree(plant_with(values=values), scenarios=400)
    draws = [scenario.demand["rail"] for scenario in tree.nodes[0].scenarios]
    assert (np.mean(draws), np.std(draws)) == pytest.approx(
        (np.mean(values), np.std(values, ddof=1)), rel=0.01
    )


def test_the_distance_is_that_of_scipy_and_two_humps_fit_poorly():
    rng = np.random.default_rng(1)
    values = 100 * rng.beta(3, 4, 60)
    alpha, beta, low, high = fit_beta(values)
    found = goodness(values)
    assert found.distance == pytest.approx(
        stats.kstest(values, stats.beta(alpha, beta, low, high - low).cdf)[0]
    )
    assert found.p_value > 0.05
    assert goodness(np.append(rng.normal(30, 3, 30), rng.normal(70, 3, 30))).p_value < 0.01


@pytest.mark.parametrize(
    ("history", "message"),
    [({"values": [1, 2]}, "at least 5"), ({"values": [1, 2, 3, 4, 5], "high": 4}, "high 4 is below")],
)
def test_faulty_history(history, message):
    with pytest.raises(sl.InputError, match=message):
        plant_with(**history)
