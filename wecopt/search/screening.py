"""A search for layouts whose number of devices follows from their variables.

There the objective jumps whenever a device crosses the edge of the area, and the best designs are
narrow spikes. But placing devices costs almost nothing, and at a given count the metrics change
smoothly. So many candidates are placed, and only those that a fitted model favours are solved.
"""

import itertools
from typing import Annotated

import numpy as np
from pydantic import Field

from wecopt.errors import InputError
from wecopt.problem.trials import Outcome, Trial
from wecopt.waves import Floats

from .base import Proposals, Search
from .surrogate import Surrogate
from .task import Task

K = dict(
    batch=20, elite=60, jump=0.5, bold=1.0, same=1.0, s0=3.0, s1=30.0, cand=40, apart=0.5, tabu=0.0
)
_MEMORY = 1000  # the most outcomes that the model is fitted to


class Screening(Search):
    """Places many candidates, and solves those that promise most, given their count and spacing."""

    kind = "screening"

    candidates: Annotated[int, Field(ge=1)] = 20
    """How many designs are placed for each one that is solved."""

    def propose(self, task: Task) -> Proposals:
        batch = int(np.clip(task.budget // 10, 4, K["batch"]))
        solved: list[tuple[Outcome, Floats]] = []
        points, lengths, spent = task.population(3 * batch), np.full(task.size, 0.05), 0
        for generation in itertools.count(1):
            outcomes = yield [Trial(x) for x in points]
            solved += [(o, _traits(task, o.x)) for o in outcomes if o.solved]
            spent += len(outcomes)
            if len(solved) < 8:
                points = task.sample(batch)
                continue
            progress = spent / task.budget
            values = _values([outcome for outcome, _ in solved])
            order = _merit(values, progress).argsort(kind="stable")[:_MEMORY]
            x = np.array([solved[index][0].x for index in order])
            traits = np.array([solved[index][1] for index in order])
            model = Surrogate(x, traits, values[order], lengths)
            if generation % 5 == 0:
                lengths = model.likeliest_lengths()
            elite = _distinct(x, int(K["elite"]), K["same"] * lengths)
            best = _merit(values, progress).min()
            bred, hopes = np.zeros((0, task.size)), np.zeros(0)
            for jump in (
                K["jump"],
                0.0,
                0.0,
            ):  # the later broods close in on the best of those before
                brood = _offspring(
                    task, elite, lengths, batch * int(K["cand"]) // (2 if jump else 4), jump
                )
                bred = np.vstack([bred, brood])
                hopes = np.append(hopes, _promise(task, model, brood, progress, best))
                elite = _distinct(
                    bred[(-hopes).argsort(kind="stable")],
                    batch,
                    K["apart"] * lengths * (1.05 - progress),
                )
            points = elite


def _traits(task: Task, x: Floats) -> Floats:
    """What the metrics trend with: the count, and how closely devices stand. NaN if they cannot."""
    try:
        distances = task.farm(x).distances
    except InputError:
        return np.full(3, np.nan)
    if distances.min() < max(task.spacing * (1 - 1e-9), 1e-9):
        return np.full(3, np.nan)
    return np.array([1.0, np.log(len(distances)), (1 / distances).sum() / len(distances)])


def _values(outcomes: list[Outcome]) -> Floats:
    """The loss on a relative scale, then the excess of each constraint."""
    losses = np.array([outcome.losses[0] for outcome in outcomes])
    relative = np.arcsinh(losses / (1e-2 * np.median(np.abs(losses)) or 1.0))
    return np.column_stack([relative, [outcome.excesses[:-1] for outcome in outcomes]])


def _merit(values: Floats, progress: float) -> Floats:
    """Breaches weigh little at first, since the best designs lie near infeasible ones."""
    weight = K["s0"] + K["s1"] * progress**4
    return values[:, 0] + weight * np.maximum(values[:, 1:], 0).sum(axis=1)


def _offspring(task: Task, elite: Floats, lengths: Floats, count: int, jump: float) -> Floats:
    """Steps of every size from the elite, the best most often; some coordinates drawn anew."""
    rng = task.rng
    parents = elite[(len(elite) * rng.random(count) ** 2).astype(int)]
    steps = 10 ** rng.uniform(-1.3, 0.2, (count, 1)) * rng.standard_normal(parents.shape) * lengths
    anew = (rng.random((count, 1)) < jump) & (rng.random(parents.shape) < 0.5)
    return np.array(
        [task.repair(x) for x in np.where(anew, rng.random(parents.shape), parents + steps)]
    )


def _promise(task: Task, model: Surrogate, points: Floats, progress: float, best: float) -> Floats:
    """The expected gain in merit over the `best`. It is negative for a farm that cannot stand."""
    traits = np.array([_traits(task, x) for x in points])
    mean, doubt = model.predict(points, np.nan_to_num(traits))
    luck = np.linspace(-5, 3, 33)  # in standard deviations, taken as common to all the values
    merits = np.array([_merit(mean + z * K["bold"] * doubt, progress) for z in luck])
    gain = np.exp(-(luck**2) / 2) @ np.maximum(best - merits, 0.0) + 1e-12 * np.exp(
        best - merits[0].clip(best)
    )
    return np.where(np.isfinite(traits).all(axis=1), gain, -1.0)


def _distinct(points: Floats, most: int, apart: Floats) -> Floats:
    """The first `most` of the points that each lie `apart` from those before."""
    kept, left = [], points
    while len(left) and len(kept) < most:
        kept.append(left[0])
        left = left[(((left - left[0]) / apart) ** 2).sum(axis=1) > 1]
    return np.array(kept)
