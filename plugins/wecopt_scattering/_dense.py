"""The interaction theory of Kagemoto and Yue (1986), with one dense matrix per frequency."""

from functools import cached_property

import numpy as np
from scipy import linalg, special

from wecopt import Farm, Hydrodynamics, Uncoupled, transfer_matrices
from wecopt.waves import Complexes, Floats, plane_wave_coefficients, wavenumbers


class Dense(Hydrodynamics):
    def __init__(
        self, farm: Farm, omega: Floats, directions: Floats, tolerance: float, modes: int | str
    ) -> None:
        super().__init__(farm, omega, directions)
        water = farm.water
        gap = (farm.distances - farm.radii - farm.radii[:, None]).min()
        if isinstance(modes, str):
            modes = min(12, int(water.depth * np.log(1 / tolerance) / np.pi / gap))
        self.k = wavenumbers(self.omega, water.depth, modes, water.gravity)
        size = self.k[:, 0] * farm.radii.max()
        self.orders = (size + 2 * size ** (1 / 3) + 2).astype(int)
        top = int(self.orders.max())
        self.bodies = [
            transfer_matrices(g.device, water, self.omega, top, modes) for g in farm.groups
        ]

    @property
    def radiation(self) -> Complexes:
        return self._forces[0]

    @property
    def excitation(self) -> Complexes:
        return self._forces[1]

    @cached_property
    def _forces(self) -> tuple[Complexes, Complexes]:
        forces = []
        for w in range(len(self.omega)):
            _, _, force, incident, _ = self._solve(w)
            forces.append(force @ incident)
        both, n = np.array(forces), self.farm.n_dof
        own = Uncoupled(self.farm, self.omega, self.directions).radiation
        return own + both[:, :, :n], both[:, :, n:].swapaxes(1, 2)

    def position_gradient(self, excitation_seed: Complexes, radiation_seed: Complexes) -> Floats:
        n, gradient = len(self.farm), np.zeros((len(self.farm), 2))
        for w in range(len(self.omega)):
            lu, plane, force, _, outgoing = self._solve(w)
            seed = np.hstack([radiation_seed[w], excitation_seed[w].T])
            adjoint = linalg.lu_solve(lu, force.T @ seed, trans=1)
            phase = (adjoint[:, self.farm.n_dof :] * plane).reshape(n, -1, len(self.directions))
            gradient -= phase.sum(axis=1).imag @ self.wavevectors[w]
            outer = (adjoint @ outgoing.T).reshape(
                n, -1, self.k.shape[1], n, 2 * self.orders[w] + 1, self.k.shape[1]
            )
            outer = outer * self.k[w] / 2
            lower, higher = self._translation(w, -1), self._translation(w, 1)
            lower[..., 1:] *= -1
            lower, higher = (np.einsum("ilnjmn,iljmn->ij", outer, g) for g in (lower, higher))
            by_offset = np.stack([(lower - higher).real, -(lower + higher).imag], axis=-1)
            gradient += by_offset.sum(axis=1) - by_offset.sum(axis=0)
        return gradient

    def _translation(self, w: int, shift: int) -> Complexes:
        farm, k, top = self.farm, self.k[w], self.orders[w]
        i, j = np.nonzero(~np.eye(len(farm), dtype=bool))
        offset = ((farm.positions[i] - farm.positions[j]) @ [1, 1j])[:, None, None]
        gap = np.abs(offset) - (farm.radii[i] + farm.radii[j])[:, None, None]
        p, m = np.arange(-2 * top, 2 * top + 1)[:, None] + shift, np.arange(-top, top + 1)
        x = k * np.abs(offset)
        radial = [special.hankel1(p, x[..., :1]), special.kve(p, x[..., 1:]) * np.exp(-k[1:] * gap)]
        waves = np.concatenate(radial, axis=2) * np.exp(1j * p * np.angle(offset))
        matrix = np.zeros((len(farm), len(m), len(farm), len(m), len(k)), dtype=complex)
        matrix[i, :, j] = waves[:, m - m[:, None] + 2 * top]
        matrix[..., 1:] *= (-1.0) ** m[:, None, None, None]
        return matrix

    def _solve(self, w: int) -> tuple:
        farm, top, water = self.farm, self.orders[w], self.farm.water
        n, n_mode, m = len(farm), self.k.shape[1], np.arange(-top, top + 1)
        size, kept = len(m) * n_mode, m + self.orders.max()
        scatter = np.zeros((n, size, size), dtype=complex)
        force, radiate = np.zeros((2, farm.n_dof, n, size), dtype=complex)
        for group, body in zip(farm.groups, self.bodies):
            own = body.diffraction[w]
            if body.axisymmetric:
                own = np.einsum("mnk,ml->mnlk", own, np.eye(len(own)))
            own = own[kept][:, :, kept].reshape(size, size)
            for j, dofs in zip(group.members, group.dofs):
                turn = np.repeat(np.exp(1j * m * farm.headings[j]), n_mode)
                scatter[j] = own * turn / turn[:, None]
                force[dofs, j] = body.force[w][:, kept].reshape(-1, size) * turn
                radiate[dofs, j] = body.radiation[w][:, kept].reshape(-1, size) / turn
        force, radiate = force.reshape(farm.n_dof, -1), radiate.reshape(farm.n_dof, -1).T
        move = np.einsum("iljmn,nk->jilnmk", self._translation(w, 0), np.eye(n_mode)).reshape(
            n, n * size, size
        )
        plane = np.zeros((n, len(m), n_mode, len(self.directions)), dtype=complex)
        unit = plane_wave_coefficients(
            self.omega[w : w + 1], self.directions, top, water.depth, water.gravity
        )
        plane[:, :, 0] = self.incident[w].T[:, None] * unit[0].T
        plane = plane.reshape(n * size, -1)
        lu = linalg.lu_factor(np.eye(n * size) - np.hstack(move @ scatter))
        incident = linalg.lu_solve(lu, np.hstack([np.hstack(move) @ radiate, plane]))
        outgoing = (scatter @ incident.reshape(n, size, -1)).reshape(n * size, -1)
        outgoing[:, : farm.n_dof] += radiate
        return lu, plane, force, incident, outgoing
