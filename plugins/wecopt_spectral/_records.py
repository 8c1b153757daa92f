"""From hydrodynamics and wave records to control problems, and from their answers to gradients."""

from typing import NamedTuple

import numpy as np

from wecopt import Hydrodynamics
from wecopt.waves import Complexes, Floats, Integers

from ._admm import Effort
from ._fourier import peaks
from ._optimum import Optimum, optimise
from ._programme import Limits, Plant
from ._waves import Records

_RECORDS_AT_ONCE = 32


class Settings(NamedTuple):
    """What the controller asks of every solve."""

    limits: Limits
    points_per_period: int
    effort: Effort


class Solved(NamedTuple):
    """Records that share a plant, with their phases now taken at the origin, and their control."""

    records: Records
    plant: Plant
    optimum: Optimum

    def signal(self, name: str) -> Complexes:
        """Amplitudes of "motion", "velocity" or "force", shape (n_record, n_harmonic, n_dof)."""
        if name == "motion":
            return self.optimum.velocity / (-1j * self.plant.omega[:, None])
        return getattr(self.optimum, name)

    def peaks(self, name: str) -> Floats:
        """The largest size of that signal at any time, shape (n_record, n_dof)."""
        signal = self.signal(name)
        parts = np.split(signal, range(_RECORDS_AT_ONCE, len(signal), _RECORDS_AT_ONCE))
        return np.concatenate([peaks(part, self.plant.harmonics) for part in parts])


def solve_records(
    hydrodynamics: Hydrodynamics, groups: list[Records], settings: Settings
) -> list[Solved]:
    """The best control in every record.

    Phases are fixed at the centre of the farm, so that moving the whole farm changes nothing.
    """
    if by_direction(hydrodynamics):
        groups = [part for group in groups for part in group.split(group.directions)]
    delay = np.exp(-1j * hydrodynamics.wavevectors @ hydrodynamics.farm.positions.mean(axis=0))
    solved = []
    for group in groups:
        amplitudes = group.amplitudes * delay[group.nodes, group.directions]
        solved.append(_solve(hydrodynamics, group._replace(amplitudes=amplitudes), settings))
    return solved


def _solve(hydrodynamics: Hydrodynamics, records: Records, settings: Settings) -> Solved:
    omega, stiffness = hydrodynamics.omega[records.nodes], hydrodynamics.dynamic_stiffness
    stiffness = stiffness[records.nodes, records.directions[0] * by_direction(hydrodynamics)]
    impedance = stiffness / (-1j * omega[:, None, None])
    excitation = hydrodynamics.excitation[records.nodes, records.directions]
    excitation *= records.amplitudes[..., None]
    points = settings.points_per_period * int(records.harmonics.max())
    plant = Plant(impedance, omega, records.harmonics, hydrodynamics.farm.dofs.has_pto)
    best = optimise(plant, excitation, settings.limits, points, settings.effort, records.states)
    return Solved(records, plant, best)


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
        cells: tuple[Integers, ...] = (records.nodes, records.directions[0])
        outer = seed.transpose(1, 2, 0) @ solved.signal("motion").swapaxes(0, 1)
        of_radiation[cells if by_direction(hydrodynamics) else cells[0]] += outer
    turning = (of_excitation * hydrodynamics.excitation).sum(axis=2).imag
    by_centre = np.tensordot(turning, hydrodynamics.wavevectors, axes=2)
    gradient = hydrodynamics.position_gradient(of_excitation, of_radiation)
    return gradient + by_centre / len(gradient)


def by_direction(hydrodynamics: Hydrodynamics) -> bool:
    """Whether the radiation depends on the direction of the waves, as in periodic rows."""
    return hydrodynamics.radiation.ndim == 4
