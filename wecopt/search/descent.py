"""One descent into a basin, under an augmented Lagrangian."""

from collections.abc import Callable, Generator
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from wecopt.problem.trials import Outcome, Trial
from wecopt.waves import Floats

from .local import local_steps
from .task import Task

T = TypeVar("T")
Asks: TypeAlias = Generator[list[Trial], list[Outcome], T]
Aim: TypeAlias = Callable[[Floats], tuple[float, Floats]]
"""Folds the losses into one number of order one, and gives its gradient by them."""

_CLEARANCE = 3e-4  # constraints are aimed at with this much to spare, as a share of their bounds
_WINDOW = 8  # steps over which progress is judged
_PROBE = 0.01
K = dict(round=60, rho=3.0, patience=3.0, boost=1.0)


class Foothold(NamedTuple):
    """An outcome, with the multipliers and the weight of the penalty that led to it."""

    outcome: Outcome
    shifts: Floats | float = 0.0
    weight: float = 0.0
    used: int = 0


def survey(task: Task, x: Floats, aim: Aim) -> Asks[Floats]:
    """Scale each variable by how the gradient changes when it alone is shaken a little."""
    variables = [variable for variable in task.variables if variable.continuous]
    points = np.tile(x, (len(variables), 1))
    for point, variable in zip(points, variables, strict=True):
        shake = task.rng.choice([-_PROBE, _PROBE], variable.size) * _aspect(task, variable)
        own = x[variable.indices]
        point[variable.indices] = own + np.where(np.abs(own + shake - 0.5) > 0.5, -shake, shake)
    base, *shaken = yield [Trial(p, repair=False, gradient=True) for p in (x, *points)]
    scales = np.zeros(task.size)
    for outcome, variable in zip(shaken, variables, strict=True):
        curvature, aspect = 1.0, _aspect(task, variable)
        if all(o.solved and o.gradients is not None for o in (base, outcome)):
            before, after = ((aim(o.losses)[1] @ o.gradients[:-1])[variable.indices] for o in (base, outcome))  # type: ignore[index]
            curvature = max(
                _size((after - before) * aspect) / _PROBE, 4 * _size(before * aspect), 1e-4
            )
        scales[variable.indices] = aspect / np.sqrt(curvature) * K["boost"]
    return scales


def descend(
    task: Task,
    scales: Floats,
    level: int,
    start: Foothold,
    x: Floats,
    aim: Aim,
    most: int,
    tolerance: float,
    rival: float = np.inf,
) -> Asks[Foothold]:
    """The best outcome of a descent from `x`, in about `most` evaluations.

    It stops when the merit gains less than `tolerance` over a few steps, or too slowly to catch up
    with the merit of a `rival`. Multipliers carry over from `start`.
    """
    alike = (x == start.outcome.x)[scales == 0].all()  # else the margins may differ in number
    shifts, weight = start.shifts if alike else 0.0, start.weight or K["rho"]
    most = max(most, 1)
    seen: list[Outcome] = []
    breach = np.inf
    while (left := most - sum(outcome.spent for outcome in seen)) > 0:
        cut = min(left, int(K["round"]) * max(o.spent for o in seen)) if seen else left
        here, ended = yield from _round(
            task, scales, level, x, aim, (shifts, weight), (cut, tolerance, rival), seen
        )
        if here is None or ended:
            break
        x, slip = here.x, np.maximum(here.margins + _CLEARANCE, -np.asarray(shifts))
        error = max(np.abs(slip).max(initial=0.0), here.excesses[-1])
        if here.feasible and error < 3 * _CLEARANCE:
            break
        shifts = shifts + slip
        if error > breach / 2 and weight < 1e5:
            shifts, weight = shifts / 4, 4 * weight
        breach = error
    if task.points is not None and seen and seen[-1].excesses[-1] > 0:
        lowest = min(seen, key=lambda o: aim(o.losses)[0] + weight * o.penalty if o.solved else 9e9)
        if lowest.excesses[-1] > 0:
            seen += yield [Trial(lowest.x, level=level)]
    return Foothold(min(seen, key=lambda outcome: standing(outcome, aim)), shifts, weight, len(seen))


def standing(outcome: Outcome, aim: Aim) -> tuple[bool, float, float]:
    """A key that sorts the best first: solved, then feasible, then by `aim`."""
    solved = outcome.solved
    return not solved, outcome.violation, aim(outcome.losses)[0] if solved else np.inf


def _round(
    task: Task,
    scales: Floats,
    level: int,
    x: Floats,
    aim: Aim,
    penalty: tuple[Floats | float, float],
    limits: tuple[int, float, float],
    seen: list[Outcome],
) -> Asks[tuple[Outcome | None, bool]]:
    """Minimise at fixed multipliers. Returns the lowest outcome, and whether to give up."""
    (shifts, weight), (most, tolerance, rival) = penalty, limits
    steps = local_steps(task, x, scales)
    lowest, record = None, [np.inf]
    try:
        x = next(steps)
        while most > 0:
            (outcome,) = yield [
                Trial(x, False, gradient=True, shifts=shifts + _CLEARANCE, level=level)
            ]
            seen.append(outcome)
            most -= outcome.spent
            if outcome.gradients is None and (outcome.solved or lowest is None):
                return lowest, True  # the budget does not run to another gradient
            value, gradient = weight * outcome.penalty, np.zeros(task.size)
            if outcome.gradients is not None:
                gradient = weight * outcome.gradients[-1]
            if outcome.solved and outcome.gradients is not None:
                merit, weights = aim(outcome.losses)
                value, gradient = value + merit, gradient + weights @ outcome.gradients[:-1]
            else:
                value += (record[1] if lowest else 0.0) + 0.1
            if outcome.solved and value < record[-1]:
                lowest = outcome
            record.append(min(record[-1], value))
            if len(record) > _WINDOW + 1:
                gain = record[-_WINDOW - 1] - record[-1]
                if record[-1] - K["patience"] * gain > rival:
                    return lowest, True
                if gain < tolerance:
                    break
            if lowest is not None and lowest.violation and len(record) > K["round"]:
                break
            x = steps.send((value, gradient))
    except StopIteration:
        pass
    finally:
        steps.close()
    return lowest, False


def _aspect(task: Task, variable: object) -> Floats | float:
    """Factors that make a step in free positions equally long in x and y, and short."""
    if variable is not task.points or task.points is None:
        return 1.0
    extent = task.points.high - task.points.low
    return np.tile(min(extent.min(), 20 * task.farm(task.written()).radii.max() * 2) / extent, task.points.shape[0])


def _size(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))
