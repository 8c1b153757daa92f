"""From hydrodynamics and wave records to control problems, and from their answers to gradients."""

from typing import NamedTuple

import numpy as np

from wecopt import Hydrodynamics
from wecopt.waves import Complexes, Floats

from ._admm import Effort
from ._fourier import peaks
from ._optimum import Optimum, optimise
from ._plant import Plant
from ._programme import Limits
from ._waves import Records

_RECORDS_AT_ONCE = 32


class Settings(NamedTuple):
    """What the controller asks of every solve."""

    limits: Limits
    points_per_period: int
    effort: Effort


class Dampers(NamedTuple):
    """What stands in for drag in one sea state.

    Attributes
    ----------
    damping, restraint : (n_dof,)
        The linear damper, and what `Plant` calls restraint [N s/m].
    water_velocity : (n_omega, n_direction, n_dof), optional
        Against which the damper acts, per unit wave amplitude.
    """

    damping: Floats
    restraint: Floats
    water_velocity: Complexes | None = None

    def flow(self, records: Records) -> Complexes | float:
        """The water's velocity in each record, shape (n_record, n_harmonic, n_dof)."""
        return 0.0 if self.water_velocity is None else records.feel(self.water_velocity)


class Solved(NamedTuple):
    """Records that share a plant, and their control."""

    records: Records
    dampers: Dampers
    plant: Plant
    optimum: Optimum

    def signal(self, name: str) -> Complexes:
        """Amplitudes of "motion", "velocity" or "force", shape (n_record, n_harmonic, n_dof)."""
        if name == "motion":
            return self.optimum.velocity / (-1j * self.plant.omega[:, None])
        return getattr(self.optimum, name)

    @property
    def slip(self) -> Complexes:
        """The velocity on which drag acts, shaped like a signal."""
        return self.optimum.velocity - self.dampers.flow(self.records)

    def peaks(self, name: str) -> Floats:
        """The largest size of that signal at any time, shape (n_record, n_dof)."""
        signal = self.signal(name)
        parts = np.split(signal, range(_RECORDS_AT_ONCE, len(signal), _RECORDS_AT_ONCE))
        return np.concatenate([peaks(part, self.plant.harmonics) for part in parts])


def prepare(hydrodynamics: Hydrodynamics, groups: list[Records]) -> list[Records]:
    """The records in groups that share a plant, with their phases taken at the origin.

    They were drawn at the centre of the farm, so that moving the whole farm changes nothing.
    """
    if by_direction(hydrodynamics):
        groups = [part for group in groups for part in group.split(group.directions)]
    delay = np.exp(-1j * hydrodynamics.wavevectors @ hydrodynamics.farm.positions.mean(axis=0))
    return [g._replace(amplitudes=g.amplitudes * delay[g.nodes, g.directions]) for g in groups]


def solve(
    hydrodynamics: Hydrodynamics, records: Records, settings: Settings, dampers: Dampers
) -> Solved:
    """The best control in one prepared group of records."""
    omega, stiffness = hydrodynamics.omega[records.nodes], hydrodynamics.dynamic_stiffness
    if by_direction(hydrodynamics):
        stiffness = stiffness[records.nodes, records.directions[0]]
    else:  # any asymmetry is numerical error, and would pass for damping
        stiffness = _symmetric(stiffness[records.nodes, 0])
    impedance = stiffness / (-1j * omega[:, None, None]) + np.diag(dampers.damping)
    has_pto = hydrodynamics.farm.dofs.has_pto
    plant = Plant(impedance, omega, records.harmonics, has_pto, dampers.restraint, cautious=True)
    excitation, flow = records.feel(hydrodynamics.excitation), dampers.flow(records)
    best = optimise(
        plant,
        excitation + dampers.damping * flow,
        settings.limits,
        settings.points_per_period * int(records.harmonics.max()),
        settings.effort,
        records.states,
        flow,
    )
    return Solved(records, dampers, plant, best)


def position_gradient(
    hydrodynamics: Hydrodynamics, groups: list[Solved], weights: Floats
) -> Floats:
    """Of the records' power, each times its state's weight, by the positions: (n_device, 2)."""
    of_excitation = np.zeros(hydrodynamics.excitation.shape, complex)
    of_radiation = np.zeros(hydrodynamics.radiation.shape, complex)
    for solved in groups:
        records = solved.records
        seed = weights[records.states, None, None] * solved.optimum.sensitivity.conj()
        forces = seed * records.amplitudes[..., None]
        np.add.at(of_excitation, (records.nodes, records.directions), forces)
        outer = seed.transpose(1, 2, 0) @ solved.signal("motion").swapaxes(0, 1)
        if by_direction(hydrodynamics):
            of_radiation[records.nodes, records.directions[0]] += outer
        else:
            of_radiation[records.nodes] += _symmetric(outer)
    turning = (of_excitation * hydrodynamics.excitation).sum(axis=2).imag
    by_centre = np.tensordot(turning, hydrodynamics.wavevectors, axes=2)
    gradient = hydrodynamics.position_gradient(of_excitation, of_radiation)
    by_flow = sum(_flow_gradient(hydrodynamics, solved, weights) for solved in groups)
    return gradient + by_centre / len(gradient) + by_flow


def _flow_gradient(hydrodynamics: Hydrodynamics, solved: Solved, weights: Floats) -> Floats | float:
    """The part that comes from the phase of the flow which drag feels."""
    records, dampers = solved.records, solved.dampers
    if dampers.water_velocity is None:
        return 0.0
    seed = dampers.damping * solved.optimum.sensitivity + dampers.restraint * solved.slip
    turning = hydrodynamics.farm.sum_by_device(-(seed.conj() * dampers.flow(records)).imag)
    wavevectors = hydrodynamics.wavevectors[records.nodes, records.directions]
    gradient = np.einsum("r,rkd,rkx->dx", weights[records.states], turning, wavevectors)
    return gradient - gradient.mean(axis=0)


def _symmetric(matrices: Complexes) -> Complexes:
    return (matrices + matrices.mT) / 2


def by_direction(hydrodynamics: Hydrodynamics) -> bool:
    """Whether the radiation depends on the direction of the waves, as in periodic rows."""
    return hydrodynamics.radiation.ndim == 4
