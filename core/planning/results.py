"""A test plan, with what the window, the report and the JSON say of it."""

from collections.abc import Mapping
from dataclasses import dataclass

from core.analysis.results import ModelSummary
from core.arrays import Floats
from core.errors import Caution
from core.settings import PlanRequest, Settings
from core.study import Quantity


@dataclass(frozen=True)
class Cell:
    stress: Mapping[str, float]  # by column
    units: int


@dataclass(frozen=True)
class Plan:
    cells: tuple[Cell, ...]
    precision: float | None  # the factor by which the lower bound on B10 will lie below its estimate; None: no bound
    chance: float | None  # that the test demonstrates the requirement, if there is one


@dataclass(frozen=True, eq=False)
class Sweep:
    """The best plan's precision as one part of the budget changes. NaN where B10 could not be estimated."""

    values: Floats
    precision: Floats


@dataclass(frozen=True, eq=False)
class PlanResult:
    request: PlanRequest
    settings: Settings
    models: tuple[ModelSummary, ...]  # one for each mode
    from_pilot: bool  # else from guessed parameters
    use: str  # the use condition in words
    b10: float  # in use, at the planning values
    best: Plan
    even: Plan  # three equally spaced levels with equal shares
    checked: Plan | None  # the best plan that keeps a middle level, so that the stress law can be checked
    by_units: Sweep
    by_duration: Sweep  # at the same interval between inspections
    times: Floats  # when readings are due, from 0
    kind: str  # of the data that the test gives: a core.study.Kind. Destructive units are spread over `times`
    stresses: Mapping[str, Quantity]  # by column
    time_quantity: Quantity
    value_quantities: Mapping[str, Quantity]  # by mode
    cautions: tuple[Caution, ...] = ()
    simulated: bool = False  # the pilot's data
