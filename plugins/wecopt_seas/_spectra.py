"""Seas of one irregular state."""

from dataclasses import dataclass
from typing import Annotated, Self, final

import numpy as np
from pydantic import Field, model_validator

from wecopt import NonNegative, Positive, Water
from wecopt.waves import Floats, fully_developed_period

from ._frequencies import Nodes, subdivided, trapezoid_nodes
from ._irregular import IrregularSeas, JonswapSpectra, Spectra

Gamma = Annotated[float, Field(ge=1, le=7)]


def _one_state(hs: float, tp: float, gamma: float) -> Spectra:
    return JonswapSpectra(
        hs=np.array([hs]),
        tp=np.array([tp]),
        gamma=gamma,
        probability=np.ones(1),
        names=(f"Hs {hs:.3g} m, Tp {tp:.3g} s",),
    )


@final
class Jonswap(IrregularSeas):
    """One sea state with a JONSWAP spectrum."""

    kind = "jonswap"

    hs: Positive
    """Significant wave height [m]."""
    tp: Positive
    """Peak period [s]."""
    gamma: Gamma = 3.3
    """Peak enhancement, from 1 to 7."""

    def _spectra(self, water: Water) -> Spectra:
        return _one_state(self.hs, self.tp, self.gamma)


@final
class Bretschneider(IrregularSeas):
    """One sea state with a Bretschneider spectrum."""

    kind = "bretschneider"

    hs: Positive
    """Significant wave height [m]."""
    tp: Positive
    """Peak period [s]."""

    def _spectra(self, water: Water) -> Spectra:
        return _one_state(self.hs, self.tp, gamma=1)


@final
class PiersonMoskowitz(IrregularSeas):
    """A fully developed sea, whose period follows from its height."""

    kind = "pierson-moskowitz"

    hs: Positive
    """Significant wave height [m]."""

    def _spectra(self, water: Water) -> Spectra:
        return _one_state(self.hs, fully_developed_period(self.hs, water.gravity), gamma=1)


@final
class Spectrum(IrregularSeas):
    """One sea state with a tabulated spectrum: linear between its points, and zero beyond them.

    Unless a `grid` is given, it is sampled on its own frequencies.
    """

    kind = "spectrum"

    omega: tuple[NonNegative, ...] = Field(min_length=2)
    """Rising frequencies [rad/s]."""
    density: tuple[NonNegative, ...]
    """One-sided spectral density at each frequency [m² s/rad]."""

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if len(self.omega) != len(self.density):
            raise ValueError(
                f"omega has {len(self.omega)} values and density has {len(self.density)}. "
                "Give one density for each frequency."
            )
        if (np.diff(self.omega) <= 0).any():
            raise ValueError("omega must rise from each value to the next. Sort both lists by it.")
        if not np.dot(self.omega, self.density) > 0:
            raise ValueError("density is zero at every frequency, so there are no waves.")
        return self

    def _spectra(self, water: Water) -> Spectra:
        return _Tabulated(
            omega=np.array(self.omega),
            values=np.array(self.density),
            probability=np.ones(1),
            names=("the given spectrum",),
        )


@dataclass(frozen=True, kw_only=True)
class _Tabulated(Spectra):
    omega: Floats
    values: Floats

    def density(self, omega: Floats) -> Floats:
        return np.interp(omega, self.omega, self.values, left=0, right=0)[None]

    @property
    def support(self) -> Floats:
        return self.omega

    def nodes(self, refinement: int) -> Nodes:
        """The table's own frequencies, less those that hold next to nothing."""
        count = len(self.omega)
        places = np.linspace(0, count - 1, subdivided(count, refinement))
        omega, width = trapezoid_nodes(np.interp(places, np.arange(count), self.omega))
        density = self.density(omega)[0] * (omega > 0)
        kept = density > 1e-7 * density.max()
        return Nodes(omega[kept], width[kept])
