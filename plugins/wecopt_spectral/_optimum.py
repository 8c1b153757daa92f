"""The best control of one plant under many excitations, by the cheapest method that decides it."""

from typing import NamedTuple

import numpy as np

from wecopt.waves import Complexes, Floats, Integers

from ._admm import Effort, Outcome, Status, admm
from ._interior import affordable, interior_point
from ._plant import Plant, adjoint, own_damping
from ._programme import Instances, Limits, Programme

_SAMPLES_AT_ONCE = 2_000_000  # bounds the memory that a large climate takes
_NEGLIGIBLE_DAMPING = 1e-9  # as a share of each dof's own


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
    flow: Complexes | float = 0.0,
) -> Optimum:
    """The control for each excitation and flow (see `Plant`), (n_problem, n_harmonic, n_dof).

    Problems with the same number in `families` stand or fall together: once one is infeasible,
    no slow solve is spent on the others, and they count as infeasible too.
    """
    whole = Optimum.zeros(excitation.shape)
    programme = None if np.isinf(limits).all() else Programme(plant, limits, points)
    families = np.arange(len(excitation)) if families is None else families
    flows = np.broadcast_to(flow, excitation.shape)
    step = max(1, _SAMPLES_AT_ONCE // (points * excitation.shape[-1]))
    for start in range(0, len(excitation), step):
        part = slice(start, start + step)
        loads = _Loads(np.moveaxis(excitation[part], 0, -1).copy(), np.moveaxis(flows[part], 0, -1))
        if programme is None:
            answers = _unlimited(plant, loads)
        else:
            answers = _limited(programme, loads, effort, families[part])
        for field, values in zip(whole, answers, strict=True):
            field[part] = values
    for signal in (whole.velocity, whole.force, whole.sensitivity, whole.worth, whole.gap):
        signal[whole.status == Status.INFEASIBLE] = 0
    return whole


class _Loads(NamedTuple):
    """Both are (n_harmonic, n_dof, n_problem)."""

    excitation: Complexes
    flow: Complexes


def _unlimited(plant: Plant, loads: _Loads) -> Optimum:
    """V = B⁺F / 2 (Evans 1980, Falnes 1980), leaving out the motions that radiate no waves."""
    size = np.sqrt(own_damping(plant.impedance))[..., None]
    values, vectors = np.linalg.eigh(plant.curvature / (size * size.mT))
    kept, vectors = values > _NEGLIGIBLE_DAMPING, vectors / size
    inverse = (vectors * (kept / np.where(kept, values, 1))[:, None]) @ adjoint(vectors)
    velocity, force = plant.moving(loads.excitation, inverse @ plant.slope(*loads))
    return _optimum(plant, loads, velocity, force, prices=(0 * velocity, 0 * force))


def _limited(programme: Programme, loads: _Loads, effort: Effort, families: Integers) -> Optimum:
    plant, instances = programme.plant, programme.instances(*loads)
    outcome = admm(programme, instances, effort, families)
    if effort.fallback:
        _settle(programme, instances, outcome, effort.tolerance, families)
    speed = programme.speed @ (outcome.modes + instances.centre)
    velocity, force = plant.moving(loads.excitation, speed)
    best = _optimum(plant, loads, velocity, force, programme.prices(outcome.multipliers))
    worth = programme.worth(outcome.multipliers, velocity, force)
    return best._replace(worth=worth, gap=outcome.gap, status=outcome.status)


def _settle(
    programme: Programme,
    instances: Instances,
    outcome: Outcome,
    tolerance: float,
    families: Integers,
) -> None:
    """Give PIQP what ADMM left open, and correct `outcome` where it does better."""
    for index in np.flatnonzero(outcome.status == Status.UNCONVERGED).tolist():
        if Status.INFEASIBLE in outcome.status[families == families[index]]:
            outcome.status[index] = Status.INFEASIBLE
        elif affordable(programme):
            second = interior_point(programme, instances.take(index), tolerance)
            if second is not None:
                for field, values in zip(outcome, second, strict=True):
                    field[..., index] = values[..., 0]


def _optimum(
    plant: Plant,
    loads: _Loads,
    velocity: Complexes,
    force: Complexes,
    prices: tuple[Complexes, Complexes],
) -> Optimum:
    by_velocity = -prices[0] - plant.restraint * (velocity - loads.flow)
    sensitivity = plant.sensitivity(by_velocity, by_force=velocity / 2 - prices[1])
    velocity, force, sensitivity = (np.moveaxis(a, -1, 0) for a in (velocity, force, sensitivity))
    blank = Optimum.zeros(force.shape)
    return blank._replace(velocity=velocity, force=force, sensitivity=sensitivity)
