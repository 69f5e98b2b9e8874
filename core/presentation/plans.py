"""A test plan beside its alternatives, and what more units or more time would buy."""

import numpy as np

from core.acceleration import Covariate, describe
from core.digits import counted, with_unit
from core.planning.results import Cell, Plan, PlanResult, Sweep
from core.plots import Axis, Figure, Layer, Line, Rule, Table
from core.presentation import drawing, tables, words
from core.presentation.numbers import NOTHING, as_given, number, rounded_down, rounded_up, share
from core.presentation.values import Section


def plan_section(plan_result: PlanResult) -> Section:
    request, time = plan_result.request, plan_result.time_quantity
    by_units = _sweep(plan_result, "units", "Units on test", plan_result.by_units, request.units)
    label = words.timed("Length of the test", time)
    by_duration = _sweep(plan_result, "duration", label, plan_result.by_duration, request.duration)
    notes = (*plan_sentences(plan_result), *(caution.text for caution in plan_result.cautions))
    figures = tuple(figure for figure in (by_units, by_duration) if figure)
    return Section("plan", "Test plan", figures, (plan_table(plan_result),), notes)


def condition_words(plan_result: PlanResult, cell: Cell) -> str:
    covariates = tuple(Covariate(column, plan_result.stresses[column], "") for column in cell.stress)
    return describe(covariates, np.array(list(cell.stress.values()))) or "the one test condition"


def plan_sentences(plan_result: PlanResult) -> list[str]:
    """The advice, what it will achieve, and what it rests on."""
    best, request, unit = plan_result.best, plan_result.request, plan_result.time_quantity.unit
    cells = [f"{counted(cell.units, 'unit')} at {condition_words(plan_result, cell)}" for cell in best.cells]
    advice = (
        f"Test {'; '.join(cells)}. Run for {as_given(request.duration, unit)}, "
        f"with {counted(request.inspections, 'inspection')}."
    )
    b10 = f"B10{f' at {plan_result.use}' if plan_result.use else ''}"
    if best.precision is None:
        outcome = f"Even this plan will give no bound on {b10}. Add units, time or stress."
    else:
        outcome = (
            f"The lower bound on {b10} ({_confidence(plan_result)}) should then lie a factor of "
            f"{_precision(best)} below its estimate."
        )
    if best.chance is not None:
        outcome += f" The chance that the test demonstrates {_requirement(plan_result)} is {_chance(best)}."
    source = "the pilot fit" if plan_result.from_pilot else "the guessed parameters"
    basis = f"All this takes {source} as the truth, with a B10 of {with_unit(number(plan_result.b10), unit)}."
    return [advice, outcome, basis]


def _confidence(plan_result: PlanResult) -> str:
    settings = plan_result.settings
    return f"{words.confidence(settings.confidence)} {'two' if settings.two_sided else 'one'}-sided, approximate"


def _requirement(plan_result: PlanResult) -> str:
    settings = plan_result.settings
    if settings.require is None or not settings.missions:
        return "the requirement"
    return f"R({as_given(settings.missions[0], plan_result.time_quantity.unit)}) ≥ {as_given(settings.require)}"


def _precision(plan: Plan) -> str:
    if plan.precision is None:
        return "no bound"
    return rounded_up(plan.precision, 3 if plan.precision < 1.1 else 2 if plan.precision < 10 else 0)


def _chance(plan: Plan) -> str:
    """No more exact than the planning values can make it."""
    if plan.chance is None:
        return NOTHING
    return "over 99%" if plan.chance > 0.99 else "under 1%" if plan.chance < 0.01 else share(round(plan.chance, 2))


def plan_table(plan_result: PlanResult) -> Table:
    named = {"Best plan": plan_result.best, "With a middle level": plan_result.checked, "Even plan": plan_result.even}
    plans = {name: plan for name, plan in named.items() if plan}
    cells = sorted((cell for plan in plans.values() for cell in plan.cells), key=lambda cell: [*cell.stress.values()])
    conditions = {condition_words(plan_result, cell): cell.stress for cell in cells}

    def units_at(plan: Plan, condition: str) -> str:
        count = sum(cell.units for cell in plan.cells if condition_words(plan_result, cell) == condition)
        return f"{count:,}" if count else ""

    def bound(plan: Plan) -> str:
        return (
            rounded_down(plan_result.b10 / plan.precision, 3)
            if plan.precision and np.isfinite(plan_result.b10)
            else NOTHING
        )

    rows = [(f"Units at {name}", *(units_at(plan, name) for plan in plans.values())) for name in conditions]
    rows.append(("Precision", *map(_precision, plans.values())))
    rows.append((words.timed("Likely lower bound on B10", plan_result.time_quantity), *map(bound, plans.values())))
    if any(plan.chance is not None for plan in plans.values()):
        rows.append(("Chance of demonstrating", *map(_chance, plans.values())))
    headers = ("Plan", *plans)
    return Table(
        "plans",
        "The plans side by side",
        headers,
        rows,
        tables.numeric_after(1, headers),
        words.sentences(
            "Precision is the factor by which the lower bound on B10 will lie below its estimate: nearer 1 is better.",
            "A middle level lets the test check the stress law." if plan_result.checked else "",
        ),
        marked=np.array([row[0] == "Precision" for row in rows]),
    )


def _sweep(plan_result: PlanResult, name: str, label: str, sweep: Sweep, budget: float) -> Figure | None:
    finite = np.isfinite(sweep.precision)
    if not finite.any():
        return None
    layers: list[Layer] = [Line(sweep.values, np.where(finite, sweep.precision, np.nan), bold=True)]
    layers.append(Rule("x", budget, "This plan", "muted"))
    precision = plan_result.best.precision
    if precision is not None:
        layers.append(drawing.one_point(budget, precision, "answer", None, None))
    # A very short test has a huge factor, which would flatten the part of the curve that matters.
    top = min(float(sweep.precision[finite].max()), 1 + 5 * ((precision or float(sweep.precision[finite].min())) - 1))
    return Figure(
        f"precision-{name}",
        f"Precision against {name}",
        Axis(label, span=(0.0, 1.03 * max(budget, float(sweep.values.max())))),
        Axis("Precision (estimate ÷ lower bound)", span=(1.0, 1 + 1.08 * max(top - 1, 1e-6))),
        tuple(layers),
        "Where the curve is flat, a longer test adds little." if name == "duration" else "",
    )
