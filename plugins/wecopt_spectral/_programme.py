"""The energy-maximising control problem, brought to a form in which it is cheap to solve.

At each harmonic Z V = F - U, for velocity V, excitation F and PTO force U. The mean power is
½ Re Σ UᴴV (Peña-Sanchez et al. 2024, with the sign of their equations 9 to 15 reversed).
"""

from typing import NamedTuple

import numpy as np

from wecopt.waves import Complexes, Floats, Integers

_FORCE_WEIGHT = np.sqrt(0.5)  # speeds ADMM up, and leaves the optimum alone


class Limits(NamedTuple):
    """The largest size allowed to each signal, or infinity. Each has shape (n_dof,)."""

    motion: Floats
    velocity: Floats
    force: Floats


class Plant:
    """Coupled bodies as their PTOs feel them: the dofs without a PTO are eliminated.

    Attributes
    ----------
    omega, harmonics : (n_harmonic,)
        Frequencies [rad/s], and which multiples of the fundamental they are.
    driven, free
        The indices of the dofs with a PTO, and of those without.
    impedance : (n_harmonic, n_driven, n_driven)
        Force over velocity. Negative damping, which is numerical error, is removed.
    following : (n_harmonic, n_dof, n_driven)
        The velocity of every dof per unit velocity of the driven ones.
    """

    def __init__(
        self, impedance: Complexes, omega: Floats, harmonics: Integers, has_pto: np.ndarray
    ) -> None:
        self.omega, self.harmonics = omega, harmonics
        self.driven, self.free = np.flatnonzero(has_pto), np.flatnonzero(~has_pto)
        impedance = _passive(impedance)
        of_driven, of_free = impedance[:, self.driven], impedance[:, self.free]
        self._mobility = np.linalg.inv(of_free[..., self.free])
        self._coupling = of_driven[..., self.free]
        self.following = np.zeros((*impedance.shape[:2], len(self.driven)), complex)
        self.following[:, self.driven] = np.eye(len(self.driven))
        self.following[:, self.free] = -self._mobility @ of_free[..., self.driven]
        self.impedance = of_driven @ self.following

    def locked(self, excitation: Complexes) -> tuple[Complexes, Complexes]:
        """Velocity and PTO force while the PTOs stand still. All are (n_harmonic, n_dof, n)."""
        velocity, force = np.zeros_like(excitation), excitation.copy()
        if len(self.free):
            velocity[:, self.free] = self._mobility @ excitation[:, self.free]
            force[:, self.driven] -= self._coupling @ velocity[:, self.free]
            force[:, self.free] = 0
        return velocity, force

    def moving(self, excitation: Complexes, speed: Complexes) -> tuple[Complexes, Complexes]:
        """Velocity and PTO force when the driven dofs have the velocity `speed`."""
        velocity, force = self.locked(excitation)
        force[:, self.driven] -= self.impedance @ speed
        return velocity + self.following @ speed, force

    def sensitivity(self, by_velocity: Complexes, by_force: Complexes) -> Complexes:
        """The adjoint of `locked`: from gradients by its results to one by the excitation."""
        result = by_force.copy()
        through = by_velocity[:, self.free] - adjoint(self._coupling) @ by_force[:, self.driven]
        result[:, self.free] = adjoint(self._mobility) @ through
        return result


class Instances(NamedTuple):
    """What differs between problems: power = constant + Re Σ slope* v - ½ Σ curvature |v|².

    Attributes
    ----------
    constant : (n_problem,)
    slope, centre : (n_harmonic, n_mode, n_problem)
        The modes v are measured from `centre`, where the signals are smallest.
    offset : (n_harmonic, n_signal, n_problem)
        The signals there.
    """

    constant: Floats
    slope: Complexes
    centre: Complexes
    offset: Complexes

    def take(self, which: Integers) -> "Instances":
        """Some of the problems."""
        return Instances(*(field[..., which] for field in self))


