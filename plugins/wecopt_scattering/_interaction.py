"""The forces and motion in a farm, by the interaction theory of Kagemoto and Yue (1986)."""

from contextlib import suppress
from functools import cached_property

import numpy as np
import psutil

from wecopt import Farm, Hydrodynamics, InputError, Motion, Uncoupled
from wecopt.waves import Complexes, Floats

from . import _wave_field
from ._catalogue import Catalogue, catalogue
from ._lanes import DOUBLE, SINGLE
from ._mobility import Mobility
from ._solution import Solution
from ._system import KEPT_BYTES, Accuracy, DivergenceError, System
from ._truncation import Truncation, truncation

_SINGLE_ENOUGH = 1e-4
"""The tightest tolerance that single precision is trusted with."""
_ATTAINABLE = {SINGLE: 1e-5, DOUBLE: 1e-13}
"""The smallest residual that rounding allows."""


class Interaction(Hydrodynamics):
    """Every device scatters the waves of every other."""

    def __init__(
        self, farm: Farm, omega: Floats, directions: Floats, tolerance: float, evanescent: int | str
    ) -> None:
        super().__init__(farm, omega, directions)
        self._tolerance, self._evanescent = tolerance, evanescent

    @cached_property
    def radiation(self) -> Complexes:
        matrix = self._radiated.force.swapaxes(1, 2).copy()
        for group, body in zip(self.farm.groups, self._catalogue.bodies, strict=True):
            matrix[:, group.dofs[:, :, None], group.dofs[:, None, :]] += body.own[:, None]
        return matrix

    @property
    def excitation(self) -> Complexes:
        return self._diffracted.force

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._truncation.warnings

    def position_gradient(self, excitation_seed: Complexes, radiation_seed: Complexes) -> Floats:
        by_radiation = self._radiated.adjoint(radiation_seed.swapaxes(1, 2), True)[1]
        return by_radiation + self._diffracted.adjoint(excitation_seed, True)[1]

    def solve_motion(self, stiffness: Floats, damping: Floats, importance: Floats | None) -> Motion:
        mobility = Mobility.sprung(self.farm, self._catalogue, stiffness, damping)
        tolerance = self._tolerance * self._slack(mobility, damping, importance)
        tolerance /= self._caution(self._made(mobility))
        solution = self._quickly(self._catalogue, mobility, tolerance)

        def adjoint(seed: Complexes, positions: bool) -> tuple[Complexes, Floats | None]:
            direct = mobility.motion(seed, transposed=True)
            try:
                echo, slopes = solution.adjoint(direct, positions)
            except DivergenceError:
                precise = self._solve(self._catalogue, mobility, tolerance, DOUBLE)
                echo, slopes = precise.adjoint(direct, positions)
            return direct + mobility.motion(echo, transposed=True), slopes if positions else None

        return Motion(mobility.motion(solution.force), adjoint)

    def for_reuse(self) -> Hydrodynamics:
        if self.farm.n_dof > min(40 * len(self.directions) ** 0.5, 150):
            return self  # sweeping is quicker than factorising so large a matrix
        return _Stored(self.farm, self.omega, self.directions, self._tolerance, self._evanescent)

    def elevation(self, points: Floats, amplitudes: Complexes) -> Complexes:
        places = np.asarray(points, dtype=float)
        if places.shape[1:] != (2,) or not np.isfinite(places).all():
            raise InputError(
                f"points: expected finite (x, y) pairs of shape (n_point, 2), got {places.shape}."
            )
        finer = truncation(self.farm, self.omega, self._tolerance, self._evanescent, widest=0.5)
        return _wave_field.elevation(self._waves(self._bodies(finer), amplitudes, True), places)

    def local_incident(self, amplitudes: Complexes) -> Complexes:
        return _wave_field.local_incident(self._waves(self._catalogue, amplitudes, False))

    def far_field_power(self, amplitudes: Complexes) -> Floats:
        return _wave_field.far_field_power(Solution(self._held, True, self._checked(amplitudes)))

    def _checked(self, amplitudes: Complexes) -> Complexes:
        shape = len(self.omega), len(self.directions), self.farm.n_dof
        if np.shape(amplitudes) != shape or not np.isfinite(amplitudes).all():
            raise InputError(
                f"amplitudes: expected finite values of shape (n_omega, n_direction, n_dof) = "
                f"{shape}, got shape {np.shape(amplitudes)}."
            )
        return np.asarray(amplitudes, dtype=complex)

    def _slack(self, mobility: Mobility, damping: Floats, importance: Floats | None) -> Floats:
        """How far the tolerance may grow at frequencies that hold little motion and power."""
        if importance is None or importance.min() >= 1:
            return np.ones(len(self.omega))
        squared = mobility.alone**2 * (importance * np.abs(self._catalogue.amplitude) ** 2)[:, None]
        shares = squared @ self.farm.dofs.lever**2, self.omega**2 * (squared @ np.abs(damping))
        share = np.maximum(*(each * len(each) / (each.sum() or 1) for each in shares))
        return np.clip(share, 1e-8, 1) ** -0.75

    def _made(self, mobility: Mobility) -> Floats:
        """The mean size of the far field that a device's motion makes. It is 1 at a resonance."""
        pairs = zip(self.farm.groups, self._catalogue.bodies, strict=True)
        made = sum((mobility.alone[:, g.dofs].sum(1) * b.radiation_scale).sum(1) for g, b in pairs)
        return np.divide(made, len(self.farm))

    def _caution(self, made: Floats | float) -> Floats:
        """How far the tolerance shrinks where devices resonate within a wavelength of others."""
        crowding = (1 / self.farm.distances**2).sum() / len(self.farm)
        return np.minimum(1 + 8 * made * crowding / self._catalogue.k[:, 0] ** 2, 100)

    def _dropped(self, tolerance: Floats) -> Floats:
        """What each link may drop, since the links' errors add up."""
        return 1.5 * tolerance / len(self.farm) ** 0.5

    def _bodies(self, counts: Truncation) -> Catalogue:
        devices = tuple(group.device for group in self.farm.groups)
        return catalogue(devices, self.farm.water, self.omega, counts.orders, counts.modes)

    def _waves(self, bodies: Catalogue, amplitudes: Complexes, near_field: bool) -> Solution:
        """When the devices move by `amplitudes` in the plane waves."""
        tolerance = np.full(len(self.omega), self._tolerance / 10)
        mobility = Mobility.held(self.farm, bodies)
        return self._quickly(bodies, mobility, tolerance, self._checked(amplitudes), near_field)

    def _quickly(
        self,
        bodies: Catalogue,
        mobility: Mobility,
        tolerance: Floats,
        drive: Complexes | None = None,
        near_field: bool = False,
    ) -> Solution:
        """In single precision if the tolerance allows it and it converges, or else in double."""
        if self._tolerance >= _SINGLE_ENOUGH:
            with suppress(DivergenceError):
                return self._solve(bodies, mobility, tolerance, SINGLE, drive, near_field)
        return self._solve(bodies, mobility, tolerance, DOUBLE, drive, near_field)

    def _solve(
        self,
        bodies: Catalogue,
        mobility: Mobility,
        tolerance: Floats,
        n_lane: int,
        drive: Complexes | None = None,
        near_field: bool = False,
    ) -> Solution:
        residual = np.clip(tolerance, _ATTAINABLE[n_lane], 0.2)
        accuracy = Accuracy(self._dropped(tolerance), residual, False, n_lane, near_field)
        return Solution(System(self.farm, self.directions, bodies, mobility, accuracy), True, drive)

    @cached_property
    def _truncation(self) -> Truncation:
        return truncation(self.farm, self.omega, self._tolerance, self._evanescent)

    @cached_property
    def _catalogue(self) -> Catalogue:
        return self._bodies(self._truncation)

    @cached_property
    def _held(self) -> System:
        """Solved closely, because optimal control leans on the damping's small eigenvalues.

        The PTO is not known yet, so the truncation allows for a resonance at every frequency.
        """
        bodies, tolerance = self._catalogue, np.full(len(self.omega), self._tolerance)
        residual = np.maximum(tolerance * 1e-3, _ATTAINABLE[DOUBLE])
        accuracy = Accuracy(self._dropped(tolerance / self._caution(1.0)), residual, True, DOUBLE)
        return System(
            self.farm, self.directions, bodies, Mobility.held(self.farm, bodies), accuracy
        )

    @cached_property
    def _radiated(self) -> Solution:
        needed = 100.0 * len(self.omega) * self.farm.n_dof**2
        if needed > KEPT_BYTES and needed > psutil.virtual_memory().total:
            raise InputError(
                f"hydro: the radiation matrices of {len(self.farm):,} devices at "
                f"{len(self.omega):,} frequencies would need about {needed / 1e9:,.0f} GB, more "
                "than this machine has. A spring-damper without drag does not need them."
            )
        each = np.eye(self.farm.n_dof, dtype=complex)
        return Solution(self._held, False, np.broadcast_to(each, (len(self.omega), *each.shape)))

    @cached_property
    def _diffracted(self) -> Solution:
        return Solution(self._held, plane=True)


class _Stored(Interaction):
    """Finds the motion from the matrices, which many settings of the PTO then share."""

    solve_motion = Hydrodynamics.solve_motion

    def for_reuse(self) -> Hydrodynamics:
        return self


class Lone(Uncoupled):
    """A farm of one, which needs no interaction theory but has a wave field all the same."""

    def __init__(self, waves: Interaction) -> None:
        super().__init__(waves.farm, waves.omega, waves.directions)
        self._waves = waves

    def elevation(self, points: Floats, amplitudes: Complexes) -> Complexes:
        return self._waves.elevation(points, amplitudes)

    def far_field_power(self, amplitudes: Complexes) -> Floats:
        return self._waves.far_field_power(amplitudes)
