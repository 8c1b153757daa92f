"""The matched solutions of each order, restated as transfer matrices."""

import numpy as np
from scipy.special import jvp

from wecopt import Dof, TransferMatrices, Water
from wecopt.waves import Complexes, Floats, wavenumbers

from ._galerkin import Matched, match
from ._radial import outgoing
from ._vertical import Geometry

# Each dof's order m, its place among that order's rigid motions, and its share of exp(imθ).
# Its share of exp(-imθ) is the conjugate. Yaw moves no water.
_MOTIONS: dict[Dof, tuple[int, int, complex]] = {
    "surge": (1, 0, 0.5),
    "sway": (1, 0, -0.5j),
    "heave": (0, 0, 1.0),
    "roll": (1, 1, 0.5j),
    "pitch": (1, 1, 0.5),
}


def transfer(
    geometry: Geometry, dofs: tuple[Dof, ...], water: Water, omega: Floats, orders: int, modes: int
) -> TransferMatrices:
    """See `wecopt.Device.transfer`."""
    a, w = geometry.radius, omega[:, None]
    k = wavenumbers(omega, water.depth, modes, water.gravity)
    impedance, waves = outgoing(k, a, orders)
    wronskian = np.append(2j / (np.pi * a), np.full(modes, -1 / a))
    diffraction = np.empty((len(omega), 2 * orders + 1, modes + 1, modes + 1), dtype=complex)
    radiation = np.zeros((len(omega), len(dofs), 2 * orders + 1, modes + 1), dtype=complex)
    force = np.zeros_like(radiation)
    for m in range(orders + 1):
        solved = _radiating(match(geometry, omega, k, water.gravity, m), impedance[m, :, 0])
        undisturbed = k[:, 0] * jvp(m, k[:, 0] * a) * waves[m, :, 0]
        for signed in sorted({m, -m}):
            wave = waves[m].copy()
            wave[:, 0] *= (-1) ** m if signed < 0 else 1  # H₋ₘ = (-1)ᵐ Hₘ
            block = diffraction[:, orders + signed]
            np.multiply(
                wave[:, :, None] * solved.admittance, (wronskian * wave)[:, None], out=block
            )
            block[:, 0, 0] -= undisturbed
            for index, place, share in _moving(dofs, signed):
                made = -1j * w * wave * solved.coupling[:, place]
                radiation[:, index, orders + signed] = share * made
                pressure = water.density * wronskian * made
                force[:, index, orders + signed] = 2 * np.pi * a * share.conjugate() * pressure
    inertia = water.density * _inertia(geometry, dofs, omega, water.gravity)
    return TransferMatrices(
        diffraction=diffraction,
        force=force,
        radiation=radiation,
        added_mass=inertia.real,
        radiation_damping=w[..., None] * inertia.imag,
    )


def _moving(dofs: tuple[Dof, ...], order: int) -> list[tuple[int, int, complex]]:
    """The index, the place and the share of each dof that radiates in a signed order."""
    motions = ((index, *_MOTIONS[dof]) for index, dof in enumerate(dofs) if dof in _MOTIONS)
    return [
        (index, place, share if order >= 0 else share.conjugate())
        for index, m, place, share in motions
        if m == abs(order)
    ]


def _radiating(matched: Matched, impedance: Complexes) -> Matched:
    """Restore the pressure of the outgoing propagating wave, a change of rank one."""
    admittance, coupling, inertia = matched
    gain = (1 / (1 / impedance - admittance[:, 0, 0]))[:, None, None]
    return Matched(
        admittance + gain * admittance[:, :, :1] * admittance[:, :1],
        coupling + gain * coupling[:, :, :1] * admittance[:, :1],
        inertia - gain * coupling[:, :, :1] * coupling[:, None, :, 0],
    )


def _inertia(geometry: Geometry, dofs: tuple[Dof, ...], omega: Floats, gravity: float) -> Complexes:
    """(A + iB/ω) / ρ, shape (n_omega, n_dof, n_dof)."""
    k = wavenumbers(omega, geometry.depth, 0, gravity)
    impedance = outgoing(k, geometry.radius, 1)[0][..., 0]
    inertia = np.zeros((len(omega), len(dofs), len(dofs)), dtype=complex)
    for m in (0, 1):
        if moving := _moving(dofs, m):
            own = _radiating(match(geometry, omega, k, gravity, m), impedance[m]).inertia
            index, place, share = (np.array(column) for column in zip(*moving, strict=True))
            overlap = 2 * np.pi * (m + 1) * np.outer(share, share.conj()).real
            inertia[:, index[:, None], index] = overlap * own[:, place[:, None], place]
    return geometry.radius * inertia