class Programme:
    """A plant under limits, in modes v that make the signals orthonormal and the damping diagonal.

    The limited signals are ``basis @ v + offset``, and must stay within `bounds` at `points`
    instants. The damping is nearly singular in a close array, and is never inverted.

    Attributes
    ----------
    basis : (n_harmonic, n_signal, n_mode)
    speed : (n_harmonic, n_driven, n_mode)
        The velocity of the driven dofs in each mode.
    curvature : (n_harmonic, n_mode)
    bounds : (n_signal,)
    """

    def __init__(self, plant: Plant, limits: Limits, points: int) -> None:
        self.plant, self.points = plant, points
        sizes = np.array(limits)
        self._kind, self._dof = np.nonzero(np.isfinite(sizes))
        self.bounds = np.where(self._kind == 2, _FORCE_WEIGHT, 1.0)
        per_unit = np.where(self._kind == 0, 1j / plant.omega[:, None], 1)
        self._scale = (per_unit * self.bounds / sizes[self._kind, self._dof])[..., None]

        force = np.zeros_like(plant.following)
        force[:, plant.driven] = -plant.impedance
        orthonormal, triangle = np.linalg.qr(self._signals(plant.following, force))
        whiten = np.linalg.inv(triangle)
        curvature, turn = np.linalg.eigh(adjoint(whiten) @ hermitian(plant.impedance) @ whiten)
        self.curvature = np.maximum(curvature, 0)
        self.basis, self.speed = orthonormal @ turn, whiten @ turn

    def instances(self, excitation: Complexes) -> Instances:
        """The problems that excitations of shape (n_harmonic, n_dof, n_problem) pose."""
        velocity, force = self.plant.locked(excitation)
        signals = self._signals(velocity, force)
        centre = -adjoint(self.basis) @ signals
        slope = adjoint(self.speed) / 2 @ force[:, self.plant.driven]
        bend = self.curvature[..., None] * centre
        constant = dot(slope - bend / 2, centre)
        return Instances(constant, slope - bend, centre, signals + self.basis @ centre)

    def prices(self, multipliers: Complexes) -> tuple[Complexes, Complexes]:
        """The limits' multipliers, restated as the power that a unit of velocity or force costs."""
        shape = len(self.plant.omega), self.plant.following.shape[1], multipliers.shape[-1]
        velocity, force = np.zeros(shape, complex), np.zeros(shape, complex)
        scaled = self._scale.conj() * multipliers
        for kind, price in enumerate((velocity, velocity, force)):
            price[:, self._dof[self._kind == kind]] += scaled[:, self._kind == kind]
        return velocity, force

    def worth(self, multipliers: Complexes, velocity: Complexes, force: Complexes) -> Floats:
        """The derivative of the power by the logarithm of each limit, (n_problem, 3, n_dof)."""
        worth = np.zeros((velocity.shape[-1], len(Limits._fields), velocity.shape[1]))
        products = np.einsum("ksn,ksn->ns", multipliers.conj(), self._signals(velocity, force))
        worth[:, self._kind, self._dof] = products.real
        return worth

    def _signals(self, velocity: Complexes, force: Complexes) -> Complexes:
        on_force = self._kind == 2
        stacked = [velocity[:, self._dof[~on_force]], force[:, self._dof[on_force]]]
        return self._scale * np.concatenate(stacked, axis=1)


def adjoint(matrices: Complexes) -> Complexes:
    """The conjugate transpose of each matrix."""
    return matrices.conj().swapaxes(-1, -2)


def hermitian(matrices: Complexes) -> Complexes:
    """The Hermitian part of each matrix. That of an impedance is its damping."""
    return (matrices + adjoint(matrices)) / 2


def real_form(matrices: Complexes) -> Floats:
    """The matrices that act in the same way on real parts stacked above imaginary parts."""
    return np.block([[matrices.real, -matrices.imag], [matrices.imag, matrices.real]])


def dot(first: Complexes, second: Complexes) -> Floats:
    """Re Σ first* second over all axes but the last."""
    return np.einsum("kin,kin->n", first.conj(), second).real


def _passive(impedance: Complexes) -> Complexes:
    """Without negative damping, from which a controller would draw power that is not there."""
    size = np.sqrt(np.abs(np.einsum("kii->ki", impedance)).mean(axis=0))
    scale = np.outer(size, size)  # so that rotations and translations weigh alike
    values, vectors = np.linalg.eigh(hermitian(impedance) / scale)
    return impedance - scale * ((vectors * np.minimum(values, 0)[:, None]) @ adjoint(vectors))
