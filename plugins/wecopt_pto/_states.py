"""What the controllers that work sea state by sea state share."""

import numpy as np
from numpy.typing import ArrayLike

from wecopt import Seeds, UnsupportedError, Waves
from wecopt.waves import Floats, Integers


def select(waves: Waves, states: Integers, gain: ArrayLike = 1.0) -> Waves:
    """Some of the `states`, equally likely, with their amplitudes multiplied by `gain`."""
    return Waves(
        omega=waves.omega,
        directions=waves.directions,
        variance=waves.variance[states] * np.square(gain).reshape(-1, 1, 1),
        probability=np.full(len(states), 1 / len(states)),
        regular=waves.regular,
    )


def shapes(waves: Waves) -> tuple[Integers, Integers]:
    """Group the states that differ in height alone.

    Returns the state that carries the most energy in each group, and the group of each state.
    """
    total = waves.variance.sum(axis=(1, 2))
    scaled = np.round(waves.variance / np.where(total > 0, total, 1)[:, None, None], 10)
    leaders: dict[bytes, int] = {}
    leader = np.empty(len(waves), dtype=int)
    for state in np.argsort(-waves.probability * total, kind="stable"):
        leader[state] = leaders.setdefault(scaled[state].tobytes(), state)
    return np.unique(leader, return_inverse=True)


def seed_of_power(seeds: Seeds, kind: str) -> float:
    """The seed of the farm's power, which is all that the envelope theorem can carry back."""
    by_device: Floats = np.atleast_1d(seeds.get("power", 0.0) + seeds.get("device_power", 0.0))
    if set(seeds) - {"power", "device_power"} or np.ptp(by_device) > 1e-9 * abs(by_device[0]):
        raise UnsupportedError(f"The controller '{kind}' has derivatives of total power only.")
    return float(by_device.mean())
