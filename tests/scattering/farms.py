"""Farms for the tests and the benchmarks."""

import numpy as np

from wecopt import Farm, Placement, Site
from wecopt_cylinder import Cylinder

OMEGA = np.array([1.1, 0.35, 1.7, 0.8])
DIRECTIONS = np.array([0.4, 2.5])
MIXED = (
    Cylinder(radius=4, draught=5, dofs=("surge", "heave", "pitch")),
    Cylinder(radius=2.5, draught=2),
)


def scattered(rng, count, box, spacing):
    """Random positions in a box, at least `spacing` apart."""
    positions = np.empty((0, 2))
    while len(positions) < count:
        new = rng.random(2) * box
        if np.all(np.hypot(*(positions - new).T) >= spacing):
            positions = np.vstack([positions, new])
    return positions


def grid(count, spacing):
    """The first `count` places of a square grid."""
    return spacing * np.column_stack(np.divmod(np.arange(count), np.ceil(np.sqrt(count))))


def random_farm(seed, devices=MIXED, count=4, spacing=14):
    """Close, turned and mixed."""
    rng = np.random.default_rng(seed)
    positions = scattered(rng, count, 1.5 * spacing * np.sqrt(count), spacing)
    placement = Placement(positions=positions, headings=rng.uniform(0, 360, count))
    return Farm.build(Site(depth=25), devices, placement)


def random_pto(farm, seed=0):
    """A stiffness and a damping for each dof."""
    rng, size = np.random.default_rng(seed), farm.dofs.lever**2
    return rng.uniform(0, 5e4, farm.n_dof) * size, rng.uniform(1e4, 1e5, farm.n_dof) * size


def absorbed(hydrodynamics, stiffness, damping):
    """The farm's power at unit amplitude, shape (n_omega, n_direction)."""
    amplitudes = hydrodynamics.motion(stiffness, damping).amplitudes
    return hydrodynamics.omega[:, None] ** 2 * (np.abs(amplitudes) ** 2 @ damping) / 2


def error(found, expected):
    """The worst error at any frequency, as a share of the largest entry at that frequency."""
    axes = tuple(range(1, np.ndim(expected)))
    return np.max(np.abs(found - expected).max(axis=axes) / np.abs(expected).max(axis=axes))
