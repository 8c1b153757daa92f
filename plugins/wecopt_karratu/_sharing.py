"""Which parts of their moorings devices share, from the geometry alone."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wecopt.waves import Complexes, Floats

_SLACK = 1 + 1e-6  # a gap that equals a threshold counts as within it, whatever the rounding
_QUARTER = np.pi / 2


class MooringCounts(NamedTuple):
    """The numbers of parts in a farm's moorings."""

    anchors: int
    chains: int
    sides: int


class _Link(NamedTuple):
    """Two squares that face each other: their distance [m], and the two pairs of facing corners."""

    distance: float
    corners: tuple[tuple[int, int], tuple[int, int]]


def count_parts(positions: Floats, side: float, reach: float, skew: float) -> MooringCounts:
    """For squares of this `side` [m] that share anchors within `reach` [m] and `skew` [rad].

    Corners that face each other have one anchor, and one chain too if the squares touch. In a
    line that gives equations 21 to 23 of Peña-Sanchez et al. (2024). In a grid, four corners meet.
    """
    centres = np.sort_complex(positions @ [1, 1j])  # so that the order of devices breaks no tie
    links = list(_links(centres, side, reach, skew))
    touching = [link for link in links if link.distance <= side * _SLACK]
    corners = 4 * len(centres)
    return MooringCounts(
        anchors=_distinct(corners, links),
        chains=_distinct(corners, touching),
        sides=corners - len(touching),
    )


def _links(centres: Complexes, side: float, reach: float, skew: float) -> Iterator[_Link]:
    """Pairs that share, nearest first. A square turns to face its first partner.

    Side f of a square faces f quarter turns from there, and lies between corners f - 1 and f.
    """
    headings: dict[int, float] = {}
    taken: set[tuple[int, int]] = set()

    def free_side(device: int, bearing: float) -> int | None:
        turns = (bearing - headings.get(device, bearing)) / _QUARTER
        square_on = abs(turns - round(turns)) * _QUARTER <= skew + 1e-6
        return round(turns) % 4 if square_on and (device, round(turns) % 4) not in taken else None

    for i, j in _pairs_within(centres, reach):
        span = centres[j] - centres[i]
        bearing = float(np.angle(span))
        f, g = free_side(i, bearing), free_side(j, bearing + np.pi)
        if f is None or g is None or _blocked(centres - centres[i], span, side):
            continue
        headings.setdefault(i, bearing)
        headings.setdefault(j, bearing + np.pi)
        taken.update([(i, f), (j, g)])
        corners = (4 * i + f, 4 * j + (g - 1) % 4), (4 * i + (f - 1) % 4, 4 * j + g)
        yield _Link(abs(span), corners)


def _pairs_within(centres: Complexes, reach: float) -> list[list[int]]:
    distances = np.abs(centres[:, None] - centres) / reach
    near = np.triu((distances <= _SLACK) & (distances > 0))
    return np.argwhere(near)[np.argsort(distances[near].round(9), kind="stable")].tolist()


def _blocked(others: Complexes, span: complex, side: float) -> bool:
    """Whether a third device stands in the lane from the origin to `span`."""
    local = others / span
    between = (local.real > 1e-6) & (local.real < 1 - 1e-6)
    return bool((between & (np.abs(local.imag * span) < side / 2)).any())


def _distinct(corners: int, links: list[_Link]) -> int:
    """How many corners remain once those that face each other are merged."""
    from scipy.cluster.hierarchy import DisjointSet

    merged = DisjointSet(range(corners))
    for link in links:
        for pair in link.corners:
            merged.merge(*pair)
    return int(merged.n_subsets)
