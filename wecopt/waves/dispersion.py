"""The dispersion relation in water of constant depth, and what follows from it."""

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats


def wavenumber(omega: ArrayLike, depth: float, gravity: float = 9.81) -> Floats:
    """The root k [rad/m] of ω² = g k tanh(k h), in the shape of `omega` [rad/s]."""
    target = np.asarray(omega, dtype=float) ** 2 * depth / gravity
    kh = target / np.sqrt(np.tanh(target))
    for _ in range(5):  # Newton's method, from a start that is within 5% everywhere
        tanh = np.tanh(kh)
        kh = kh - (kh * tanh - target) / (tanh + kh * (1 - tanh**2))
    return kh / depth


def wavenumbers(omega: ArrayLike, depth: float, modes: int, gravity: float = 9.81) -> Floats:
    """The propagating wavenumber, then `modes` roots of ω² = -g kₙ tan(kₙ h).

    Returns
    -------
    (n_omega, 1 + modes)
        Real and positive [rad/m].
    """
    frequencies = np.atleast_1d(np.asarray(omega, dtype=float))
    target = frequencies[:, None] ** 2 * depth / gravity
    upper = np.pi * np.arange(1, modes + 1)
    shift = np.arctan(target / upper)  # kₙh = nπ - shift, and tan(shift) = target / kₙh
    for _ in range(5):
        kh = upper - shift
        shift -= (shift - np.arctan(target / kh)) / (1 - target / (kh**2 + target**2))
    return np.column_stack([wavenumber(frequencies, depth, gravity), (upper - shift) / depth])


def group_velocity(omega: ArrayLike, depth: float, gravity: float = 9.81) -> Floats:
    """The speed of wave energy [m/s], in the shape of `omega` [rad/s]."""
    k = wavenumber(omega, depth, gravity)
    kh = k * depth
    shoaling = 4 * kh * np.exp(-2 * kh) / -np.expm1(-4 * kh)  # 2kh / sinh(2kh)
    return np.asarray(omega) / (2 * k) * (1 + shoaling)


def energy_flux(
    omega: ArrayLike, depth: float, density: float = 1025.0, gravity: float = 9.81
) -> Floats:
    """Power per metre of crest [W/m] in a wave of unit amplitude, in the shape of `omega`."""
    return density * gravity * group_velocity(omega, depth, gravity) / 2
