"""Tidy CSV files: one row a reading."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from core.errors import InputError
from core.importing.recipe import Recipe
from core.progress import Progress, silent
from core.settings import ProfileRow
from core.study import Events, Kind, Quantity, Source, Stress, Study, find_name

GUESS = Recipe()
STRESSES = {
    "temperature_c": Quantity("Temperature", "°C"),
    "voltage_kv": Quantity("Voltage", "kV"),
    "current_ma": Quantity("Current", "mA"),
}


@dataclass(frozen=True, eq=False)
class Imported:
    study: Study
    recipe: Recipe
    files: tuple[Path, ...] = ()
    events: Path | None = None


def _read(path: Path) -> Any:
    import pandas as pd

    try:
        return pd.read_csv(path, dtype={"unit": str, "mode": str}, float_precision="round_trip")
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read as a table: {error}", "files") from error


def import_study(
    files: Sequence[Path], recipe: Recipe = GUESS, events: Path | None = None, progress: Progress = silent
) -> Imported:
    import pandas as pd

    table = pd.concat([_read(path) for path in files])
    roles = {header: "stress" if header in STRESSES else "label" for header in table}
    roles |= {h: h for h in table if h in ("unit", "time", "value", "mode", "failed", "last_ok", "censored")}
    for wanted, role in recipe.roles.items():
        header = find_name(wanted, table)
        if header is None:
            raise InputError(f"There is no column “{wanted}”. The headers are: {', '.join(table)}.", "roles")
        roles[header] = role
    table = table.rename(columns={h: r for h, r in roles.items() if r not in ("stress", "label", "ignore")})
    if "time" not in table or "unit" not in table:
        raise InputError("The table needs the columns unit and time.", "roles")
    lives = "value" not in table
    table = table if lives else table[table["value"].notna()]
    unit, names = pd.factorize(table["unit"])
    mode, modes = pd.factorize(table["mode"]) if "mode" in table else (np.zeros_like(unit), [""])
    order = np.lexsort((table["time"], unit, mode))
    table, unit, mode = table.iloc[order], unit[order], mode[order]
    first = np.unique(unit, return_index=True)[1]
    kind: Kind = "lives" if lives else "destructive" if len(names) == len(table) else "paths"
    study = Study(
        kind,
        tuple(names),
        unit,
        table["time"].to_numpy(float),
        np.full(len(table), np.nan) if lives else table["value"].to_numpy(float),
        mode,
        tuple(modes),
        value_quantities=tuple(Quantity(name or "Reading") for name in modes),
        stresses=tuple(
            Stress(h, STRESSES.get(h, Quantity(h)), table[h].to_numpy(float)) for h in roles if roles[h] == "stress"
        ),
        labels={h: tuple(map(str, table[h].iloc[first])) for h in roles if roles[h] == "label"},
        censored=table["censored"].to_numpy(int) if "censored" in table else None,
        failed=(table["failed"].to_numpy(bool) if "failed" in table else np.ones(len(table), bool)) if lives else None,
        last_ok=table["last_ok"].to_numpy(float) if "last_ok" in table else None,
        sources=tuple(Source(path.name, hashlib.sha256(path.read_bytes()).hexdigest()) for path in files),
    )
    return Imported(attach_events(study, events) if events else study, recipe, tuple(files), events)


def attach_events(study: Study, path: Path, recipe: Recipe = GUESS) -> Study:
    table = _read(path)
    events = Events(
        tuple(table["unit"]),
        table["time"].to_numpy(float),
        table["failed"].to_numpy(bool) if "failed" in table else np.ones(len(table), bool),
        tuple(table["mode"].fillna("")) if "mode" in table else ("",) * len(table),
        {s.column: table[s.column].to_numpy(float) for s in study.stresses if s.column in table},
    )
    return replace(study, events=events)


def read_profile(path: Path, recipe: Recipe = GUESS) -> tuple[ProfileRow, ...]:
    return tuple(ProfileRow(row.pop("share"), row) for row in _read(path).astype(float).to_dict("records"))
