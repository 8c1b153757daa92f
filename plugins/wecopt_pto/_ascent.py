"""Many small maximisations, climbed abreast so that each evaluation serves them all."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from wecopt.waves import Floats, Integers

Objective: TypeAlias = Callable[[Integers, Floats], tuple[Floats, Floats]]
"""Gives the values and gradients of some rows' problems, each at its own point."""

_GAIN = 1e-11  # a row has arrived when its next step promises less than this share of its value


class Summit(NamedTuple):
    """Where each row stands, with its estimate of minus the inverse Hessian."""

    point: Floats
    value: Floats
    metric: Floats
    arrived: np.ndarray


def ascend(objective: Objective, start: Floats, metric: Floats, steps: int) -> Summit:
    """BFGS with backtracking. The unknowns, (n_row, n_unknown), should be of order one."""
    point, metric, rows = start.copy(), metric.copy(), np.arange(len(start))
    value, slope = objective(rows, point)
    length = np.ones(len(start))
    for _ in range(steps):
        step = np.einsum("rij,rj->ri", metric[rows], slope[rows])
        reach = 1 + np.abs(point[rows]) / 2
        step *= (length[rows] / np.maximum(1, np.abs(step / reach).max(axis=1)))[:, None]
        promised = (step * slope[rows]).sum(axis=1)
        going = promised > _GAIN * np.abs(value[rows])
        rows, step, promised = rows[going], step[going], promised[going]
        if not len(rows):
            break
        new_value, new_slope = objective(rows, point[rows] + step)
        better = new_value > value[rows] + 1e-4 * promised
        length[rows] = np.where(better, 1, length[rows] / 4)
        moved = rows[better]
        metric[moved] = _updated(metric[moved], step[better], slope[moved] - new_slope[better])
        point[moved] += step[better]
        value[moved], slope[moved] = new_value[better], new_slope[better]
    return Summit(point, value, metric, ~np.isin(np.arange(len(start)), rows))


def _updated(metric: Floats, step: Floats, change: Floats) -> Floats:
    """After a step that lowered the gradient by `change`. On convex ground, it just lengthens."""
    s, y = step[:, :, None], change[:, :, None]
    curvature, bent = s.mT @ y, metric @ y
    concave = curvature > 1e-8 * np.sqrt((s.mT @ s) * (y.mT @ y))
    s = s / np.where(concave, curvature, 1)
    revised = metric + (curvature + y.mT @ bent) * s * s.mT - s * bent.mT - bent * s.mT
    return np.where(concave, revised, 2 * metric)
