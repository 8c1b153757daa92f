"""Matching the water around the cylinder to the water below it, one angular order at a time.

The unknown is the radial velocity in the gap under the rim, and Galerkin's method makes the
potential continuous there (Wilks et al. 2025, section 2.2). Their Gegenbauer polynomials must grow
in number with the depth. Exponentials whose rates rise geometrically resolve both the singular
corner and a distant seabed, so a fixed number serves every shape and the result is smooth.
"""

from typing import NamedTuple

import numpy as np

from wecopt import memoise
from wecopt.waves import Complexes, Floats, wavenumbers

from ._radial import i_ratio, k_ratios
from ._vertical import Forms, inner_forms, outer_forms, projections


class Geometry(NamedTuple):
    """A cylinder in water [m], with the number of profiles in the gap and the contours' step."""

    radius: float
    draught: float
    depth: float
    size: int = 24
    step: float = 0.6

    @property
    def gap(self) -> float:
        """The height of the water under the body [m]."""
        return self.depth - self.draught

    @property
    def rates(self) -> Floats:
        """The profiles' decay rates [1/m], from the gap's scale to far below the body's."""
        span = 2.0**22 + 1e4 * (self.gap / self.radius + self.gap / self.draught)
        return (2 * np.geomspace(1, span, self.size) - 1.5) / self.gap


class Matched(NamedTuple):
    """One order's solution, as if the propagating mode's outgoing wave bore no pressure.

    The rigid motions are heave in order 0, and surge and pitch in order 1.

    Attributes
    ----------
    admittance : (n_omega, n_mode, n_mode)
        The radial velocity in each depth mode, per unit of potential imposed in each.
    coupling : (n_omega, n_rigid, n_mode)
        The radial velocity in each depth mode, per unit of rigid velocity.
    inertia : (n_omega, n_rigid, n_rigid)
        Added mass, per unit of density and of circumference.
    """

    admittance: Complexes
    coupling: Complexes
    inertia: Complexes


@memoise(128)
def match(geometry: Geometry, omega: Floats, gravity: float, order: int, modes: int) -> Matched:
    """Solve for the velocity in the gap, and eliminate it."""
    shapes, n_free = _shapes(geometry, order)
    reflection, projected = _by_frequency(geometry, omega, gravity, modes)
    fixed, reflected = _energy(geometry, order)
    energy = (reflection @ reflected).reshape(-1, *fixed.shape) + fixed
    projected = shapes[:-1].T @ projected
    right = np.concatenate([projected[:, :n_free], energy[:, :n_free, n_free:]], axis=-1)
    reduced = right.swapaxes(1, 2) @ np.linalg.solve(energy[:, :n_free, :n_free], right)
    reduced = (reduced + reduced.swapaxes(1, 2)) / 2
    n_mode = modes + 1
    return Matched(
        admittance=reduced[:, :n_mode, :n_mode],
        coupling=projected[:, n_free:] - reduced[:, n_mode:, :n_mode],
        inertia=energy[:, n_free:, n_free:] - reduced[:, n_mode:, n_mode:],
    )


def _shapes(geometry: Geometry, order: int) -> tuple[Floats, int]:
    """The trial flows and then the rigid motions, as columns, and the number of trial flows.

    The rows are the gap's profiles, the wall's two, and an upward velocity rᵐ of the bottom.
    """
    size = geometry.size
    shapes = np.eye(size + 3, size)
    if order == 0:  # only heave may change the volume of water below the body
        flux = np.tanh(geometry.rates * geometry.gap)
        shapes[0] -= flux / flux[0]
        shapes[[0, -1], 0] = -geometry.radius / (2 * flux[0]), 1
        return np.roll(shapes, -1, axis=1), size - 1
    if order == 1:
        rigid = np.zeros((size + 3, 2))
        rigid[size:] = [[1, 0], [0, -geometry.draught], [0, -1]]
        return np.hstack([shapes, rigid]), size
    return shapes, size


@memoise(64)
def _energy(geometry: Geometry, order: int) -> tuple[Floats, Floats]:
    """The kinetic energy of the shapes, less the propagating mode's part.

    Returns the part that is the same at every frequency, and the flattened matrices that the real
    and imaginary parts of the surface's reflection multiply, node by node.
    """
    outer, inner = _forms(geometry)
    shapes, _ = _shapes(geometry, order)
    around, below = shapes[:-1], np.delete(shapes, [-3, -2], axis=0)
    a, kappa = geometry.radius, outer.kappa
    weights = outer.weights / (kappa * k_ratios(order, kappa * a)[-1] - order / a)
    fixed = around.T @ np.tensordot(weights, outer.unbounded, axes=1).real @ around
    fixed += below.T @ _energy_below(geometry, inner, order) @ below
    rising = outer.rising @ around
    reflected = ((weights[:, None] * rising)[:, :, None] * rising[:, None]).reshape(len(kappa), -1)
    return fixed, np.vstack([reflected.real, -reflected.imag])


def _energy_below(geometry: Geometry, forms: Forms, m: int) -> Floats:
    """Between the gap's profiles and, last, the bottom's motion, which only m = 0 and 1 have."""
    a, kappa = geometry.radius, forms.kappa
    images = forms.rising / (1 - forms.echo[:, None])
    green = forms.unbounded + images[:, :, None] * forms.rising[:, None]
    ratio = i_ratio(m, kappa * a)
    side = 1 / (kappa * ratio + m / a)
    energy = np.tensordot(forms.weights * side, green, axes=1).real
    flux = np.append(np.tanh(geometry.rates * geometry.gap), a**2 / 4 if m == 1 else 0.0)
    if m < 2:
        mixed = side * ratio / kappa
        bottom = (a / (2 * m + 2) - m / a * mixed) / kappa**2
        energy[-1] = energy[:, -1] = a**m * ((forms.weights * mixed) @ green[:, -1]).real
        energy[-1, -1] = a ** (2 * m) * ((forms.weights * bottom) @ green[:, -1, -1]).real
        energy[-1, -1] += a ** (2 * m + 3) / (8 * (m + 1) ** 2 * (m + 2) * geometry.gap)
    # The mode that is uniform over the gap lies outside the contour.
    return energy + a / (m * geometry.gap) * np.outer(flux, flux) if m else energy


@memoise(4)
def _forms(geometry: Geometry) -> tuple[Forms, Forms]:
    rates, gap, step = geometry.rates, geometry.gap, geometry.step
    return outer_forms(rates, gap, geometry.draught, step), inner_forms(rates, gap, step)


@memoise(4)
def _by_frequency(
    geometry: Geometry, omega: Floats, gravity: float, modes: int
) -> tuple[Floats, Floats]:
    """What all orders share: the surface's reflection, and the profiles' `projections`."""
    reflection = _forms(geometry)[0].reflection(omega**2 / gravity)
    k = wavenumbers(omega, geometry.depth, modes, gravity)
    projected = projections(geometry.rates, geometry.gap, geometry.draught, k)
    return np.hstack([reflection.real, reflection.imag]), projected
