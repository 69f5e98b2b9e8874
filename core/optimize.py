"""Newton's method on a batch of problems at once.

scipy's optimisers take one problem a call, and calibrated bounds need a thousand. Coordinates are expected to be
scaled so that a step of 1 is a large one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from core.arrays import Floats, Ints, Mask
from core.progress import Progress, silent

Objective: TypeAlias = Callable[[Floats], Floats]  # (rows, coordinates) -> (rows,)

_STEP_IN_SE = 0.01  # finite differences scale with each coordinate's standard error
_LONGEST_STEP = 2.0
_FLATTEST = 1e-9


@dataclass(frozen=True, eq=False)
class Optimum:
    point: Floats  # (rows, coordinates)
    value: Floats
    covariance: Floats  # the inverse of the curvature
    converged: Mask


@dataclass(frozen=True)
class Problems:
    """`objective(rows)` is the objective of those rows' data.

    If `stack` is set, all rows share one set of data, and the objective takes up to that many points in one call.
    """

    objective: Callable[[Ints], Objective]
    stack: int = 0


def maximize(
    problems: Problems, start: Floats, tolerance: float = 1e-8, iterations: int = 100, progress: Progress = silent
) -> Optimum:
    """Climb from each row of `start`. A row has converged only where the slope vanishes and no direction curves up."""
    count, size = start.shape
    point = start.astype(float)
    covariance = np.full((count, size, size), np.nan)
    converged = np.zeros(count, bool)
    with np.errstate(all="ignore"):
        value = _evaluate(problems.objective(np.arange(count)), point[None], problems.stack)[0]
        if size == 0:
            return Optimum(point, value, covariance, np.isfinite(value))
        widths = np.full((count, size), 1e-4)
        active = np.flatnonzero(np.isfinite(value))
        for iteration in range(iterations):
            if not len(active):
                break
            progress("Fitting", None)
            objective = problems.objective(active)
            slope, curvature = derivatives(objective, point[active], value[active], widths[active], problems.stack)
            usable = np.isfinite(slope).all(1) & np.isfinite(curvature).all((1, 2))
            slope[~usable], curvature[~usable] = 0, np.eye(size)
            inverse, lowest, upward = _invert(curvature)
            covariance[active] = inverse
            step = np.einsum("rij,rj->ri", inverse, slope)
            gain = np.einsum("ri,ri->r", step, slope)
            saddle = lowest < -1e-3
            # On a saddle the slope shows no way out, so step along the direction that curves up.
            leave = saddle & (gain < 1e-2)
            step[leave] += 0.3 * upward[leave] * np.where((upward * slope).sum(1) < 0, -1, 1)[leave, None]
            floor = 1e-13 * np.abs(value[active])
            done = usable & ~saddle & (gain < tolerance + floor)
            diagonal = np.abs(np.diagonal(curvature, axis1=1, axis2=2))
            widths[active] = np.clip(_STEP_IN_SE / np.sqrt(diagonal + 1e-12), 1e-7, 3e-3)
            step /= np.maximum(1, np.abs(step).max(1, keepdims=True) / _LONGEST_STEP)
            moving = usable & ~done
            rose, before = np.zeros(len(active), bool), value[active]
            rose[moving] = _line_search(problems, active[moving], step[moving], point, value)
            # Rounding may hide a last gain that is too small to matter, and a ridge may rise for ever by less.
            crawls = (iteration > 15) & (value[active] - before < 1e-4) & (gain < 2e-3)
            converged[active] = done | (moving & ~rose & (gain < 2e-3)) | (moving & crawls)
            active = active[rose & ~crawls]
    return Optimum(point, value, covariance, converged)


def derivatives(
    objective: Objective, point: Floats, value: Floats, widths: Floats, stack: int
) -> tuple[Floats, Floats]:
    """The gradient, and the negative Hessian, by finite differences."""
    size = point.shape[1]
    axes = np.eye(size)
    first, second = np.triu_indices(size, 1)
    corners = axes[first] + axes[second]
    # A batch of refits does without the mirrored corners, which halves its cost.
    offsets = np.concatenate([axes, -axes, corners, *([-corners] if stack else [])])
    rise = _evaluate(objective, point[None] + offsets[:, None, :] * widths[None], stack).T - value[:, None]
    up, down, corner = rise[:, :size], rise[:, size : 2 * size], rise[:, 2 * size : 2 * size + len(first)]
    cross = corner - up[:, first] - up[:, second]
    if stack:
        cross = (cross + rise[:, 2 * size + len(first) :] - down[:, first] - down[:, second]) / 2
    hessian = np.zeros((len(point), size, size))
    hessian[:, first, second] = hessian[:, second, first] = cross
    hessian[:, np.arange(size), np.arange(size)] = up + down
    return (up - down) / (2 * widths), -hessian / (widths[:, :, None] * widths[:, None, :])


def _evaluate(objective: Objective, points: Floats, stack: int) -> Floats:
    """The objective at (variants, rows, coordinates); -inf where it is not defined."""
    if stack:
        flat = points.reshape(points.shape[0] * points.shape[1], -1) if points.size else np.zeros((points.shape[1], 0))
        parts = [objective(flat[begin : begin + stack]) for begin in range(0, len(flat), stack)]
        values = np.concatenate(parts).reshape(points.shape[:2])
    else:
        values = np.stack([objective(variant) for variant in points])
    return np.where(np.isfinite(values), values, -np.inf)


def _invert(curvature: Floats) -> tuple[Floats, Floats, Floats]:
    """The inverse with every eigenvalue made positive; the lowest eigenvalue; and its direction, at most 1 long."""
    scale = np.sqrt(np.maximum(np.abs(np.diagonal(curvature, axis1=1, axis2=2)), 1e-2))
    outer = scale[:, :, None] * scale[:, None, :]
    eigenvalues, vectors = np.linalg.eigh(curvature / outer)
    inverse = (vectors / np.maximum(np.abs(eigenvalues), _FLATTEST)[:, None, :]) @ vectors.transpose(0, 2, 1) / outer
    upward = vectors[:, :, 0] / scale
    return inverse, eigenvalues[:, 0], upward / np.abs(upward).max(1, keepdims=True)


def _line_search(problems: Problems, rows: Ints, step: Floats, point: Floats, value: Floats) -> Mask:
    """Moves `point` and `value` in place, by the longest fraction of the step that rises. Says which rows rose."""
    rose = np.zeros(len(rows), bool)
    for length in (1.0, 0.4, 0.15, 0.05, 0.01, 1e-3, 1e-4, 1e-6):
        waiting = np.flatnonzero(~rose)
        if not len(waiting):
            break
        trial = point[rows[waiting]] + length * step[waiting]
        found = _evaluate(problems.objective(rows[waiting]), trial[None], problems.stack)[0]
        better = found > value[rows[waiting]]
        point[rows[waiting[better]]], value[rows[waiting[better]]] = trial[better], found[better]
        rose[waiting[better]] = True
    return rose
