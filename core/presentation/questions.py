"""What comes after the life: returns from a fleet, the damage in a use profile, and whether groups differ."""

import numpy as np

from core.analysis.results import Comparison, Curve, Result
from core.plots import Figure, Layer, Line, Rule, Table
from core.presentation import tables, words
from core.presentation.numbers import NOTHING, as_given, number, share, show, show_count
from core.presentation.overview import RELIABILITY_AXIS, life_axis
from core.presentation.values import Section


def questions(result: Result) -> Section:
    figures: list[Figure] = []
    found: list[Table] = []
    notes: list[str] = []
    if result.returns:
        found.append(_returns(result))
    if result.profile:
        worst = max(result.profile, key=lambda part: part.damage_share)
        notes.append(
            f"{worst.condition} does the most damage: {share(worst.damage_share)} of it, "
            f"in {share(worst.time_share)} of the time."
        )
        found.append(_profile(result))
    if comparison := result.comparison:
        notes.append(comparison.sentence)
        found.append(_groups(result, comparison))
        if result.curve:
            figures.append(_group_curves(result, comparison, result.curve))
    return Section("questions", "Further questions", tuple(figures), tuple(found), tuple(notes))


def _returns(result: Result) -> Table:
    note, fleet = result.bounds, result.settings.fleet or 0
    headers = (words.timed("By time", result.study.time_quantity), "Expected failures", *tables.bound_headers(note))
    return Table(
        "returns",
        f"Failures in a fleet of {fleet:,}",
        headers,
        [(as_given(row.time), *tables.with_bounds(show_count(row.value, fleet), note)) for row in result.returns],
        tables.numeric_after(0, headers),
        words.sentences(
            words.bounds_caption(note),
            "They bound the expected number; the count itself also varies by chance." if words.has_bounds(note) else "",
        ),
    )


def _profile(result: Result) -> Table:
    rows = [(part.condition, share(part.time_share), share(part.damage_share)) for part in result.profile]
    most = max(part.damage_share for part in result.profile)
    marked = [part.damage_share == most for part in result.profile]
    off = 1 - sum(part.time_share for part in result.profile)
    if off > 1e-9:
        rows.append(("Switched off", share(off), share(0.0)))
        marked.append(False)
    headers = ("Condition", "Share of time", "Share of damage")
    return Table("profile", "Use profile", headers, rows, tables.numeric_after(1, headers), marked=np.array(marked))


def _groups(result: Result, comparison: Comparison) -> Table:
    note = result.bounds
    bounds = tables.bound_headers(note)
    headers = (comparison.column, "Units", words.timed("B10", result.study.time_quantity), *bounds, "Ratio", *bounds)
    rows = [
        (
            group.name,
            f"{group.units:,}",
            *tables.with_bounds(show(group.b10), note),
            *(tables.with_bounds(show(group.ratio, against=1.0), note) if index else ("1", *[NOTHING] * len(bounds))),
        )
        for index, group in enumerate(comparison.groups)
    ]
    p_value = comparison.p_value
    test = "" if p_value is None else f"p-value {'< 0.0001' if p_value < 1e-4 else number(p_value, 2)}"
    return Table(
        "comparison",
        f"Life by {comparison.column}",
        headers,
        rows,
        tables.numeric_after(1, headers),
        words.sentences(
            f"The ratio is of each B10 to that of {comparison.groups[0].name}.",
            f"The {test} ({comparison.method.rstrip('.')})." if test else "",
            words.bounds_caption(note),
        ),
    )


def _group_curves(result: Result, comparison: Comparison, curve: Curve) -> Figure:
    layers: list[Layer] = [Line(curve.time, curve.reliability, "muted", "All together", "dot")]
    layers += [
        Line(curve.time, group.reliability, index, group.name, "dash" if index % 2 else "solid", bold=True)
        for index, group in enumerate(comparison.groups)
    ]
    layers += [Rule("x", mission, "Mission") for mission in result.settings.missions[:1]]
    title = f"Reliability by {comparison.column}{words.in_use(result)}"
    return Figure("comparison", title, life_axis(result, curve), RELIABILITY_AXIS, tuple(layers))
