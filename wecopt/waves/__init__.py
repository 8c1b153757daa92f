"""Linear water waves, as plain functions on arrays."""

from .arrays import Complexes, Floats, Integers
from .cylindrical import depth_modes, plane_wave_coefficients
from .dispersion import energy_flux, group_velocity, wavenumber, wavenumbers
from .spectra import cos_2s, fully_developed_period, jonswap, period_ratio, pierson_moskowitz

__all__ = [
    "Complexes",
    "Floats",
    "Integers",
    "cos_2s",
    "depth_modes",
    "energy_flux",
    "fully_developed_period",
    "group_velocity",
    "jonswap",
    "period_ratio",
    "pierson_moskowitz",
    "plane_wave_coefficients",
    "wavenumber",
    "wavenumbers",
]
