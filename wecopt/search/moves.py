"""Where descents begin: graded starts, and hops out of a basin."""

import numpy as np

from wecopt.errors import InputError
from wecopt.problem.trials import Trial
from wecopt.waves import Floats

from .descent import Aim, Asks
from .task import Task

K = dict(near=0.33, edge=0.5, two=0.5, swap=0.2, copy=0.5)


def graded(task: Task, ends: Floats) -> Floats:
    """A random layout in which each setting runs evenly from up-wave to down-wave.

    `ends`, shape (n_variable, 2), holds the values of each variable at the front and at the back.
    """
    x = task.sample(1)[0]
    try:
        depth = _depths(task, x)
    except InputError:
        return x
    for variable, (front, back) in zip(task.variables, ends, strict=True):
        if variable.continuous and variable is not task.points:
            own = depth.get(variable.per or "", np.linspace(0, 1, variable.size))
            x[variable.indices][: len(own)] = (front + (back - front) * own)[: variable.size]
    return x


def best_hop(task: Task, x: Floats, aim: Aim, level: int, tries: int) -> Asks[Floats]:
    """The most promising of a few hops from `x`."""
    outcomes = yield [Trial(hop(task, x), level=level) for _ in range(tries)]
    return min(outcomes, key=lambda o: aim(o.losses)[0] + o.violation if o.solved else np.inf).x


def hop(task: Task, x: Floats) -> Floats:
    """A point in another basin, which keeps most of what `x` has."""
    x, rng = x.copy(), task.rng
    settings = [v for v in task.variables if v.per == "device" and v is not task.points]
    if task.points is None or (not task.continuous.all() and rng.random() < 0.3):
        return _shaken(task, x)
    farm = task.farm(x)
    count, region = len(farm), farm.site.region
    chosen = rng.choice(count, min(count, 1 + (rng.random() < K["two"])), replace=False)
    if settings and count > 1 and rng.random() < K["swap"]:
        pair = rng.choice(count, 2, replace=False)
        for variable in settings:
            x[variable.indices][pair] = x[variable.indices][pair[::-1]]
        return x
    positions = farm.positions.copy()
    for device in chosen:
        positions[device] = region.sample(1, rng)[0]
        if rng.random() < K["near"]:
            other = rng.integers(count)
            reach = rng.uniform(1.0, 1.5) * min(farm.distances[other].min(), max(region.high - region.low))
            angle = rng.uniform(0, 2 * np.pi)
            positions[device] = farm.positions[other] + reach * np.array([np.cos(angle), np.sin(angle)])
        elif rng.random() < K["edge"]:
            distance, normal = region.outside(positions[device, None])
            positions[device] -= distance[0] * normal[0]
        if count > 1 and rng.random() < K["copy"]:
            along = _along(task, positions)
            gaps = np.abs(along - along[device])
            gaps[device] = np.inf
            for variable in settings:
                x[variable.indices][device] = x[variable.indices][gaps.argmin()]
    x[task.points.indices][: positions.size] = task.points.unit(positions)
    return task.repair(x)


def _shaken(task: Task, x: Floats) -> Floats:
    """`x` with a few of its numbers, other than free positions, drawn anew or jolted."""
    rng, open_ = task.rng, np.ones(task.size, dtype=bool)
    if task.points is not None:
        open_[task.points.indices] = False
    chosen = rng.permutation(np.flatnonzero(open_))[: rng.geometric(0.4)]
    if rng.random() < 0.3:
        x += 0.05 * rng.standard_normal(task.size) * (open_ & task.continuous)
    x[chosen] = rng.random(len(chosen))
    return task.repair(x)


def _along(task: Task, positions: Floats) -> Floats:
    direction = task.direction
    return positions @ [np.cos(direction), np.sin(direction)]


def _depths(task: Task, x: Floats) -> dict[str, Floats]:
    """How far down-wave each device and each row stands, by rank, from 0 to 1."""
    farm = task.farm(x)
    along = _along(task, farm.positions)
    rows = np.bincount(farm.rows, along) / np.maximum(np.bincount(farm.rows), 1)
    return {
        per: values.argsort().argsort() / max(len(values) - 1, 1)
        for per, values in (("device", along), ("row", rows))
    }
