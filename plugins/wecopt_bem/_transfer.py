"""Transfer matrices from one hull's boundary integral equations.

The Green function is a sum over cylindrical waves of c O(field) Ī(source), with O outgoing and I
incident. So a hull with potential φ and normal velocity v sends out c q of each wave, where
q = ∫(Ī v - φ ∂Ī/∂n), and feels the force -iωρ p in each dof, where p = ∫φ n. One matrix Q maps
incident coefficients and velocities to q and p. Its rows and columns are *channels*: the
propagating waves, then the evanescent ones, then the six dofs.
"""

from typing import NamedTuple

import numpy as np

from wecopt import TransferMatrices, Water
from wecopt.waves import Complexes, Floats, Integers, wavenumbers

from ._equations import Equations
from ._green import extrapolated, significant_orders
from ._panels import areas
from ._partial_waves import PartialWaves

_PROPAGATING, _EVANESCENT = -0.25j, -0.5 / np.pi  # the values of c
_ROUND = 24  # sides, from which a polygon is taken for a body of revolution


class _Channels(NamedTuple):
    """The order and depth mode of each wave channel."""

    order: Integers
    mode: Integers

    @classmethod
    def of(cls, propagating_orders: int, orders: int, modes: int) -> "_Channels":
        far = np.arange(-propagating_orders, propagating_orders + 1)
        near, mode = np.mgrid[-orders : orders + 1, 1 : modes + 1].reshape(2, -1)
        return cls(np.append(far, near), np.append(np.zeros_like(far), mode))

    def index(self, order: Integers, mode: Integers) -> Integers:
        """Where the waves with these orders and modes stand."""
        table = np.zeros((2 * self.order.max() + 1, self.mode.max() + 1), dtype=int)
        table[self.order, self.mode] = np.arange(len(self.order))
        return table[order, mode]

    def grid(self, orders: int) -> Integers:
        """Where every mode of the orders up to `orders` stands, shape (n_order, n_mode)."""
        return self.index(np.arange(-orders, orders + 1)[:, None], np.arange(self.mode.max() + 1))


def transfer_matrices(
    meshes: tuple[Equations, Equations],
    water: Water,
    omega: Floats,
    *,
    orders: int,
    modes: int,
    dofs: list[int],
    radius: float,
    resolved: float,
) -> TransferMatrices:
    """What `Device.transfer` returns, for a hull whose waves are scaled by `radius` [m].

    `meshes` are a fine one and one half as fine. Past the wavenumber `resolved` [rad/m] the hull
    scatters as it does there, and its coupling to the far field falls like a wavemaker's, as 1/k.
    """
    highest = np.sqrt(water.gravity * resolved * np.tanh(resolved * water.depth))
    solved = wavenumbers(np.minimum(omega, highest), water.depth, modes, water.gravity)
    fading = solved[:, 0] / wavenumbers(omega, water.depth, 0, water.gravity)[:, 0]
    kept = min(orders, int(significant_orders(resolved * radius)))  # the panels can follow no more
    widths = np.maximum(significant_orders(solved[:, 0] * radius), kept)
    waves = [PartialWaves(equations, int(widths.max()), radius) for equations in meshes]
    for equations in meshes:
        equations.prepare(solved[:, 0])
    round_hull = meshes[0].symmetry.order >= _ROUND
    result, last = _zeros(len(omega), len(dofs), orders, modes, round_hull), None
    for index in np.argsort(omega):
        if solved[index, 0] != last:
            channels, last = _Channels.of(widths[index], kept, modes), solved[index, 0]
            fine, coarse = (_solve(each, solved[index], channels) for each in waves)
            raw = extrapolated(fine, coarse, _disagreement(fine, coarse, channels))
            if round_hull:
                raw *= _same_order(channels)
        response = _conserving(raw, channels, fading[index])
        _store(result, index, response, channels.grid(kept), dofs, omega[index], water.density)
    return result


def _solve(waves: PartialWaves, k: Floats, channels: _Channels) -> Complexes:
    """Q at one frequency, whose wavenumbers are `k` (n_mode,)."""
    equations = waves.equations
    n_wave, area = len(channels.order), areas(equations.panels[0])[:, None]
    column = channels.order + waves.present.shape[1] // 2
    profiles, present = waves.profiles(k, channels.order.max()), waves.present[:, column]
    blocks = np.flatnonzero(present.any(axis=1))
    response = np.zeros((n_wave + 6, n_wave + 6), dtype=complex)
    for block, matrix, forcing in zip(blocks, *equations.at(k[0], blocks), strict=True):
        active, motions = np.flatnonzero(present[block]), equations.motions[block]
        value, slope = waves.on_block(profiles, block, column[active], channels.mode[active])
        potential = np.linalg.solve(matrix, np.hstack([value, forcing]))
        part = (np.hstack([-slope, motions]) * area).conj().T @ potential
        part[:-6, -6:] += (value * area).conj().T @ motions
        active = np.append(active, n_wave + np.arange(6))
        response[np.ix_(active, active)] += part
    return response


