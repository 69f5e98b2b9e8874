"""The figures of the four papers, and those that correct them."""

from dataclasses import replace

import numpy as np
import pytest

from core.analysis import analyze
from core.settings import Failure, HoldOut, Settings
from core.study import Quantity, Stress
from tests.core.labs import asked, codes, life_of, paths, printed, winner

PAN = {"drift": 0.9639e-10 * 23**4.3507, "sigma": 0.013558}
PAN_WEIBULL = {"hazard_a": 1.3612e5**-0.3802, "hazard_b": 0.3802 * 2.0229, "hazard_m": 0.3802}
PAN_EXPONENTIAL = {"hazard_a": 3.0721e-5, "hazard_b": 0.2261}


@pytest.mark.parametrize(
    ("hazard", "coupling", "values", "expected", "within"),
    [
        ("exponential", "mean-path", {"hazard_a": 1e-30, "hazard_b": 0.0}, (0.88319, 0.60610), 2e-5),
        ("exponential", "mean-path", PAN_EXPONENTIAL, (0.69550, 0.34660), 5e-5),
        ("exponential", "exact", PAN_EXPONENTIAL, (0.752, 0.450), 2e-3),
        ("weibull", "mean-path", PAN_WEIBULL, (0.79575, 0.48097), 5e-5),
    ],
)
def test_pan_reliability_at_23_kv(hazard, coupling, values, expected, within):
    life = life_of("joint", {"hazard": hazard, "coupling": coupling, "link": "power"}, PAN | values, 2.8, 1e4)
    assert 1 - life.failed_by(np.array([1e4, 2e4]))[0] == pytest.approx(expected, abs=within)
    assert (np.diff(life.failed_by(np.linspace(1e3, 2e5, 200))[0]) >= 0).all()


def sun_study():
    """Paths whose means and variances are exactly the paper's, and a level to hold out."""
    time, pattern = np.arange(11.0), np.array([-1.5, -0.5, 0.5, 1.5]) / np.sqrt(5 / 3)
    rates = {23.0: 0.2689 * (23 / 30) ** 4.3526, 30.0: 0.2689, 35.0: 0.5260}
    table = [rate * time + z * np.sqrt(0.0312 * time) for rate in rates.values() for z in pattern]
    study = paths(time, table)
    return replace(study, stresses=(Stress("kv", Quantity("Voltage", "kV"), np.repeat(list(rates), 4)[study.unit]),))


def test_sun_exponent_and_reliability():
    options = {"estimator": "moments", "time_exponent": "1"}
    settings = asked(2.8, "stress-lifetime", options, use={"kv": 23}, missions=(20,), hold_out=HoldOut("kv", "23"))
    result, p = printed(sun_study(), settings)
    assert (p["exponent_kv"], p["k2"]) == pytest.approx((4.3526, 0.0312), rel=2e-5)
    assert result.reliability[0].value.estimate == pytest.approx(0.9197, abs=1e-4)
    first_crossing = life_of("wiener", {}, {"drift": p["drift"], "sigma": p["k2"] ** 0.5}, 2.8, 10)
    assert 1 - first_crossing.failed_by(np.array([20.0]))[0, 0] == pytest.approx(0.8942, abs=1e-4)

    rows = result.modes[0].validation
    assert [row.time for row in rows] == list(range(1, 11))
    # The four held-out units lie at the same normal scores throughout; 0.62394 is the tabled value for four.
    assert [(row.statistic, row.critical) for row in rows] == [pytest.approx((0.1507, 0.62394), abs=1e-4)] * 10


def test_moments_find_a_bend_of_the_mean():
    study = sun_study()
    _, p = printed(
        replace(study, time=study.time**2), asked(2.8, "stress-lifetime", {"estimator": "moments"}, use={"kv": 23})
    )
    assert (p["time_exponent"], p["exponent_kv"]) == pytest.approx((0.5, 2 * 4.3526), rel=1e-4)


