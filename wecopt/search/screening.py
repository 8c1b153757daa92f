"""A search for layouts whose number of devices follows from their variables.

There the objective jumps whenever a device crosses the edge of the area, and the best designs are
narrow spikes. But placing devices costs almost nothing, and at a given count the metrics change
slowly. So many candidates are placed, and only those that a fitted model favours are solved.
"""

from typing import Annotated

import numpy as np
from pydantic import Field

from wecopt.errors import InputError
from wecopt.problem.trials import Outcome, Trial
from wecopt.waves import Floats

from .base import Proposals, Search
from .task import Task

K = dict(batch=20, near=30, elite=30, jump=0.5, bold=1.0, same=0.03)


class Screening(Search):
    """Places many candidates, and solves those whose count and spacing promise most."""

    kind = "screening"

    candidates: Annotated[int, Field(ge=1)] = 20
    """How many designs are placed for each one that is solved."""

    def propose(self, task: Task) -> Proposals:
        batch = int(np.clip(task.budget // 10, 4, K["batch"]))
        outcomes: list[Outcome] = []
        traits: list[Floats] = []
        points = task.population(3 * batch)
        while True:
            for outcome in (yield [Trial(x) for x in points]):
                if outcome.solved:
                    outcomes.append(outcome)
                    traits.append(_traits(task, outcome.x))
            if len(outcomes) < 8:
                points = task.sample(batch)
                continue
            bred = _offspring(task, _elite(outcomes), batch * self.candidates)
            placed = np.array([_traits(task, x) for x in bred])
            fits = np.isfinite(placed).all(axis=1)
            if not fits.any():
                points = task.sample(batch)
                continue
            order = _promise(task, outcomes, np.array(traits), placed[fits])
            points = _distinct(bred[fits][order], batch, K["same"] / 3)


def _traits(task: Task, x: Floats) -> Floats:
    """The count, how closely the devices stand, and `x`. NaN if the farm cannot stand at all."""
    try:
        farm = task.farm(x)
    except InputError:
        return np.full(2 + task.size, np.nan)
    distances = farm.distances
    closeness = (1 / np.maximum(distances, 1e-9)).sum() / len(farm)
    return np.array([len(farm), closeness if distances.min() >= task.spacing * (1 - 1e-9) else np.nan, *x])


def _elite(outcomes: list[Outcome]) -> Floats:
    ranked = np.array([outcome.x for outcome in sorted(outcomes, key=Outcome.rank)[:500]])
    return _distinct(ranked, int(K["elite"]), K["same"])


def _distinct(points: Floats, most: int, apart: float) -> Floats:
    """The first `most` of the points that each lie `apart` from those before."""
    kept = points[:1]
    for x in points[1:]:
        if len(kept) < most and np.abs(kept - x).max(axis=1).min() > apart:
            kept = np.vstack([kept, x])
    return kept


def _offspring(task: Task, elite: Floats, count: int) -> Floats:
    """Steps of every size from the elite, the best most often; some coordinates drawn anew."""
    rng = task.rng
    parents = elite[(len(elite) * rng.random(count) ** 2).astype(int)]
    steps = 10 ** rng.uniform(-2.7, -1, (count, 1)) * rng.standard_normal(parents.shape)
    anew = (rng.random((count, 1)) < K["jump"]) & (rng.random(parents.shape) < 0.4)
    points = np.clip(np.where(anew, rng.random(parents.shape), parents + steps), 0, 1)
    return np.array([task.repair(x) for x in points])


def _promise(task: Task, outcomes: list[Outcome], known: Floats, new: Floats) -> np.ndarray:
    """The order in which to try the `new` traits, by local linear fits to the `known`."""
    values = np.array([[outcome.losses[0], *outcome.excesses[:-1]] for outcome in outcomes])
    unit = np.concatenate([np.maximum(0.2 * np.median(known[:, :2], axis=0), 1e-12), np.full(task.size, 0.25)])
    offsets = (known[None] - new[:, None]) / unit
    squared = (offsets**2).sum(axis=-1)
    near = np.argsort(squared, axis=1)[:, : int(K["near"])]
    offsets, squared = (np.take_along_axis(a, i, 1) for a, i in ((offsets, near[..., None]), (squared, near)))
    weights = 1 / (squared + 0.05 * squared[:, -1:] + 1e-12)
    weights /= weights.sum(axis=1, keepdims=True)
    design = np.concatenate([np.ones((*near.shape, 1)), offsets], axis=-1)
    weighted = (design * weights[..., None]).swapaxes(1, 2)
    ridge = np.diag([1e-12] + [1e-3] * known.shape[1])
    fit = np.linalg.solve(weighted @ design + ridge, weighted @ values[near])
    scatter = np.sqrt(np.einsum("cn,cnv->cv", weights, (design @ fit - values[near]) ** 2))
    hope = fit[:, 0] - K["bold"] * scatter * np.abs(task.rng.standard_normal((len(new), 1)))
    return np.lexsort((hope[:, 0], np.maximum(hope[:, 1:], 0).sum(axis=1)))
