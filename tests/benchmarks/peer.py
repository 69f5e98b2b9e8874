"""SurPyval's side of the speed benchmark. It runs in a process of its own, and prints what it measured as JSON."""

import json
import sys
import time

import numpy as np
import pandas as pd
from surpyval.degradation import GammaProcess, WienerProcess


def main(model, path, resamples):
    table = pd.read_csv(path)
    x, use = (-1 / 8.617333262e-5 / (each + 273.15) for each in (table["temperature_c"].to_numpy()[:, None], 40.0))
    columns = [table[name].to_numpy() for name in ("time", "value", "unit")]
    process = {"wiener": WienerProcess, "gamma": GammaProcess}[model]

    def fit(rows, unit):
        return process.fit(
            columns[0][rows], columns[1][rows], unit, threshold=10.0, Z=x[rows], stress_ref=[use], y0=0.0
        )

    begin = time.perf_counter()
    fitted = fit(slice(None), columns[2])
    seconds, begin = time.perf_counter() - begin, time.perf_counter()
    # It has no bootstrap for its processes, so a resample is what a script would do: draw units and fit again.
    rng, units = np.random.default_rng(0), np.unique(columns[2]) if int(resamples) else ()
    for _ in range(int(resamples)):
        drawn = [np.flatnonzero(columns[2] == unit) for unit in rng.choice(units, len(units))]
        fit(np.concatenate(drawn), np.repeat(np.arange(len(drawn)), len(drawn[0])))
    each = (time.perf_counter() - begin) / max(int(resamples), 1)
    print(json.dumps({"fit": seconds, "resample": each, "b10": float(np.ravel(fitted.qf(0.1, Z=[use]))[0])}))


if __name__ == "__main__":
    main(*sys.argv[1:])