def _disagreement(fine: Complexes, coarse: Complexes, channels: _Channels) -> float:
    """The larger change of the scattering matrix and, relatively, of the forces in translation."""
    change, far = np.abs(fine - coarse), channels.mode == 0
    scattering = abs(_PROPAGATING) * change[:-6, :-6][np.ix_(far, far)].max()
    return max(scattering, change[-6:-3, -6:-3].max() / np.abs(fine[-6:-3, -6:-3]).max())


def _conserving(response: Complexes, channels: _Channels, fading: float) -> Complexes:
    """The nearest Q that is reciprocal and conserves energy, as panels do only roughly.

    The scattering matrix S = 1 + 2cQ of the propagating waves becomes unitary, their coupling to
    the other channels takes its phases, and those channels lose just what they radiate. The
    coupling is first scaled by `fading`.
    """
    n_far, n_wave = np.count_nonzero(channels.mode == 0), len(channels.order)
    mirror = np.append(channels.index(-channels.order, channels.mode), n_wave + np.arange(6))
    mirrored, far, near = np.ix_(mirror, mirror), slice(n_far), slice(n_far, None)
    q = (response + response[mirrored].T) / 2
    t = _unitary(_PROPAGATING * q[far, far])
    reversed_in_time = q[mirrored][far, near].conj()
    coupling = fading * ((q[far, near] + reversed_in_time) / 2 + t @ reversed_in_time)
    q[far, far], q[far, near] = t / _PROPAGATING, coupling
    q[near, far] = q[mirrored][far, near].T
    q[near, near] = (q[near, near] + q[near, near].conj().T) / 2
    q[near, near] += _PROPAGATING * coupling.conj().T @ coupling
    return q


def _unitary(t: Complexes) -> Complexes:
    """The nearest T for which 1 + 2T is unitary.

    This is Newton's iteration for the polar factor, S ← (S + S⁻ᴴ) / 2. Written in T, it keeps the
    tiny entries of high orders accurate, which the Hankel functions between bodies magnify.
    """
    for _ in range(30):
        inverse = np.linalg.inv(np.eye(len(t)) + 2 * t)
        step = (t + (t - 2 * t @ inverse @ t).conj().T) / 2
        t = t - step
        if np.abs(step).max() < 1e-9:
            break
    return t


def _same_order(channels: _Channels) -> np.ndarray:
    """The entries of Q that a true body of revolution has."""
    size = np.abs(np.append(channels.order, [1, 1, 0, 1, 1, 0]))
    allowed = size[:, None] == size
    allowed[:-6, :-6] = channels.order[:, None] == channels.order
    return allowed


def _zeros(n_omega: int, n_dof: int, orders: int, modes: int, round_hull: bool) -> TransferMatrices:
    waves = (2 * orders + 1, modes + 1)
    return TransferMatrices(
        diffraction=np.zeros((n_omega, *waves, *(waves[1:] if round_hull else waves)), complex),
        force=np.zeros((n_omega, n_dof, *waves), complex),
        radiation=np.zeros((n_omega, n_dof, *waves), complex),
        added_mass=np.zeros((n_omega, n_dof, n_dof)),
        radiation_damping=np.zeros((n_omega, n_dof, n_dof)),
    )


def _store(
    result: TransferMatrices,
    index: int,
    response: Complexes,
    waves: Integers,
    dofs: list[int],
    omega: float,
    density: float,
) -> None:
    """Write Q into `result` at one frequency. `waves` (n_order, n_mode) are its channels."""
    kept, orders = len(waves) // 2, result.force.shape[2] // 2
    m, free = slice(orders - kept, orders + kept + 1), np.subtract(dofs, 6)[:, None, None]
    incident = np.ones(waves.shape)
    incident[:kept, 0] = (-1.0) ** np.arange(kept, 0, -1)  # J₋ₘ = (-1)ᵐ Jₘ
    outgoing = incident * np.append(_PROPAGATING, np.full(waves.shape[1] - 1, _EVANESCENT))
    if result.axisymmetric:
        scattered = response[waves[:, :, None], waves[:, None]] * incident[:, None]
        result.diffraction[index, m] = outgoing[:, :, None] * scattered
    else:
        scattered = response[waves[:, :, None, None], waves] * incident
        result.diffraction[index, m, :, m] = outgoing[:, :, None, None] * scattered
    result.force[index, :, m] = -1j * omega * density * incident * response[free, waves]
    result.radiation[index, :, m] = -1j * omega * outgoing * response[waves, free]
    own = -density * response[free[:, 0], free.ravel()]
    result.added_mass[index], result.radiation_damping[index] = own.real, omega * own.imag
