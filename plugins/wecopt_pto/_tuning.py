"""The search for the best spring and damper on every PTO dof, in each sea state.

The unknowns are the square roots of the damping and of the total stiffness, which keeps both
non-negative. They are measured from each dof's own best setting, in units of its resonance's width.
"""

from typing import NamedTuple

import numpy as np

from wecopt import Drag, Farm, Hydrodynamics, Response, Waves, linear_response
from wecopt.waves import Floats, Integers

from ._ascent import Objective, Summit, ascend
from ._optimal import OptimalResponse
from ._states import select, shapes

_SCOUTING, _STEPS = 20, 400
_SHARPNESS = 200  # of the corner at which a rating cuts in


class Tuning(NamedTuple):
    """The settings, each (n_state, n_dof).

    Attributes
    ----------
    converged
        Whether the search came to rest in every state.
    shared
        Whether a device at its rating was detuned, to leave more for the others.
    """

    stiffness: Floats
    damping: Floats
    converged: bool
    shared: bool


def tune(hydrodynamics: Hydrodynamics, waves: Waves) -> Tuning:
    """Climb from several starts once for each shape of spectrum.

    The height of the waves matters only through drag and ratings. States where it does climb on
    from the best setting of their shape.
    """
    leaders, group = shapes(waves)
    search = _Search(hydrodynamics, select(waves, leaders))
    starts = search.starts()
    n_start, n_shape, n_unknown = starts.shape
    every = np.tile(np.arange(n_shape), n_start)
    identity = np.tile(np.eye(n_unknown), (len(every), 1, 1))
    scouts = ascend(search.objective(every), starts.reshape(-1, n_unknown), identity, _SCOUTING)
    best = scouts.value.reshape(n_start, -1).argmax(axis=0) * n_shape + np.arange(n_shape)
    top = ascend(search.objective(every[best]), scouts.point[best], scouts.metric[best], _STEPS)
    top = Summit(*(field[group] for field in top))

    def climb_on(states: Integers, rating: Floats | None) -> None:
        if len(states):
            objective = search.objective(group[states], select(waves, states), rating)
            further = ascend(objective, top.point[states], top.metric[states], _STEPS)
            top.point[states], top.arrived[states] = further.point, further.arrived

    if Drag(hydrodynamics, waves):
        climb_on(np.setdiff1d(np.arange(len(waves)), leaders), None)
    response = linear_response(hydrodynamics, waves, *search.settings(group, top.point))
    uneven = _unevenly_capped(response)
    climb_on(uneven, response.rated_power)
    return Tuning(*search.settings(group, top.point), bool(top.arrived.all()), len(uneven) > 0)


def _unevenly_capped(response: Response) -> Integers:
    """The states in which some devices exceed their rating and others do not."""
    if np.isinf(response.rated_power).all():
        return np.array([], dtype=int)
    over = response.absorbed > response.rated_power
    return np.flatnonzero(over.any(axis=1) & ~over.all(axis=1))


