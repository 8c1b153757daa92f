"""The cylindrical waves in which bodies exchange their fields.

About a body whose circumscribing circle has radius a, with order m and depth mode n:

=========  ========================  ===================================
           propagating (n = 0)       evanescent (n > 0)
incident   ψ₀(z) Jₘ(kr) e^{imθ}      ψₙ(z) Iₘ(kₙr) e^{-kₙa} e^{imθ}
outgoing   ψ₀(z) Hₘ⁽¹⁾(kr) e^{imθ}   ψₙ(z) Kₘ(kₙr) e^{+kₙa} e^{imθ}
=========  ========================  ===================================

These are velocity potentials with time factor exp(-iωt). The exponentials keep high modes within
floating-point range. An axis of orders runs over m = -M, ..., M.
"""

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Complexes, Floats
from .dispersion import wavenumbers


def depth_modes(k: Floats, depth: float, z: ArrayLike) -> Floats:
    """ψ₀ ∝ cosh k(z + h) and ψₙ ∝ cos kₙ(z + h), with ∫ψ² dz = 1 and ψ(-h) > 0.

    Parameters
    ----------
    k : (n_omega, n_mode)
        From `wavenumbers` [rad/m].
    z : (n_point,)
        Heights [m], from -depth to 0.

    Returns
    -------
    (n_omega, n_mode, n_point)
    """
    heights = np.atleast_1d(np.asarray(z, dtype=float))
    k0, kn = k[:, :1, None], k[:, 1:, None]
    norm = -np.expm1(-4 * k0 * depth) / (2 * k0) + 2 * depth * np.exp(-2 * k0 * depth)
    propagating = (np.exp(k0 * heights) + np.exp(-k0 * (heights + 2 * depth))) / np.sqrt(norm)
    norm = depth / 2 + np.sin(2 * kn * depth) / (4 * kn)
    return np.concatenate([propagating, np.cos(kn * (heights + depth)) / np.sqrt(norm)], axis=1)


def plane_wave_coefficients(
    omega: Floats, directions: Floats, orders: int, depth: float, gravity: float = 9.81
) -> Complexes:
    """Incident coefficients, about the origin, of plane waves of unit amplitude.

    `directions` are where the waves travel to [rad]. About the point (x, y), multiply by
    exp(ik(x cos β + y sin β)).

    Returns
    -------
    (n_omega, n_direction, 2 * orders + 1)
    """
    surface = depth_modes(wavenumbers(omega, depth, 0, gravity), depth, 0.0)[:, 0, 0]
    m = np.arange(-orders, orders + 1)
    angular = np.exp(1j * np.outer(np.pi / 2 - directions, m))
    return (-1j * gravity / (omega * surface))[:, None, None] * angular