def feng(censoring):
    """Straight pieces through the crossing times that the paper prints."""
    crossings = [(2400, 4400), (4700, 5400), (5000, 8500), (6440, None), (None, None), (None, None)]
    time = np.unique([0, 10_000, *(each for pair in crossings for each in pair if each)])
    table = []
    for first, second in crossings:
        knots = [(0, 57), *[(first, 56.3)] * bool(first), *[(second, 55.8)] * bool(second)]
        table.append(np.interp(time, *zip(*knots, (10_000, knots[-1][1] - 0.1), strict=True)))
    options = {"thresholds": "56.3,55.8", "relation": "linear", "censoring": censoring}
    return paths(time, table), asked(0, "tightened-threshold", options, failures={"": Failure("level", 52.25)})


def test_feng_shape_and_scales():
    model = winner(*feng("drop")).model
    assert 1 / model.sigma[0, 0] == pytest.approx(3.7995, abs=1e-4)
    assert np.exp(model.log_scales).ravel() == pytest.approx((5148, 6765), abs=1)
    result, p = printed(*feng("drop"))
    assert p["scale"] == pytest.approx(5148 + (6765 - 5148) * (56.3 - 52.25) / 0.5, rel=1e-3)
    assert "dropped-units" in codes(result)
    assert printed(*feng("keep"))[1]["shape"] == pytest.approx(1.89, abs=0.005)


def test_feng_life_at_reliability_nine_tenths():
    life = life_of("life-data", {"distribution": "weibull"}, {"scale": 17_709, "shape": 3.8}, 1, 1e4)
    assert life.quantiles([0.1, 0.9])[0] == pytest.approx((9795, 22_055), abs=1)


def test_yang_ten_modes_of_ten_paths():
    wanders = np.array([0.74, 1.54, 0.9, 1.41, 0.59, 0.6, 0.99, 0.74, 0.74, 1.26])
    distances = np.array([2.67, 1.33, 1.6, 1.33, 2.58, 1.22, 0.94, 2.55, 1.58, 2.36])
    rng, u = np.random.default_rng(1), np.linspace(0, 6, 101)

    def log_paths(count):
        steps = u[1] + wanders[:, None, None] * np.sqrt(u[1]) * rng.standard_normal((10, count, len(u) - 1))
        return np.insert(np.cumsum(steps, 2), 0, 0, axis=2), steps

    # The spread of w is held near zero, as in the experiment.
    tables = np.insert(np.exp(log_paths(10)[0] + 1e-3 * rng.standard_normal((10, 10, 1))), 0, 0, axis=2)
    one, names = paths(np.r_[0, np.exp(u)], tables[0]), tuple(f"m{index}" for index in range(10))
    study = replace(
        one, unit=np.tile(one.unit, 10), time=np.tile(one.time, 10), value=tables.ravel(),
        mode=np.repeat(np.arange(10), len(one.time)), mode_names=names, value_quantities=one.value_quantities * 10,
    )  # fmt: skip
    settings = Settings(
        {name: Failure("change", np.exp(each)) for name, each in zip(names, distances, strict=True)},
        models={"": "physics-of-failure"},
        options={"": {"time_exponent": "1", "spread": "material"}},
        missions=tuple(np.exp(u[[3, 6, 12]])),
        bounds="none",
    )
    result = analyze(study, settings)
    found = np.array([mode.fitted.values["lambda"][0, 0] for mode in result.modes])
    assert found == pytest.approx(wanders, rel=0.08)

    wanders = found
    y, steps = log_paths(4000)
    peaks = (
        y[..., 1:]
        + (np.sqrt(steps**2 - 2 * wanders[:, None, None] ** 2 * u[1] * np.log(rng.random(steps.shape))) - steps) / 2
    )
    working = (np.maximum.accumulate(peaks, 2) < distances[:, None, None]).all(0).mean(0)
    assert [each.value.estimate for each in result.reliability] == pytest.approx(working[[2, 5, 11]], abs=0.025)
    assert sum(cause.share for cause in result.causes) == pytest.approx(1)
