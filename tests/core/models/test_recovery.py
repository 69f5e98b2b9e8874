"""Each model finds its parameters again in a large test of its own making."""

from dataclasses import replace

import numpy as np
import pytest

from core.analysis import analyze
from tests.core.labs import printed, winner
from tests.truths import ENERGY, TRUTHS, as_study


@pytest.mark.parametrize("name", [name for name, truth in TRUTHS.items() if not truth.fitted_as])
def test_parameters_come_back_within_their_standard_errors(name):
    truth = TRUTHS[name]
    result = analyze(truth.study(0, units=240), truth.settings(bounds="none"))
    rows = {row.name: row for row in result.modes[0].parameters}
    for parameter, value in (truth.values | {"activation_energy": ENERGY}).items():
        assert abs(rows[parameter].value.estimate - value) < 3.5 * rows[parameter].se, parameter
        assert rows[parameter].se < 0.4 * abs(value), parameter
    assert result.life["b10"].estimate == pytest.approx(truth.life().quantiles([0.1])[0, 0], rel=0.25)


@pytest.mark.parametrize("distribution", ["weibull", "lognormal"])
def test_tightened_thresholds_come_back(distribution):
    truth = replace(TRUTHS["tightened-threshold"], gauge=0.0)
    options = {"": {"thresholds": "0.3,0.45,0.6", "distribution": distribution}}
    settings, study = truth.settings(bounds="none", options=options), truth.study(0, units=300, readings=40)
    fitted = winner(study, settings)
    again = fitted.model.simulate(fitted.values, fitted.sample, np.random.default_rng(1), 1)[0]
    first, second = printed(study, settings)[1], analyze(as_study(again), settings).modes[0].parameters
    assert all(abs(row.value.estimate - first[row.name]) < 4 * row.se for row in second)
    if distribution == "weibull":
        expected = {"scale": 1e5, "shape": 5.0, "threshold_coefficient": 1.0, "activation_energy": ENERGY}
        assert all(abs(first[row.name] - expected[row.name]) < 3 * row.se for row in second)
