"""The chosen model beside its rivals, with its formula, its parameters and its own plots."""

from dataclasses import replace

import numpy as np

from core.analysis.results import Candidate, Curve, ModelSummary, ModeResult, ParameterValue, Result
from core.plots import PALETTE, Figure, Layer, Line, Rule, Table
from core.presentation import tables, words
from core.presentation.banner import show_life
from core.presentation.causes import causes
from core.presentation.numbers import NOTHING, as_given, number, show
from core.presentation.overview import RELIABILITY_AXIS, life_axis
from core.presentation.paths import scene_of
from core.presentation.values import Section


def models(result: Result) -> Section:
    return Section.joined("models", "Models", [causes(result), fitted_models(result)])


def fitted_models(result: Result) -> Section:
    figures: list[Figure] = []
    found: list[Table] = []
    notes: list[str] = []
    curve = result.curve
    for mode in result.modes:
        if mode.why:
            notes.append(f"{mode.name}: {mode.why}" if mode.name else mode.why)
        if mode.ranking:
            found.append(_ranking(result, mode))
        if mode.model:
            found += [_formula(mode, mode.model), parameter_table(result, mode)]
        if curve and sum(item.reliability is not None for item in mode.ranking) > 1:
            figures.append(_rivals(result, mode, curve))
        if mode.fitted and (scene := scene_of(result, mode)):
            figures += [
                replace(figure, key=f"{figure.key}:{mode.name}", title=words.of_mode(figure.title, mode.name))
                for figure in mode.fitted.model.figures(scene)
            ]
    if not found:
        notes.append("No model was fitted. The cautions say why.")
    return Section("models", "Models", tuple(figures), tuple(found), tuple(notes))


def _ranking(result: Result, mode: ModeResult) -> Table:
    lowest = min((item.aicc for item in mode.ranking if item.aicc is not None), default=0.0)

    def row(rank: int, item: Candidate) -> tables.Row:
        scores = (NOTHING, NOTHING) if item.aicc is None else (f"{item.aicc:,.1f}", f"{item.aicc - lowest:,.1f}")
        # The chosen model's B10 reads just as it does in the headline.
        b10 = show_life(mode.b10, result).estimate if item.chosen else ""
        remark = words.sentences("Chosen." if item.chosen else "", words.sentence(item.reason or ""))
        return (str(rank), item.description, *scores, b10 or number(item.b10), remark)

    return Table(
        f"ranking:{mode.name}",
        words.of_mode("Models compared", mode.name),
        ("No.", "Model", "AICc", "ΔAICc", words.timed("B10", result.study.time_quantity), "Remark"),
        [row(rank, item) for rank, item in enumerate(mode.ranking, 1)],
        (True, False, True, True, True, False),
        "A lower AICc is a better fit. A model without one was not fitted, or is not judged on the same readings.",
        marked=np.array([item.chosen for item in mode.ranking]),
    )


def _rivals(result: Result, mode: ModeResult, curve: Curve) -> Figure:
    drawn = [
        (rank, item, item.reliability) for rank, item in enumerate(mode.ranking, 1) if item.reliability is not None
    ]
    rivals = [entry for entry in drawn if not entry[1].chosen]
    # The best of each family is named first; spare colours go to the next in rank.
    leaders = {item.id: rank for rank, item, _ in reversed(rivals)}
    named = sorted(sorted((rank for rank, _, _ in rivals), key=lambda rank: rank not in leaders.values())[:7])
    layers: list[Layer] = []
    if rest := [reliability for rank, _, reliability in rivals if rank not in named]:
        x = np.tile(np.r_[curve.time, curve.time[-1]], len(rest))
        layers.append(Line(x, np.concatenate([np.r_[each, np.nan] for each in rest]), "muted", "Others", "dot"))
    for rank, item, reliability in drawn:
        if rank in named:
            colour = named.index(rank) % len(PALETTE)
            layers.append(
                Line(curve.time, reliability, colour, f"{rank}. {item.id}", "dash" if colour % 2 else "solid")
            )
    for rank, item, reliability in drawn:
        if item.chosen:
            layers.append(Line(curve.time, reliability, label=f"{rank}. {item.id} (chosen)", bold=True))
    layers += [Rule("x", mission, "Mission") for mission in result.settings.missions[:1]]
    return Figure(
        f"rivals:{mode.name}",
        words.of_mode("Reliability by each model", mode.name),
        life_axis(result, curve),
        RELIABILITY_AXIS,
        tuple(layers),
        "Numbered as in the table of models. The choice of model often matters more than the bounds.",
    )


def _formula(mode: ModeResult, model: ModelSummary) -> Table:
    scores = [("Log likelihood", model.log_likelihood), ("AICc", model.aicc)]
    return Table(
        f"formula:{mode.name}",
        words.of_mode("Formula", mode.name),
        (model.description,),
        [(line,) for line in model.formula.splitlines() if line.strip()],
        (False,),
        words.sentences(*(f"{name} {value:,.2f}." for name, value in scores if value is not None)),
    )


def parameter_table(result: Result, mode: ModeResult) -> Table:
    note = result.bounds
    headers = ("Parameter", "Meaning", "Estimate", *tables.bound_headers(note), "Standard error")

    def row(item: ParameterValue) -> tables.Row:
        cells = tables.with_bounds(show(item.value), note)
        if item.fixed and item.value.estimate is not None:
            cells = (f"{as_given(item.value.estimate)} (held)", *[NOTHING] * (len(cells) - 1))
        return (item.name, item.label, *cells, NOTHING if item.fixed else number(item.se, 2))

    return Table(
        f"parameters:{mode.name}",
        words.of_mode("Parameters", mode.name),
        headers,
        [row(item) for item in mode.parameters],
        tables.numeric_after(2, headers),
        words.bounds_caption(note),
    )
