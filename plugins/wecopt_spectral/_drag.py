"""Morison drag under spectral control, as one linear damper for each dof and sea state."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from wecopt import Drag, Hydrodynamics, Waves
from wecopt.waves import Complexes, Floats

from ._admm import Status
from ._records import Dampers, Settings, Solved, prepare, solve
from ._waves import Records

_MOST_ITERATIONS = 30
_STEP = 0.7
_LEAST_TOLERANCE = 2e-4  # velocities are less sharply determined than the power


def solve_farm(
    hydrodynamics: Hydrodynamics, waves: Waves, records: list[Records], settings: Settings
) -> list[Solved]:
    """The best control in every record. Without drag, the sea states are solved together."""
    drag, groups = Drag(hydrodynamics, waves), prepare(hydrodynamics, records)
    if not drag:
        none = np.zeros(hydrodynamics.farm.n_dof)
        return [solve(hydrodynamics, group, settings, Dampers(none, none)) for group in groups]
    by_state = defaultdict(list)
    for group in groups:
        for part in group.split(group.states):
            by_state[part.states[0]].append(part)
    solved = []
    for state, parts in by_state.items():
        speed = np.sqrt(waves.variance[state].sum(axis=1) @ waves.omega**2)  # of the surface
        damping = drag.gain * speed / hydrodynamics.farm.dofs.lever
        flow = drag.water_velocity if drag.water_velocity.any() else None
        start = Dampers(damping, damping / 2, flow)
        solved += _iterate(hydrodynamics, parts, settings, drag.gain, start)
    return solved


def _iterate(
    hydrodynamics: Hydrodynamics,
    groups: list[Records],
    settings: Settings,
    gain: Floats,
    dampers: Dampers,
) -> list[Solved]:
    """Solve one sea state until its dampers agree with its velocities.

    A damper b = gain σ grows with the rms velocity σ. If a unit of b costs the power c, a unit of
    σ² costs a further b c / 2σ². A control that ignored this restraint would move too much.
    """
    tolerance, retried = 2 * max(settings.effort.tolerance, _LEAST_TOLERANCE), False
    for _ in range(_MOST_ITERATIONS):
        solved = [solve(hydrodynamics, group, settings, dampers) for group in groups]
        if any(Status.INFEASIBLE in each.optimum.status for each in solved):
            if retried:
                return solved
            dampers, retried = dampers._replace(damping=3 * dampers.damping), True
            continue
        square = _mean_product(solved, lambda each: each.slip)
        cost = 2 * _mean_product(solved, lambda each: each.optimum.sensitivity)
        wanted = gain * np.sqrt(square)
        share = np.clip(cost / np.maximum(2 * square, 1e-300), 0, 5)
        power = np.concatenate([each.optimum.power for each in solved]).sum(axis=1).mean()
        slack = np.abs(share * wanted - dampers.restraint) / 10  # which matters to second order
        if (np.abs(wanted - dampers.damping) + slack) @ square <= tolerance * abs(power):
            return solved
        damping = dampers.damping ** (1 - _STEP) * wanted**_STEP
        before = dampers.restraint / np.maximum(dampers.damping, 1e-300)
        share = before + _STEP * (share - before)
        dampers = dampers._replace(damping=damping, restraint=share * damping)
    for each in solved:
        each.optimum.status[:] = Status.UNCONVERGED
    return solved


def drag_loss(solved: Solved) -> Floats:
    """The mean power that drag takes from the bodies in each record [W], shape (n_record,)."""
    work = (solved.optimum.velocity.conj() * solved.slip).real.sum(axis=1) / 2
    return work @ solved.dampers.damping


def _mean_product(solved: list[Solved], signal: Callable[[Solved], Complexes]) -> Floats:
    """Of a signal and the slip, over time and records, shape (n_dof,)."""
    products = [(signal(each).conj() * each.slip).real.sum(axis=1) / 2 for each in solved]
    return np.concatenate(products).mean(axis=0)
