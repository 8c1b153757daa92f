"""The most power that any PTO could take: complex-conjugate control of the whole farm."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from wecopt import Controller, Drag, Hydrodynamics, Rao, Response, Seeds, Waves
from wecopt.waves import Complexes, Floats

from ._states import seed_of_power

_LOSS = 1e-6  # as a share of each dof's own radiation damping


class Optimal(Controller):
    """The upper bound on power: any PTO force at any frequency, with no limit on motion.

    Dofs without a PTO move freely. Drag is left out. Devices may feed one another, so one's power
    can be negative, and what exceeds one's `rated_power` passes to those with room.
    """

    kind = "optimal"

    def respond(self, hydrodynamics: Hydrodynamics, seas: Waves) -> Response:
        return OptimalResponse(hydrodynamics, seas)


class _Reduced(NamedTuple):
    """The farm as its PTOs feel it. Matrices have axes (n_omega, 1 or n_direction, row, column).

    Attributes
    ----------
    impedance, force
        Force over velocity, and the excitation as a column, on the driven dofs.
    follow, gather
        Every dof's motion per unit of driven motion, and its force's share in each driven force.
    drift
        The motion while the driven dofs are held, as a column.
    """

    impedance: Complexes
    force: Complexes
    follow: Complexes
    gather: Complexes
    drift: Complexes


class OptimalResponse(Response):
    """The velocity is R⁻¹F / 2, where R is the Hermitian part of the impedance."""

    @cached_property
    def absorbed(self) -> Floats:
        power = np.zeros(self._motion.shape)
        power[..., self.farm.dofs.has_pto] = (self._pto_force * self._velocity.conj())[..., 0].real
        return self.farm.sum_by_device(np.tensordot(self.waves.variance, power, axes=2))

    @cached_property
    def state_power(self) -> Floats:
        capped = np.minimum(self.absorbed, self.rated_power)
        excess = (self.absorbed - capped).sum(axis=1, keepdims=True)
        room = np.where(np.isinf(self.rated_power), excess, self.rated_power - capped)
        total = room.sum(axis=1, keepdims=True)
        return capped + room * np.minimum(excess, total) / np.where(total > 0, total, 1)

    @cached_property
    def state_motion(self) -> Floats:
        variance = np.tensordot(self.waves.variance, np.abs(self._motion) ** 2, axes=2)
        return np.sqrt(self.waves.squared_size * variance)

    @property
    def raos(self) -> list[Rao]:
        return [Rao(self.waves.weights, self._motion)]

    @property
    def warnings(self) -> tuple[str, ...]:
        if not Drag(self.hydrodynamics, self.waves):
            return ()
        return ("The controller 'optimal' leaves drag out. 'tuned' and 'spectral' include it.",)

    @property
    def pto_impedance(self) -> Complexes:
        """Force over velocity of each PTO, shape (n_omega, n_direction, n_driven)."""
        force, velocity = self._pto_force[..., 0], self._velocity[..., 0]
        return np.divide(force, velocity, out=np.zeros_like(force), where=velocity != 0)

    def pullback(self, seeds: Seeds, positions: bool) -> dict[str, Floats]:
        seed = seed_of_power(seeds, Optimal.kind)
        if not positions:
            return {}
        counted = self.waves.probability * (self.absorbed.sum(axis=1) < self.rated_power.sum())
        weights = seed * np.tensordot(counted, self.waves.variance, axes=1)[..., None, None]
        reduced, velocity, (inverse, loss) = self._reduced, self._velocity, self._inverse
        shortfall = inverse @ (loss * velocity)  # the loss keeps the velocity off the very optimum
        multiplier = weights * reduced.gather.mT @ (velocity + shortfall).conj()
        stirred = reduced.follow @ shortfall / (-1j * self._omega)
        left = np.concatenate([multiplier, weights * reduced.gather.mT @ velocity.conj()], axis=-1)
        right = np.concatenate([self._motion[..., None], stirred], axis=-1)
        if self.hydrodynamics.radiation.ndim == 4:
            outer = left @ right.mT
        else:
            outer = np.einsum("wbit,wbjt->wij", left, right, optimize=True)
            outer = (outer + outer.mT) / 2
        return {"positions": self.hydrodynamics.position_gradient(multiplier[..., 0], outer)}

    @property
    def _omega(self) -> Floats:
        return self.waves.omega[:, None, None, None]

    @cached_property
    def _reduced(self) -> _Reduced:
        matrix, force = (
            self.hydrodynamics.dynamic_stiffness,
            self.hydrodynamics.excitation[..., None],
        )
        if self.hydrodynamics.radiation.ndim == 3:  # any asymmetry is error, and would pass for R
            matrix = (matrix + matrix.mT) / 2
        driven, free = self.farm.dofs.has_pto, ~self.farm.dofs.has_pto
        compliance = np.linalg.inv(matrix[..., free, :][..., free])
        follow = np.eye(len(driven))[:, driven] + np.zeros_like(matrix[..., driven])
        gather, drift = follow.mT.copy(), np.zeros_like(force)
        follow[..., free, :] = -compliance @ matrix[..., free, :][..., driven]
        gather[..., free] = -matrix[..., driven, :][..., free] @ compliance
        drift[..., free, :] = compliance @ force[..., free, :]
        impedance = 1j * (matrix[..., driven, :] @ follow) / self._omega
        return _Reduced(impedance, gather @ force, follow, gather, drift)

    @cached_property
    def _inverse(self) -> tuple[Complexes, Floats]:
        """(R + diag(loss))⁻¹, and the loss as a column.

        R is singular where two motions radiate alike, as surge and pitch do, and nearly so in long
        waves. The slight loss leaves out motions that radiate too little to be resolved. It grows
        where negative eigenvalues show that the hydro model is noisier than that.
        """
        alone, driven = self.hydrodynamics.alone(), self.farm.dofs.has_pto
        own = np.einsum("...ii->...i", alone.dynamic_stiffness)[..., driven, None]
        scale = np.sqrt((np.abs(own.imag) + 1e-12 * np.abs(own.real)) / self._omega)
        impedance = self._reduced.impedance / (scale * scale.mT)
        values, vectors = np.linalg.eigh(np.real_if_close((impedance + impedance.conj().mT) / 2))
        loss = _LOSS + 10 * np.maximum(-values[..., None, :1], 0)
        vectors = vectors / scale
        return vectors / (values[..., None, :] + loss) @ vectors.conj().mT, loss * scale**2

    @cached_property
    def _velocity(self) -> Complexes:
        return self._inverse[0] @ self._reduced.force / 2

    @cached_property
    def _pto_force(self) -> Complexes:
        return self._reduced.force - self._reduced.impedance @ self._velocity

    @cached_property
    def _motion(self) -> Complexes:
        driven = self._velocity / (-1j * self._omega)
        return (self._reduced.follow @ driven + self._reduced.drift)[..., 0]
