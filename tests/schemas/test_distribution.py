import pytest
from pydantic import ValidationError

from app.engine.distributions import Table, Weibull
from app.schemas.distribution import DistributionSpec, LifetimeSpec
from app.schemas.problem import faults_in


def fault(model, **fields):
    with pytest.raises(ValidationError) as caught:
        model.model_validate(fields)
    return faults_in(caught.value.errors())[0]


def test_numbers_may_be_strings_and_nulls_are_absent():
    spec = LifetimeSpec(family="weibull", shape="2", scale=100, mean=None)
    assert spec.build() == Weibull(2, 100)
    assert spec.model_dump() == {"family": "weibull", "shape": 2, "scale": 100}


@pytest.mark.parametrize("built", [Weibull(2, 5), Table((1, 2), (0.5, 0.5))])
def test_a_distribution_can_be_written_back(built):
    assert DistributionSpec.of(built).build() == built


@pytest.mark.parametrize(
    ("fields", "path", "words"),
    [
        ({"shape": 2}, ("scale",), "missing"),
        ({"shape": 2, "scale": 1, "mean": 3}, ("mean",), "does not belong"),
        ({"shape": 2, "scael": 1}, ("scael",), "'scale'"),
        ({"shape": True, "scale": 1}, ("shape",), "true or false"),
        ({"shape": "NaN", "scale": 1}, ("shape",), "finite"),
        ({"shape": -1, "scale": 1}, ("shape",), "above 0"),
        ({"shape": 1e-3, "scale": 1}, (), "too extreme"),
        ({"mean": 1e-300, "variance": 1e300}, ("variance",), "No Weibull"),
    ],
)
def test_faults_point_at_their_field(fields, path, words):
    found = fault(LifetimeSpec, family="weibull", **fields)
    assert found.path == path
    assert words in found.message


def test_a_discrete_lifetime_is_refused_with_the_families_that_work():
    found = fault(LifetimeSpec, family="fixed", value=3)
    assert found.path == ("family",)
    assert "weibull" in found.message
