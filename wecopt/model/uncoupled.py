"""Devices that do not feel one another."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from wecopt.waves import Complexes, Floats, plane_wave_coefficients, wavenumber

from .device import Device, hull_of, transfer_matrices
from .farm import Group
from .hydrodynamics import Hydrodynamics, Motion
from .memo import memoise
from .site import Water


class Uncoupled(Hydrodynamics):
    """The forces on each device as if it stood alone in open water."""

    @cached_property
    def radiation(self) -> Complexes:
        n_dof = self.farm.n_dof
        matrix = np.zeros((len(self.omega), n_dof, n_dof), dtype=complex)
        for group in self.farm.groups:
            blocks = self._own_radiation(group)[:, None]
            matrix[:, group.dofs[:, :, None], group.dofs[:, None, :]] = blocks
        return matrix

    @cached_property
    def excitation(self) -> Complexes:
        farm = self.farm
        force = self.incident[:, :, farm.dofs.owner]
        for group in farm.groups:
            headings, which = np.unique(farm.headings[group.members], return_inverse=True)
            relative = (self.directions[:, None] - headings).ravel()
            own = _excitation(group.device, farm.water, self.omega, relative)
            own = own.reshape(len(self.omega), len(self.directions), len(headings), -1)
            force[:, :, group.dofs] = force[:, :, group.dofs] * own[:, :, which]
        return force

    def solve_motion(self, stiffness: Floats, damping: Floats, importance: Floats | None) -> Motion:
        w = self.omega[:, None, None, None]
        inverses = []
        for group in self.farm.groups:
            own, identity = group.mechanics, np.eye(group.dofs.shape[1])
            matrix = (
                own.stiffness
                + stiffness[group.dofs, None] * identity
                - w**2 * own.mass
                - 1j * w * (own.damping + damping[group.dofs, None] * identity)
                - self._own_radiation(group)[:, None]
            )
            inverses.append(1 / matrix if len(identity) == 1 else np.linalg.inv(matrix))

        def apply(right: Complexes, turn: Callable[[Complexes], Complexes]) -> Complexes:
            result = np.empty_like(right, dtype=complex)
            for group, inverse in zip(self.farm.groups, inverses, strict=True):
                terms = turn(inverse)[:, None] * right[:, :, group.dofs[:, None, :]]
                result[:, :, group.dofs] = terms.sum(axis=-1)
            return result

        def adjoint(seed: Complexes, positions: bool) -> tuple[Complexes, Floats | None]:
            multiplier = apply(seed, lambda inverse: inverse.swapaxes(-1, -2))
            return multiplier, self._phase_gradient(multiplier) if positions else None

        return Motion(apply(self.excitation, lambda inverse: inverse), adjoint)

    def position_gradient(self, excitation_seed: Complexes, radiation_seed: Complexes) -> Floats:
        return self._phase_gradient(excitation_seed)

    def alone(self) -> Hydrodynamics:
        return self

    def _phase_gradient(self, seed: Complexes) -> Floats:
        slope = self.farm.sum_by_device(-(seed * self.excitation).imag)
        return slope.reshape(-1, len(self.farm)).T @ self.wavevectors.reshape(-1, 2)

    def _own_radiation(self, group: Group) -> Complexes:
        water, w = self.farm.water, self.omega[:, None, None]
        orders = _orders(group.device, water, self.omega)
        body = transfer_matrices(group.device, water, self.omega, orders, 0)
        return w**2 * body.added_mass + 1j * w * body.radiation_damping


@memoise(64)
def _orders(device: Device, water: Water, omega: Floats) -> int:
    """Enough angular orders for the force of a plane wave, by Wiscombe's (1980) rule."""
    if transfer_matrices(device, water, omega[:1], 1, 0).axisymmetric:
        return 1  # no higher order pushes on a body of revolution
    size = float(wavenumber(omega.max(), water.depth, water.gravity)) * hull_of(device).radius
    return int(size + 4.05 * size ** (1 / 3) + 2)


@memoise(64)
def _excitation(device: Device, water: Water, omega: Floats, directions: Floats) -> Complexes:
    """On one device at the origin, shape (n_omega, n_direction, its n_dof)."""
    orders = _orders(device, water, omega)
    force = transfer_matrices(device, water, omega, orders, 0).force[..., 0]
    incident = plane_wave_coefficients(omega, directions, orders, water.depth, water.gravity)
    return incident @ force.swapaxes(1, 2)
