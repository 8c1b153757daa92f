"""Integrals over depth of the profiles that make up the radial velocity at r = a.

In the gap below the body, of height c, the profiles are λ cosh λy / cosh λc, with y measured up
from the seabed. On the wall they are 1 and -z / draught.

A sum over the depth modes ψₙ of g(kₙ) ψₙ(z) ψₙ(z') converges slowly. By the residue theorem it is
also an integral, along a contour around the kₙ², of g times the Green function of μ² - d²/dz²
with μ² = -κ². The trapezoidal rule converges exponentially on that, at nodes that serve every
frequency.
"""

from math import factorial
from typing import NamedTuple

import numpy as np

from wecopt.waves import Complexes, Floats, depth_modes


class Forms(NamedTuple):
    """The Green function between each pair of profiles, at each node of a contour.

    With ∂φ/∂z = Kφ on top it is ``(unbounded + reflection(K) * outer(rising, rising)) / 2μ``.

    Attributes
    ----------
    kappa, mu, weights : (n_node,)
        The weights include the 1 / 2μ. Take the real part of the weighted sum.
    unbounded : (n_node, n_profile, n_profile)
        With the seabed, but with no top.
    rising : (n_node, n_profile)
        Each profile's integral against exp(μz) and its image in the seabed.
    echo : (n_node,)
        exp(-2μ height).
    """

    kappa: Complexes
    mu: Complexes
    weights: Complexes
    unbounded: Complexes
    rising: Complexes
    echo: Complexes

    def reflection(self, surface: Floats) -> Complexes:
        """For each K = ω²/g in `surface` [1/m], shape (n_omega, n_node)."""
        plus, minus = self.mu + surface[:, None], self.mu - surface[:, None]
        return plus / (minus - plus * self.echo)


def outer_forms(rates: Floats, gap: float, draught: float, step: float) -> Forms:
    """For the water around the body. The gap's profiles come first, then the wall's two."""
    kappa, mu, weights = _contour(gap + draught, rates[-1], step)
    phi = _phi(mu * draught)
    own = np.array([[2 * phi[1], phi[1]], [phi[1], 2 * (phi[2] - phi[3])]]).transpose(2, 0, 1)
    falling = draught * np.stack(phi[:2], axis=-1)
    unbounded = _joined(rates, gap, mu, falling, draught**2 * own)
    echo = np.exp(-2 * mu * (gap + draught))
    return Forms(kappa, mu, weights, unbounded, _rising(rates, gap, draught, mu), echo)


def inner_forms(rates: Floats, gap: float, step: float) -> Forms:
    """For the water below the body. The last profile is a unit impulse at the body's bottom."""
    kappa, mu, weights = _contour(gap, rates[-1], step)
    one, echo = np.ones((len(mu), 1)), np.exp(-2 * mu * gap)
    unbounded = _joined(rates, gap, mu, one, one[:, None])
    return Forms(kappa, mu, weights, unbounded, unbounded[:, -1], echo)


def projections(rates: Floats, gap: float, draught: float, k: Floats) -> Floats:
    """Each outer profile's integral against each depth mode, (n_omega, n_profile, n_mode)."""
    depth, kn = gap + draught, k[:, 1:, None]
    at_ends = depth_modes(k, depth, [0.0, -depth])
    propagating = _rising(rates, gap, draught, k[:, 0]) / (1 + np.exp(-2 * k[:, :1] * depth))
    slope = rates * np.tanh(rates * gap)
    in_gap = rates * (slope * np.cos(kn * gap) + kn * np.sin(kn * gap)) / (rates**2 + kn**2)
    phi = _phi(1j * kn[..., 0] * draught)
    on_wall = (draught * np.stack(phi[:2], axis=-1) * np.exp(-1j * kn * gap)).real
    evanescent = np.concatenate([in_gap, on_wall], axis=-1) * at_ends[:, 1:, 1:]
    modes = np.concatenate([propagating[:, None] * at_ends[:, :1, :1], evanescent], axis=1)
    return modes.swapaxes(1, 2)


def _contour(height: float, sharpest: float, step: float) -> tuple[Complexes, Complexes, Complexes]:
    """The upper half of the line κ² = κ₀²(1 + i sinh s), which passes left of every kₙ²."""
    crossing = (np.pi / 2 / height) ** 2 / 2
    s = np.arange(step / 2, np.log(1e5 * sharpest**2 / crossing), step)
    squared = crossing * (1 + 1j * np.sinh(s))
    mu = np.sqrt(-squared)
    return np.sqrt(squared), mu, step * crossing * np.cosh(s) / (2 * np.pi * mu)


def _joined(
    rates: Floats, gap: float, mu: Complexes, falling: Complexes, own: Complexes
) -> Complexes:
    """`Forms.unbounded` for the gap's profiles and some above it.

    Of the upper ones, `falling` holds the integrals against exp(-μ(y - c)), and `own` the double
    integrals against exp(-μ|y - y'|).
    """
    slope, rising = rates * np.tanh(rates * gap), _rising_in_gap(rates, gap, mu)
    gram = _rising_in_gap(rates, gap, rates) * (rates / (1 + np.exp(-2 * rates * gap)))[:, None]
    m = mu[:, None, None]
    lower = (2 * m * gram - rising[:, :, None] * rates * (slope + m)) / (m**2 - rates**2)
    mixed = rising[:, :, None] * falling[:, None]
    upper = own + np.exp(-2 * m * gap) * falling[:, :, None] * falling[:, None]
    # Entry (p, q) loses no digits where q is the sharper of the two profiles.
    lower = np.triu(lower) + np.triu(lower, 1).swapaxes(1, 2)
    return np.block([[lower, mixed], [mixed.swapaxes(1, 2), upper]])


def _rising(rates: Floats, gap: float, draught: float, mu: Complexes) -> Complexes:
    phi, decay = _phi(mu * draught), np.exp(-mu * draught)
    image = decay * np.exp(-2 * mu * gap)
    on_wall = draught * np.stack([phi[0] * (1 + image), phi[0] - phi[1] * (1 - image)], axis=-1)
    return np.concatenate([decay[:, None] * _rising_in_gap(rates, gap, mu), on_wall], axis=-1)


def _rising_in_gap(rates: Floats, gap: float, mu: Complexes) -> Complexes:
    """Integrals against exp(μ(y - c)) + exp(-μ(y + c)), shape (n_mu, n_rate)."""
    x, y = 2 * gap * rates, 2 * gap * mu[:, None]
    slower, faster = np.where(y.real < x, y, x), np.where(y.real < x, x, y)
    integral = _mean_decay(x + y) + np.exp(-slower) * _mean_decay(faster - slower)
    return x * integral / (1 + np.exp(-x))


def _mean_decay(x: Complexes) -> Complexes:
    """(1 - exp(-x)) / x."""
    return np.divide(-np.expm1(-x), x, out=np.ones_like(x), where=x != 0)


def _phi(x: Complexes) -> list[Complexes]:
    """∫ exp(-xs) (1 - s)ʲ / j! ds from 0 to 1, for j = 0, ..., 3."""
    small = np.abs(x) < 0.5
    large, tiny = np.where(small, 1, x), np.where(small, x, 0)
    upward = [_mean_decay(large)]
    downward = [np.polyval([1 / factorial(n) for n in range(16, 3, -1)], -tiny)]
    for j in (1, 2, 3):
        upward.append((1 / factorial(j) - upward[-1]) / large)
        downward.insert(0, 1 / factorial(4 - j) - tiny * downward[0])
    return [np.where(small, *pair) for pair in zip(downward, upward, strict=True)]
