"""Lognormal, triangular and Poisson demand, and SciPy's distributions, against SciPy itself."""

import pickle

import numpy as np
import pytest
from scipy import stats

import stochlayout as sl
from stochlayout.model.problem_data import ProblemData
from stochlayout.routing.capacity import overload_chances

KEYED = [
    ({"lognormal": {"mean": 100, "sd": 150}}, stats.lognorm(np.log(3.25) ** 0.5, scale=100 / 3.25**0.5)),
    ({"triangular": {"low": 10, "likely": 20, "high": 110}}, stats.triang(0.1, 10, 100)),
    ({"poisson": {"mean": 3.5}}, stats.poisson(3.5)),
]
OWN = [
    stats.gamma(2, scale=50),
    stats.pareto(1.5, scale=10),
    stats.nbinom(3, 0.2),
    stats.poisson(4, loc=10),
    stats.rv_histogram(([1, 3], [0, 10, 20]), density=False),
    stats.rv_discrete(values=([1, 5, 40], [0.3, 0.61, 0.09])),
    stats.Uniform(a=5, b=9),
]


def plant_with(*demands, **keys):
    products = [{"name": f"p{n}", "route": [{"saw": 1}], "demand": each} for n, each in enumerate(demands)]
    return sl.Plant(
        floor={"grid": {"rows": 1, "columns": 1}}, machines=[{"name": "saw"}], products=products, **keys
    )


def sample(plant, count, **keys):
    scenarios = sl.sample_tree(plant, scenarios=count, **keys).nodes[0].scenarios
    return np.array([list(each.demand.values()) for each in scenarios])


@pytest.mark.parametrize(("demand", "truth"), [*KEYED, *((each, each) for each in OWN)])
def test_samples_strata_correlations_and_warnings(demand, truth):
    plant, quantile = plant_with(demand), getattr(truth, "ppf", None) or truth.icdf
    for count in (1, 7):
        slices = np.sort(sample(plant, count)[:, 0])
        assert slices.mean() == pytest.approx(truth.mean(), rel=1e-5)
        edges = quantile(np.linspace(0, 1, count + 1))
        assert (edges[:-1] <= slices + 1e-9).all() and (slices <= edges[1:] + 1e-9).all()
    tied = plant_with(
        demand, {"uniform": {"low": 0, "high": 1}}, correlations=[{"products": ["p0", "p1"], "value": 0.8}]
    )
    drawn = sample(tied, 1500, sampling="monte-carlo")
    for units in quantile(np.array([0.2, 0.5, 0.9])):
        assert (drawn[:, 0] <= units).mean() == pytest.approx(truth.cdf(units), abs=0.04)
    assert 0.6 < stats.spearmanr(drawn)[0] < 0.85
    limit = float(quantile(0.8))
    (chance,) = overload_chances(ProblemData(plant.replace(period_length=limit)), np.random.default_rng(0))
    assert chance == pytest.approx(1 - truth.cdf(limit), abs=0.005)


@pytest.mark.parametrize(
    "demand",
    [
        {"poisson": {"mean": 0}},
        {"lognormal": {"mean": 6, "sd": 0}},
        {"triangular": {"low": 6, "likely": 6, "high": 6}},
    ],
)
def test_no_spread(demand):
    for sampling in ("stratified", "monte-carlo"):
        assert sample(plant_with(demand), 3, sampling=sampling) == pytest.approx(
            0 if "poisson" in demand else 6
        )


@pytest.mark.parametrize("name", ["plant.yaml", "plant.json", "plant.xlsx", "tables"])
def test_files_keep_them_apart_from_their_lookalikes(name, tmp_path):
    alike = [{"normal": {"mean": 100, "sd": 150}}, {"pert": {"low": 10, "likely": 20, "high": 110}}]
    plant = plant_with(*(demand for demand, _ in KEYED), *alike, [KEYED[2][0], 4], periods=2)
    sl.write_plant(plant, tmp_path / name)
    assert sl.read_plant(tmp_path / name).products == plant.products


@pytest.mark.parametrize(
    "frozen",
    [
        *(each for _, each in KEYED),
        stats.norm(90, 5),
        stats.uniform(3, 4),
        stats.beta(2, b=3, loc=1, scale=9),
    ],
)
def test_what_a_file_can_express_is_written(frozen, tmp_path):
    sl.write_plant(plant_with(frozen), tmp_path / "plant.yaml")
    levels = np.array([0.1, 0.5, 0.95])
    read = sl.read_plant(tmp_path / "plant.yaml").products[0].demand.distribution
    assert read.quantile(levels) == pytest.approx(frozen.ppf(levels))


def test_any_other_is_kept_in_python_and_refused_by_files(tmp_path):
    plant = plant_with([3, stats.gamma(2, scale=50)], periods=2)
    assert sl.Plant.from_dict(plant.to_dict()) == plant
    assert sl.sample_tree(pickle.loads(pickle.dumps(plant.replace(name="x")))) == sl.sample_tree(plant)
    for name in ("plant.yaml", "plant.xlsx"):
        with pytest.raises(sl.InputError, match=r"'p0' is the SciPy distribution 'gamma'.*`write_tree`"):
            sl.write_plant(plant, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_negative_draw_counts_as_0():
    assert sample(plant_with(stats.laplace(0, 10)), 50).mean() == pytest.approx(5, rel=0.01)


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        (stats.gamma, "lacks its parameters"),
        (stats.gamma(-1), "does not allow"),
        (stats.norm([1, 2, 3], 1), "arrays as parameters"),
        (stats.cauchy(5), "no finite mean"),
        ({"scipy": "gamma"}, "not a SciPy distribution"),
        ({"triangular": {"low": 1, "likely": 9, "high": 5}}, "must lie between"),
        ({"lognormal": {"mean": 0, "sd": 1}}, "must be above 0"),
    ],
)
def test_faults(demand, message):
    with pytest.raises(sl.InputError, match=f"'p0' > demand.*{message}"):
        plant_with(demand)
