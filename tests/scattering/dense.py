"""The interaction theory of Kagemoto and Yue (1986) as a textbook has it: slow, and easy to check.

Every device keeps the same orders and modes, scipy gives every Bessel function, and LU solves.
"""

from functools import cached_property

import numpy as np
from scipy import special

from wecopt import Hydrodynamics, transfer_matrices
from wecopt.waves import plane_wave_coefficients, wavenumbers


class Dense(Hydrodynamics):
    def __init__(self, farm, omega, directions, orders, modes):
        """`orders` is the highest order: one number, or one for each frequency."""
        super().__init__(farm, omega, directions)
        water, self.orders = farm.water, np.broadcast_to(orders, len(omega))
        self.k = wavenumbers(self.omega, water.depth, modes, water.gravity)
        self.bodies = [
            transfer_matrices(group.device, water, self.omega, int(self.orders.max()), modes)
            for group in farm.groups
        ]

    @property
    def radiation(self):
        return self._forces[:, :, : self.farm.n_dof]

    @property
    def excitation(self):
        return self._forces[:, :, self.farm.n_dof :].swapaxes(1, 2)

    @cached_property
    def _forces(self):
        return np.array([self._solve(w) for w in range(len(self.omega))])

    def _solve(self, w):
        """The forces from each dof's motion and then from each plane wave."""
        scatter, force, radiate, own = self._bodies(w)
        carry = self._addition_theorem(w)
        sources = np.hstack([np.hstack(carry) @ radiate, self._plane_waves(w)])
        matrix = np.eye(len(sources)) - np.hstack(carry @ scatter)
        scale = np.sqrt(np.abs(np.einsum("jcc->jc", scatter))).ravel()[:, None] + 1e-100
        forces = force @ (np.linalg.solve(scale * matrix / scale.T, scale * sources) / scale)
        forces[:, : len(own)] += own
        return forces

    def _bodies(self, w):
        """Each device's operators, turned into the site's axes."""
        farm, n_mode, omega = self.farm, self.k.shape[1], self.omega[w]
        m = np.arange(-self.orders[w], self.orders[w] + 1)
        size, kept = len(m) * n_mode, m + self.orders.max()
        scatter = np.zeros((len(farm), size, size), dtype=complex)
        force, radiate = np.zeros((2, farm.n_dof, len(farm), size), dtype=complex)
        own = np.zeros((farm.n_dof, farm.n_dof), dtype=complex)
        for group, body in zip(farm.groups, self.bodies, strict=True):
            diffraction = body.diffraction[w]
            if body.axisymmetric:
                diffraction = np.einsum("mnk,ml->mnlk", diffraction, np.eye(len(diffraction)))
            diffraction = diffraction[kept][:, :, kept].reshape(size, size)
            alone = omega**2 * body.added_mass[w] + 1j * omega * body.radiation_damping[w]
            for j, dofs in zip(group.members, group.dofs, strict=True):
                turn = np.repeat(np.exp(1j * m * farm.headings[j]), n_mode)
                scatter[j] = diffraction * turn / turn[:, None]
                force[dofs, j] = body.force[w][:, kept].reshape(-1, size) * turn
                radiate[dofs, j] = body.radiation[w][:, kept].reshape(-1, size) / turn
                own[np.ix_(dofs, dofs)] = alone
        return scatter, force.reshape(farm.n_dof, -1), radiate.reshape(farm.n_dof, -1).T, own

    def _addition_theorem(self, w):
        """For each device, the incident coefficients of all per outgoing coefficient of its own."""
        farm, k, top, n = self.farm, self.k[w], self.orders[w], len(self.farm)
        i, j = np.nonzero(~np.eye(n, dtype=bool))
        offset = ((farm.positions[i] - farm.positions[j]) @ [1, 1j])[:, None, None]
        gap = np.abs(offset) - (farm.radii[i] + farm.radii[j])[:, None, None]
        p, m = np.arange(-2 * top, 2 * top + 1)[:, None], np.arange(-top, top + 1)
        x = k * np.abs(offset)
        radial = special.hankel1(p, x[..., :1]), special.kve(p, x[..., 1:]) * np.exp(-k[1:] * gap)
        waves = np.concatenate(radial, axis=2) * np.exp(1j * p * np.angle(offset))
        carry = np.zeros((n, n, len(m), len(k), len(m), len(k)), dtype=complex)
        for mode in range(len(k)):
            sign = (-1.0) ** m[:, None] if mode else 1
            carry[j, i, :, mode, :, mode] = sign * waves[:, m - m[:, None] + 2 * top, mode]
        return carry.reshape(n, n * len(m) * len(k), -1)

    def _plane_waves(self, w):
        water, top, omega = self.farm.water, self.orders[w], self.omega[w : w + 1]
        unit = plane_wave_coefficients(omega, self.directions, top, water.depth, water.gravity)[0]
        shape = len(self.farm), 2 * top + 1, self.k.shape[1], len(self.directions)
        plane = np.zeros(shape, dtype=complex)
        plane[:, :, 0] = self.incident[w].T[:, None] * unit.T
        return plane.reshape(-1, len(self.directions))
