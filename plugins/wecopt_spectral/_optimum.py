"""The best control of one plant under many excitations, by the cheapest method that decides it."""

from typing import NamedTuple

import numpy as np

from wecopt.waves import Complexes, Floats, Integers

from ._admm import Effort, Outcome, Status, admm
from ._interior import affordable, interior_point
from ._programme import Instances, Limits, Plant, Programme, adjoint, hermitian

_SAMPLES_AT_ONCE = 4_000_000  # bounds the memory that a large climate takes
_NEGLIGIBLE_DAMPING = 1e-9  # as a share of the largest at the same frequency


class Optimum(NamedTuple):
    """The first axis of each field runs over problems. Infeasible ones hold zeros.

    Attributes
    ----------
    velocity, force : (n_problem, n_harmonic, n_dof)
        Amplitudes of the bodies' velocity and of the force that they exert on their PTOs.
    sensitivity : (n_problem, n_harmonic, n_dof)
        The μ with which the power changes by Re Σ μ* (dF - dZ V) [m/s].
    worth : (n_problem, 3, n_dof)
        The derivative of the power by the logarithm of each of the `Limits` [W].
    gap : (n_problem,)
        The most by which the power can fall short of the optimum [W].
    status : (n_problem,)
    """

    velocity: Complexes
    force: Complexes
    sensitivity: Complexes
    worth: Floats
    gap: Floats
    status: Integers

    @classmethod
    def zeros(cls, shape: tuple[int, ...]) -> "Optimum":
        """Room for the answers to excitations of this shape."""
        velocity, force, sensitivity = (np.zeros(shape, complex) for _ in range(3))
        count, worth = shape[0], np.zeros((shape[0], len(Limits._fields), shape[-1]))
        return cls(velocity, force, sensitivity, worth, np.zeros(count), np.zeros(count, int))

    @property
    def power(self) -> Floats:
        """Mean power into the PTO of each dof [W], shape (n_problem, n_dof)."""
        return np.einsum("nki,nki->ni", self.force.conj(), self.velocity).real / 2


def optimise(
    plant: Plant,
    excitation: Complexes,
    limits: Limits,
    points: int,
    effort: Effort,
    families: Integers | None = None,
) -> Optimum:
    """The control for each excitation, (n_problem, n_harmonic, n_dof).

    Problems with the same number in `families` stand or fall together: once one is infeasible,
    no slow solve is spent on the others, and they count as infeasible too.
    """
    columns = np.moveaxis(excitation, 0, -1)
    if np.isinf(limits).all():
        return _unlimited(plant, np.ascontiguousarray(columns))
    programme, whole = Programme(plant, limits, points), Optimum.zeros(excitation.shape)
    families = np.arange(len(excitation)) if families is None else families
    step = max(1, _SAMPLES_AT_ONCE // (points * len(programme.bounds)))
    for start in range(0, len(excitation), step):
        part = slice(start, start + step)
        forces = np.ascontiguousarray(columns[..., part])
        instances = programme.instances(forces)
        outcome = admm(programme, instances, effort, families[part])
        if effort.fallback:
            _settle(programme, instances, outcome, effort.tolerance, families[part])
        answers = _restate(programme, forces, instances, outcome)
        for field, values in zip(whole, answers, strict=True):
            field[part] = values
    return whole


def _settle(
    programme: Programme,
    instances: Instances,
    outcome: Outcome,
    tolerance: float,
    families: Integers,
) -> None:
    """Give PIQP what ADMM left open, and correct `outcome` where it does better."""
    for index in np.flatnonzero(outcome.status == Status.UNCONVERGED):
        if Status.INFEASIBLE in outcome.status[families == families[index]]:
            outcome.status[index] = Status.INFEASIBLE
        elif affordable(programme):
            second = interior_point(programme, instances.take(index[None]), tolerance)
            if second is not None:
                for field, values in zip(outcome, second, strict=True):
                    field[..., index] = values[..., 0]  # type: ignore[index]


def _restate(
    programme: Programme, excitation: Complexes, instances: Instances, outcome: Outcome
) -> Optimum:
    """From modes and multipliers to physical signals."""
    plant = programme.plant
    velocity, force = plant.moving(excitation, programme.speed @ (outcome.modes + instances.centre))
    of_velocity, of_force = programme.prices(outcome.multipliers)
    sensitivity = plant.sensitivity(-of_velocity, velocity / 2 - of_force)
    signals = [np.moveaxis(signal, -1, 0) for signal in (velocity, force, sensitivity)]
    worth = programme.worth(outcome.multipliers, velocity, force)
    for values in (*signals, worth, outcome.gap):
        values[outcome.status == Status.INFEASIBLE] = 0
    return Optimum(signals[0], signals[1], signals[2], worth, outcome.gap, outcome.status)


def _unlimited(plant: Plant, excitation: Complexes) -> Optimum:
    """V = B⁺F / 2 (Evans 1980, Falnes 1980), leaving out the motions that radiate no waves."""
    damping = hermitian(plant.impedance)
    size = np.sqrt(np.abs(np.einsum("kii->ki", plant.impedance)).mean(axis=0))[:, None]
    values, vectors = np.linalg.eigh(damping / (size * size.T))
    kept = values > _NEGLIGIBLE_DAMPING * np.maximum(values[:, -1:], 1e-200)
    vectors = vectors / size
    inverse = (vectors * (kept / np.where(kept, values, 1))[:, None]) @ adjoint(vectors)
    speed = inverse @ plant.locked(excitation)[1][:, plant.driven] / 2
    velocity, force = plant.moving(excitation, speed)
    sensitivity = plant.sensitivity(np.zeros_like(velocity), velocity / 2)
    velocity, force, sensitivity = (np.moveaxis(a, -1, 0) for a in (velocity, force, sensitivity))
    return Optimum.zeros(force.shape)._replace(
        velocity=velocity, force=force, sensitivity=sensitivity
    )
