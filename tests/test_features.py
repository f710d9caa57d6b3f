"""A key of the plant is refused until a method claims it."""

import pytest

import stochlayout as sl
from stochlayout.model.plant.parts import Machine
from stochlayout.solving.methods import METHODS

KEYS = {
    "floor": {"grid": {"rows": 1, "columns": 2}},
    "machines": [{"name": "saw"}, {"name": "drill"}],
    "products": [{"name": "leg", "route": ["saw", "drill"], "demand": 5}],
}


class NoisyMachine(Machine):
    noise: float = 0


class NewPlant(sl.Plant):
    machines: tuple[NoisyMachine, ...]
    rent: float = 0


@pytest.mark.parametrize("method", ["auto", *METHODS])
@pytest.mark.parametrize(
    ("key", "change"),
    [("rent", {"rent": 3}), ("noise", {"machines": [{"name": "saw", "noise": 80}, {"name": "drill"}]})],
)
def test_a_new_key_is_refused_by_every_method(method, key, change):
    with pytest.raises(sl.InputError, match=f"`{key}`"):
        sl.solve(NewPlant(**KEYS | change), method=method)


def test_a_new_key_at_its_default_changes_nothing():
    assert sl.solve(NewPlant(**KEYS, rent=0)).cost.total == 5


def test_a_new_key_is_taken_by_the_method_that_claims_it(monkeypatch):
    method = METHODS["enumerate"]
    monkeypatch.setitem(METHODS, "enumerate", method._replace(honours=method.honours | {"rent"}))
    assert sl.solve(NewPlant(**KEYS, rent=3)).method == "enumerate"
