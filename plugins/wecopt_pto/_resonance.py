"""The spring that makes a device resonate at a chosen frequency.

That needs the added mass at the resonance itself. It is interpolated on fixed bands of frequency,
so that it depends on no sea's grid and a search solves each band once.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from wecopt import Device, Hydrodynamics, Water, memoise
from wecopt.waves import Floats

_BAND = np.log(2) / 2  # in log ω
_NODES = chebyshev.chebpts2(7)
_POWERS = np.arange(len(_NODES))


def resonant_stiffness(hydrodynamics: Hydrodynamics, resonance: Floats) -> tuple[Floats, Floats]:
    """The stiffness ω²(m + A(ω)) - K on each dof, and its derivative by ω. All are (n_dof,).

    A dof whose `resonance` is zero gets no spring.
    """
    farm = hydrodynamics.farm
    stiffness, rate = np.zeros(farm.n_dof), np.zeros(farm.n_dof)
    for group in farm.groups:
        members, own = np.nonzero(resonance[group.dofs])
        dofs = group.dofs[members, own]
        omega = resonance[dofs]
        bands, within = np.divmod(np.log(omega) / _BAND, 1)
        series = np.empty((len(dofs), len(_NODES)))
        device = group.device.bare()
        for band in np.unique(bands):
            fit = _fit(hydrodynamics.added_mass_alone, device, farm.water, band)
            series[bands == band] = fit[own[bands == band]]
        powers = (2 * within[:, None] - 1) ** _POWERS
        inertia = group.mechanics.mass[own, own] + (series * powers).sum(axis=1)
        by_log = (series[:, 1:] * _POWERS[1:] * powers[:, :-1]).sum(axis=1) * 2 / _BAND
        stiffness[dofs] = omega**2 * inertia - group.mechanics.stiffness[own, own]
        rate[dofs] = omega * (2 * inertia + by_log)
    return stiffness, rate


@memoise(1024)
def _fit(
    added_mass: Callable[[Device, Water, Floats], Floats], device: Device, water: Water, band: float
) -> Floats:
    """Polynomial coefficients of each dof's own added mass across a band, (n_dof, n_node)."""
    omega = np.exp(_BAND * (band + (_NODES + 1) / 2))
    diagonal = np.einsum("wii->wi", added_mass(device, water, omega))
    return np.linalg.solve(_NODES[:, None] ** _POWERS, diagonal).T
