"""Each life distribution against paths that are simulated here, from the definitions."""

import numpy as np
import pytest
from scipy import stats

from core.settings import Failure
from tests.core.labs import basis_of, life_of

UNITS, STEPS = 12_000, 100
CLOSE = 0.016  # three and a half standard errors of a simulated fraction
TIME = np.linspace(0, 1000, STEPS + 1)[1:]
WIENER = {"noise": "scaled", "unit_spread": "true", "measurement_error": "false", "time_exponent": "0.7"}


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def brownian(rng, mean, variance):
    """Paths at the given points, and the highest that each has been by then, between the points too."""
    spans = np.diff(variance, prepend=0)
    steps = np.diff(mean, prepend=0) + np.sqrt(spans) * rng.standard_normal((UNITS, STEPS))
    y = np.cumsum(steps, 1)
    peaks = y + (np.sqrt(steps**2 - 2 * spans * np.log(rng.random(steps.shape))) - steps) / 2
    return y, np.maximum.accumulate(peaks, 1)


def check(life, failed):
    fraction = failed.mean(0)
    assert fraction[-1] > 0.4
    assert life.failed_by(TIME)[0] == pytest.approx(fraction, abs=CLOSE)


def test_wiener_life_is_the_first_crossing(rng):
    clock = TIME**0.7
    y, highest = brownian(rng, rng.normal(0.1, 0.03, (UNITS, 1)) * clock, 0.4**2 * clock)
    life = life_of("wiener", WIENER, {"drift": 0.1, "sigma": 0.4, "unit_spread": 0.03}, 10)
    check(life, highest >= 10)
    assert np.abs(life.failed_by(TIME)[0] - (y >= 10).mean(0)).max() > 3 * CLOSE


def test_plain_wiener_life_is_inverse_gaussian():
    options = WIENER | {"unit_spread": "false", "time_exponent": "1"}
    life, exact = life_of("wiener", options, {"drift": 0.02, "sigma": 0.2}, 10), stats.invgauss(0.2, scale=2500)
    assert life.quantiles([1e-6, 0.1, 0.5, 0.99])[0] == pytest.approx(exact.ppf([1e-6, 0.1, 0.5, 0.99]), rel=1e-5)
    assert life.mean()[0] == pytest.approx(500, rel=1e-4)


def test_a_mean_does_not_exist_where_some_units_never_fail():
    life = life_of("wiener", WIENER, {"drift": 0.1, "sigma": 0.05, "unit_spread": 0.1}, 10)
    assert np.isfinite(life.quantiles([0.5, 0.95])[0]).tolist() == [True, False]
    assert life.mean()[0] == np.inf


def test_gamma_life(rng):
    rate = rng.gamma(1 / 0.3**2, 2.5 * 0.3**2, (UNITS, 1))
    y = np.cumsum(rng.gamma(0.05 * 10, 1 / rate, (UNITS, STEPS)), 1)
    values = {"drift": 0.02, "shape": 0.05, "unit_spread": 0.3}
    check(life_of("gamma", {"time_exponent": "1", "unit_spread": "true"}, values, 10), y >= 10)


def test_inverse_gaussian_life(rng):
    slowness = rng.normal(1, 0.2, (UNITS, 1))
    y = np.cumsum(rng.wald(0.2 / slowness, 0.001 * 100, (UNITS, STEPS)), 1)
    options = {"time_exponent": "1", "unit_spread": "true", "noise": "scaled"}
    check(life_of("inverse-gaussian", options, {"drift": 0.02, "shape": 0.001, "unit_spread": 0.2}, 10), y >= 10)


@pytest.mark.parametrize("change", [2.0, 8.0])
def test_physics_of_failure_life_counts_those_already_past_at_the_first_inspection(rng, change):
    u = np.log(TIME / 100)
    start = np.log(0.02 * 100) + 0.5 * rng.standard_normal((UNITS, 1))
    _, highest = brownian(rng, np.maximum(u, 0), 0.6**2 * np.maximum(u, 0))
    values = {"drift": 0.02, "lambda": 0.6, "material_spread": 0.5}
    life = life_of("physics-of-failure", {"time_exponent": "1", "spread": "material"}, values, change)
    check(life, start + np.minimum(u, 0) + highest >= np.log(change))


@pytest.mark.parametrize("correlation", [-0.5, 0.9, 1.0])
@pytest.mark.parametrize(
    ("shape", "bend"), [("saturating", lambda x: 1 - np.exp(-x)), ("logarithmic", np.log1p), ("exponential", np.expm1)]
)
def test_bending_path_life(rng, shape, bend, correlation):
    z1, z2 = rng.standard_normal((2, UNITS, 1))
    drift, rate = 0.025 * np.exp(0.3 * z1), 0.0015 * np.exp(0.4 * (correlation * z1 + np.sqrt(1 - correlation**2) * z2))
    values = {"drift": 0.025, "rate": 0.0015, "unit_spread": 0.3, "bend_spread": 0.4, "correlation": correlation}
    life = life_of("path", {"shape": shape}, values | {"measurement_error": 0.2}, 10)
    check(life, drift / rate * bend(rate * TIME) >= 10)


def test_paris_life(rng):
    z1, z2 = rng.standard_normal((2, UNITS, 1))
    rate, m = 5e-4 * np.exp(0.2 * z1), 1.5 + 0.3 * (0.6 * z1 + 0.8 * z2)
    values = {"drift": 5e-4, "exponent": 1.5, "unit_spread": 0.2, "bend_spread": 0.3, "correlation": 0.6}
    rule = {"failures": {"": Failure("level", 1.6)}, "initials": {"": 0.9}}
    life = life_of("path", {"shape": "paris"}, values | {"measurement_error": 0.01}, 0, **rule)
    check(life, (1 - (0.9 / 1.6) ** m) / (rate * m) <= TIME)


@pytest.mark.parametrize(("spread", "sigma"), [(0.0, 0.15), (0.004, 0.05)])
def test_exact_joint_life_and_its_causes(rng, spread, sigma):
    y, highest = brownian(rng, rng.normal(0.014, spread, (UNITS, 1)) * TIME, sigma**2 * TIME)
    middle = y - np.diff(y, prepend=0) / 2
    dose = np.cumsum(2e-6 * np.exp(0.4 * middle) * np.diff(TIME**1.6, prepend=0), 1)
    broken, crossed = dose > rng.standard_exponential((UNITS, 1)), highest >= 10
    values = {"drift": 0.014, "sigma": sigma, "hazard_a": 2e-6, "hazard_b": 0.4, "hazard_m": 1.6}
    options = {"hazard": "weibull", "unit_spread": str(spread > 0)}
    basis = basis_of("joint", options, values | ({"unit_spread": spread} if spread else {}), 10)
    life, alone = (
        basis.fitted.life(basis.use, basis.target),
        basis.fitted.model.lives_alone(basis.fitted.values, basis.use, basis.target),
    )
    check(life, broken | crossed)
    check(alone[""], crossed)
    check(alone["hard failure"], broken)

    hard = life.hazards(TIME[None])["hard failure"][0]
    working = 1 - life.failed_by(TIME - 5)[0]
    first = (broken.sum(1) > crossed.sum(1)) + 0.5 * ((broken.sum(1) == crossed.sum(1)) & broken[:, -1])
    assert working @ np.diff(hard, prepend=0) == pytest.approx(first.mean(), abs=0.025)
