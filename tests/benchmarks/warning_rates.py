"""How often each warning fires on the fault that it is for, and on clean studies.

    python -m tests.benchmarks.warning_rates [--studies 200] [--jobs 2]

It keeps what it has done in tests/benchmarks/runs, and goes on from there.
"""

import argparse
from dataclasses import replace
from functools import partial

import numpy as np

from core.analysis import analyze
from core.errors import InputError
from tests.benchmarks.runs import extend, print_table
from tests.truths import TRUTHS, Truth

WIENER = TRUTHS["wiener"]
ALIKE = Truth("wiener", WIENER.options | {"unit_spread": "false"}, {"drift": 1.1e-4, "sigma": 2e-3})
AUTO = {"models": {}, "options": {}}


def scaled(study, factor):
    return replace(study, value=study.value * factor)


def pure_noise(seed):
    study = WIENER.study(seed)
    return replace(study, value=np.random.default_rng(seed).standard_normal(len(study.time))), WIENER.settings()


def one_unit(factor, seed):
    study = WIENER.study(seed)
    return scaled(study, np.where(study.unit == 9, factor, 1)), WIENER.settings()


def fast_level(seed):
    study = WIENER.study(seed)
    return scaled(study, np.where(study.stresses[0].values == 100, 3, 1)), WIENER.settings()


def two_turn_back(seed):
    study = WIENER.study(seed, stressed=False)
    return scaled(study, np.where(study.unit < 2, -1, 1)), WIENER.settings(False)


def early_failures(seed):
    return scaled(WIENER.study(seed, stressed=False), 1.55), ALIKE.settings(False)


def short_life_test(seed):
    truth = TRUTHS["life-data"]
    study = truth.study(seed)
    end = np.sort(study.time)[3]
    return replace(study, failed=study.failed & (study.time <= end), time=np.minimum(study.time, end)), truth.settings()


def no_start(seed):
    study = WIENER.study(seed)
    kept = study.time > 0
    columns = {name: getattr(study, name)[kept] for name in ("unit", "time", "value", "mode")}
    heat = replace(study.stresses[0], values=study.stresses[0].values[kept])
    return replace(study, stresses=(heat,), **columns), WIENER.settings()


def barely_aged(seed):
    truth = replace(ALIKE, duration=100.0)
    return truth.study(seed), truth.settings(**AUTO)


FAULTS = [
    ("no-trend", "pure noise", pure_noise),
    ("extrapolation", "B10 is 35 times the test", lambda seed: (WIENER.study(seed), WIENER.settings())),
    ("unit-spread", "a 20% spread is ignored", lambda seed: (WIENER.study(seed), ALIKE.settings())),
    ("outlier-unit", "one unit ages at a tenth of the rate", partial(one_unit, 0.1)),
    ("outlier-unit", "one unit ages three times as fast", partial(one_unit, 3.0)),
    ("acceleration-misfit", "the top level ages three times too fast", fast_level),
    (
        "shape-misfit",
        "a straight model of saturating paths",
        lambda seed: (TRUTHS["saturating path"].study(seed), WIENER.settings()),
    ),
    ("models-disagree", "the fastest units go 4% of the way to failure", barely_aged),
    ("contradicts-failures", "a 20% spread is ignored, and a quarter fail", early_failures),
    ("both-directions", "two units of twelve drift the other way", two_turn_back),
    ("few-failures", "a life test stops at the fourth failure", short_life_test),
    (
        "weakly-identified",
        "the levels are only 3 °C apart",
        lambda seed: (WIENER.study(seed, levels=(77.0, 80.0, 83.0)), WIENER.settings()),
    ),
    ("few-units", "five units", lambda seed: (WIENER.study(seed, 5, False), WIENER.settings(False))),
    ("assumed-start", "no reading at time 0", no_start),
]


def clean(automatic, seed):
    """Each truth in turn, with stress and without. The tests whose units give one number each have 36 of them."""
    name = list(TRUTHS)[seed % len(TRUTHS)]
    truth, stressed = TRUTHS[name], seed // len(TRUTHS) % 2 == 0
    units = 36 if name in ("life-data", "destructive", "joint") else 12
    return truth.study(seed, units, stressed), truth.settings(stressed, **(AUTO if automatic else {}))


def warnings_of(case, seed):
    study, settings = clean(case == "auto", seed) if isinstance(case, str) else FAULTS[case][2](seed)
    try:
        return sorted({caution.code for caution in analyze(study, replace(settings, bounds="none")).cautions})
    except InputError:
        return ["refused"]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--studies", type=int, default=200)
    parser.add_argument("--jobs", type=int)
    flags = parser.parse_args()

    def run(case, count):
        return extend(f"warnings {case}", count, partial(warnings_of, case), flags.jobs)

    def rate(code, outcomes):
        return f"{100 * np.mean([code in each for each in outcomes]):.0f}%"

    quiet = [run("known", 6 * flags.studies), run("auto", 6 * flags.studies // 5)]
    rows = (
        [f"`{code}`", fault, rate(code, run(index, flags.studies)), *(rate(code, each) for each in quiet)]
        for index, (code, fault, _) in enumerate(FAULTS)
    )
    print_table(["warning", "fault", "fires on it", "clean, model known", "clean, `auto`"], rows)
    for outcomes in quiet:
        share = np.mean([set(each) <= {"extrapolation"} for each in outcomes])
        print(f"{share:.0%} of {len(outcomes):,} clean studies had no warning but extrapolation")


if __name__ == "__main__":
    main()
