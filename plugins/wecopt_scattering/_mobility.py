"""How each device moves under the force of the waves that reach it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wecopt import Farm
from wecopt.waves import Complexes, Floats, Integers

from ._catalogue import Catalogue


@dataclass(frozen=True, eq=False)
class Mobility:
    """A block-diagonal compliance, and the size of the waves that follow from it.

    Attributes
    ----------
    compliance : (n_omega, n_dof, the most dofs of a device)
        Each dof's motion per unit force on those of its own device, its own waves included.
    alone : (n_omega, n_dof)
        A bound on the motion of the device alone, in a plane wave of unit coefficients.
    sent : (n_omega, n_type, n_mode, M + 1)
        A bound on its outgoing coefficients in that wave.
    """

    farm: Farm
    compliance: Complexes
    alone: Floats
    sent: Floats

    @classmethod
    def held(cls, farm: Farm, catalogue: Catalogue) -> "Mobility":
        """Devices that only move as they are driven, and then make a far field of unit size."""
        shape = len(catalogue.omega), farm.n_dof, max(len(g.device.dofs) for g in farm.groups)
        sent = [body.sent(1 / body.radiation_scale) for body in catalogue.bodies]
        return cls(farm, np.zeros(shape, complex), np.zeros(shape[:2]), np.stack(sent, axis=1))

    @classmethod
    def sprung(
        cls, farm: Farm, catalogue: Catalogue, stiffness: Floats, damping: Floats
    ) -> "Mobility":
        """With a spring [N/m] and a damper [N s/m] on each dof."""
        shape = len(catalogue.omega), farm.n_dof, max(len(g.device.dofs) for g in farm.groups)
        compliance, alone, sent = np.zeros(shape, complex), np.empty(shape[:2]), []
        w = catalogue.omega[:, None, None]
        inverse: Complexes
        for group, body in zip(farm.groups, catalogue.bodies, strict=True):
            own, size = group.mechanics, group.dofs.shape[1]
            free = own.stiffness - w**2 * own.mass - 1j * w * own.damping - body.own
            pto = stiffness[group.dofs] - 1j * w * damping[group.dofs]
            if size == 1:
                inverse = 1 / (free + pto)[..., None]
            else:
                inverse = np.linalg.inv(free[:, None] + pto[..., None] * np.eye(size))
            compliance[:, group.dofs, :size] = inverse
            moves = np.einsum("wjde,we->wjd", np.abs(inverse), body.force_scale)
            alone[:, group.dofs] = moves
            sent.append(body.sent(moves.max(axis=1)))
        return cls(farm, compliance, alone, np.stack(sent, axis=1))

    @cached_property
    def transposed(self) -> Complexes:
        """`compliance` with each device's block transposed."""
        if self.compliance.shape[2] == 1:
            return self.compliance
        transposed = np.zeros_like(self.compliance)
        for group in self.farm.groups:
            block = slice(None), group.dofs, slice(group.dofs.shape[1])
            transposed[block] = self.compliance[block].swapaxes(2, 3)
        return transposed

    def motion(self, force: Complexes, transposed: bool = False) -> Complexes:
        """Under `force`, shape (n_omega, n_column, n_dof)."""
        matrix = (self.transposed if transposed else self.compliance)[:, None]
        if matrix.shape[3] == 1:
            return matrix[..., 0] * force
        return (matrix * force[:, :, self._partners]).sum(axis=3)

    @cached_property
    def _partners(self) -> Integers:
        partners = np.zeros(self.compliance.shape[1:], dtype=int)
        for group in self.farm.groups:
            partners[group.dofs, : group.dofs.shape[1]] = group.dofs[:, None]
        return partners