class _Search:
    """The unknowns of each state of `waves`: for every driven dof a spring's, then a damper's."""

    def __init__(self, hydrodynamics: Hydrodynamics, waves: Waves) -> None:
        self._hydrodynamics, self._waves = hydrodynamics, waves
        self._driven = hydrodynamics.farm.dofs.has_pto
        self._floor = _least_stiffness(hydrodynamics.farm)[self._driven]
        spring, damper, width, power = _each_alone(hydrodynamics, waves, self._floor)
        root = np.sqrt(spring - self._floor)
        unit = np.sqrt(root**2 + width) - root
        self._origin = np.hstack([np.maximum(root, unit / 4), np.sqrt(damper)])
        self._unit = np.hstack([unit, np.sqrt(damper) / 2])
        self._power = power.mean(axis=1) / waves.variance.sum(axis=(1, 2)).clip(1e-300)

    def settings(self, shape: Integers, point: Floats) -> tuple[Floats, Floats]:
        """Stiffness and damping, each (n_row, n_dof), at points for states of the given shapes."""
        spring, damper = np.hsplit((self._origin[shape] + self._unit[shape] * point) ** 2, 2)
        stiffness, damping = np.zeros((2, len(point), len(self._driven)))
        stiffness[:, self._driven], damping[:, self._driven] = spring + self._floor, damper
        return stiffness, damping

    def objective(
        self, shape: Integers, waves: Waves | None = None, rating: Floats | None = None
    ) -> Objective:
        """The farm's power, in units of a lone dof's. `waves` has a state for each row."""

        def evaluate(rows: Integers, point: Floats) -> tuple[Floats, Floats]:
            own = shape[rows]
            seas = select(waves, rows) if waves else select(self._waves, own)
            response = linear_response(self._hydrodynamics, seas, *self.settings(own, point))
            power, rate = _softly_capped(response.absorbed, rating)
            scale = (self._power[own] * seas.variance.sum(axis=(1, 2)))[:, None].clip(1e-100)
            slopes = response.pullback({"absorbed": rate / scale}, positions=False)
            slope = np.hstack(
                [slopes[name][:, self._driven] for name in ("pto.stiffness", "pto.damping")]
            )
            roots = self._origin[own] + self._unit[own] * point
            return (power / scale).sum(axis=1), slope * 2 * roots * self._unit[own]

        return evaluate

    def starts(self) -> Floats:
        """Shape (n_start, n_state, n_unknown). Devices that interact often do best tuned apart."""
        farm, waves = self._hydrodynamics.farm, self._waves
        n_driven = len(self._floor)
        starts = [np.zeros_like(self._origin)]
        if n_driven > 1:
            heading = np.angle(waves.variance.sum(axis=1) @ np.exp(1j * waves.directions))
            along = np.column_stack([np.cos(heading), np.sin(heading)]) @ farm.positions.T
            rank = along[:, farm.dofs.owner[self._driven]].argsort(axis=1).argsort(axis=1)
            grade = 1 - 2 * rank / (n_driven - 1)
            for springs in (grade, -grade, (-1.0) ** rank):
                starts.append(np.hstack([springs, np.full(rank.shape, -0.5)]))
        if n_driven > 1 and waves.regular:
            starts.append(self._nearest_optimal())
        return np.array(starts)

    def _nearest_optimal(self) -> Floats:
        """In a regular wave the optimal force is that of a spring and damper, allowed or not."""
        cells = self._waves.variance.reshape(len(self._waves), -1).argmax(axis=1)
        frequency, direction = np.divmod(cells, len(self._waves.directions))
        ideal = OptimalResponse(self._hydrodynamics, self._waves).pto_impedance[
            frequency, direction
        ]
        squares = np.hstack(
            [ideal.imag * self._waves.omega[frequency, None] - self._floor, ideal.real]
        )
        roots = np.where(squares > 0, np.sqrt(np.abs(squares)), self._unit / 4)
        return (roots - self._origin) / self._unit


def _each_alone(
    hydrodynamics: Hydrodynamics, waves: Waves, floor: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Each driven dof's best spring and damper on a coarse grid, were the others held still.

    With them come the resonance's width as a stiffness, and the power. All are (n_state, n_driven).
    """
    driven, w = hydrodynamics.farm.dofs.has_pto, waves.omega[:, None]
    own = np.einsum("wbii->wbi", hydrodynamics.dynamic_stiffness).mean(axis=1)[:, driven]
    forcing = np.abs(hydrodynamics.excitation[..., driven]) ** 2
    forcing = np.einsum("swb,wbi->isw", waves.variance, forcing)
    springs = np.maximum(-own.real, floor)  # with `dampers`, the best for each frequency by itself
    dampers = (np.abs(own + springs) + 1e-9 * np.abs(own)) / w
    factors = 3.0 ** np.arange(1 if waves.regular else 7)
    node, factor = np.repeat(np.arange(len(w)), len(factors)), np.tile(factors, len(w))
    chosen = []
    for i, force in enumerate(forcing):
        spring, damper = springs[node, i], dampers[node, i] * factor
        power = force @ (damper * w**2 / np.abs(own[:, i, None] + spring - 1j * w * damper) ** 2)
        width = np.abs(own[node, i] + spring - 1j * w[node, 0] * damper)
        best = power.argmax(axis=1)
        chosen.append([spring[best], damper[best], width[best], power.max(axis=1)])
    spring, damper, width, power = np.transpose(chosen, (1, 2, 0))
    return spring, damper, width, power


def _least_stiffness(farm: Farm) -> Floats:
    """The spring on each dof that leaves the body just stable, by Gershgorin's circles."""
    floor = np.zeros(farm.n_dof)
    for group in farm.groups:
        stiffness = group.mechanics.stiffness
        own = np.diag(stiffness)
        size = np.sqrt(np.abs(own)).clip(1e-100)
        floor[group.dofs] = size * (np.abs(stiffness - np.diag(own)) / size).sum(axis=1) - own
    return floor


def _softly_capped(power: Floats, rating: Floats | None) -> tuple[Floats, Floats]:
    """The lesser of power and rating with its corner rounded, and the derivative by the power."""
    if rating is None:
        return power, np.ones_like(power)
    excess = _SHARPNESS * (power / rating - 1)
    cut = np.logaddexp(0, excess)
    return power - np.where(np.isfinite(rating), rating, 0) * cut / _SHARPNESS, np.exp(-cut)
