"""Bessel functions on the wall, as ratios of successive orders, which never overflow."""

import numpy as np
from scipy import special

from wecopt.waves import Complexes, Floats

_ASYMPTOTIC = 1e7  # scipy gives NaN for arguments not far above this


def i_ratio(order: int, x: Complexes) -> Complexes:
    """Iₘ₊₁(x) / Iₘ(x), where Re x > 0."""
    huge = np.abs(x) > _ASYMPTOTIC
    tame = np.where(huge, 1, x)
    upper, lower = special.ive(order + 1, tame), special.ive(order, tame)
    limit = x / (order + 0.5 + np.sqrt((order + 1.5) ** 2 + x**2))  # exact for tiny and huge x
    return np.divide(upper, lower, out=limit, where=~huge & (np.abs(upper) > 1e-280))


def k_ratios(orders: int, x: Complexes) -> Complexes:
    """Kₘ₊₁(x) / Kₘ(x) for m = 0, ..., `orders` along a new first axis, where Re x > 0."""
    huge = np.abs(x) > _ASYMPTOTIC
    tame = np.where(huge, 1, x)
    ratios = [np.where(huge, 1 + 0.5 / x, special.kve(1, tame) / special.kve(0, tame))]
    for m in range(1, orders + 1):
        ratios.append(2 * m / x + 1 / ratios[-1])
    return np.array(ratios)


def wall_values(k: Floats, radius: float, orders: int) -> tuple[Complexes, Complexes, Complexes]:
    """O/O', 1/O' and I'/O' on the wall, each of shape (orders + 1, n_omega, n_mode).

    I and O are the radial parts of the incident and outgoing waves of `wecopt.waves.cylindrical`,
    with wavenumbers `k`, (n_omega, n_mode). A prime is a derivative by the radius.
    """
    m = np.arange(orders + 1)[:, None, None]
    x, decaying = k[:, :1] * radius, k[:, 1:] * radius
    hankel = special.j0(x) + 1j * special.y0(x)
    rising = [(special.j1(x) + 1j * special.y1(x)) / hankel]
    for order in range(1, orders + 1):
        rising.append(2 * order / x - 1 / rising[-1])
    ratios = np.concatenate([rising, k_ratios(orders, decaying)], axis=-1)
    lowest = np.concatenate([hankel, special.k0e(decaying)], axis=-1)
    inverse = np.cumprod(1 / np.concatenate([lowest[None], ratios[:-1]]), axis=0)  # 1 / O
    impedance = 1 / (m / radius - k * ratios)

    falling = [i_ratio(orders, decaying)]
    for order in range(orders, 0, -1):
        falling.insert(0, 1 / (2 * order / decaying + falling[0]))
    slope = m + decaying * np.array(falling)  # a I' / I; the Wronskian then gives I itself
    evanescent = slope * inverse[..., 1:] / (radius * slope - radius**2 / impedance[..., 1:])
    bessel = special.jv(np.arange(-1, orders + 2)[:, None, None], x)
    incident = np.concatenate([k[:, :1] * (bessel[:-2] - bessel[2:]) / 2, evanescent], axis=-1)
    return impedance, impedance * inverse, incident * impedance * inverse
