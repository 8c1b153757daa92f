"""Sea states with their probabilities, and their reduction to a representative few."""

from typing import NamedTuple

import numpy as np

from wecopt.waves import Floats, Integers


class States(NamedTuple):
    """Height [m], period [s], probability and bearing that the waves come from [degrees].

    Each is (n_state,). Bearings are None if they are unknown.
    """

    hs: Floats
    period: Floats
    probability: Floats
    direction_from: Floats | None

    @property
    def flux(self) -> Floats:
        """Each state's part of the mean energy flux in deep water, up to a common factor."""
        return self.probability * self.hs**2 * self.period

    def merged(self, group: Integers) -> "States":
        """One state for each group, with its probability, mean variance and mean energy flux."""
        group = np.unique(group, return_inverse=True)[1]
        probability = np.bincount(group, self.probability)
        variance = np.bincount(group, self.probability * self.hs**2)
        bearing = None
        if self.direction_from is not None:
            angle = np.radians(self.direction_from)
            east, north = (np.bincount(group, self.flux * f(angle)) for f in (np.sin, np.cos))
            bearing = np.round(np.degrees(np.arctan2(east, north)), 6) % 360
        period = np.bincount(group, self.flux) / variance
        return States(np.sqrt(variance / probability), period, probability, bearing)

    def reduced(self, count: int) -> "States":
        """At most `count` states that stand for these, by k-means from a deterministic start.

        Distance is in ln Hs, ln T and direction. A state weighs by both its time and its energy.
        """
        if count >= len(self.hs):
            return self
        features = [np.log(self.hs), 3 * np.log(self.period)]  # response is keener on period
        if self.direction_from is not None:
            angle = np.radians(self.direction_from)
            features += [np.sin(angle), np.cos(angle)]
        weight = self.probability / self.probability.sum() + self.flux / self.flux.sum()
        few = self.merged(_cluster(np.column_stack(features), weight, count))
        order = np.lexsort((few.hs, few.period))
        return States(*(None if column is None else column[order] for column in few))  # type: ignore[arg-type]


def _cluster(points: Floats, weight: Floats, count: int) -> Integers:
    """Each point's group: halve the most scattered group again and again, then settle by Lloyd."""
    group = np.zeros(len(points), dtype=np.intp)
    for new in range(1, count):
        offset = points - _centres(points, weight, group)[group]
        scatter = np.column_stack([np.bincount(group, weight * d**2) for d in offset.T])
        widest = scatter.sum(axis=1).argmax()
        if scatter[widest].sum() < 1e-20:
            break
        group[(group == widest) & (offset[:, scatter[widest].argmax()] > 0)] = new
    for _ in range(100):
        centres = _centres(points, weight, group)
        nearest = ((points[:, None] - centres) ** 2).sum(axis=2).argmin(axis=1)
        if (nearest == group).all() or len(np.unique(nearest)) < len(centres):
            break
        group = nearest
    return group


def _centres(points: Floats, weight: Floats, group: Integers) -> Floats:
    sums = np.column_stack([np.bincount(group, weight * column) for column in points.T])
    return sums / np.bincount(group, weight)[:, None]
