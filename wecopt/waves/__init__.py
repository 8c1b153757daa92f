"""Linear water waves, as plain functions on arrays."""

from .arrays import Complexes, Floats, Integers
from .cylindrical import depth_modes, plane_wave_coefficients
from .dispersion import energy_flux, group_velocity, wavenumber, wavenumbers

__all__ = [
    "Complexes",
    "Floats",
    "Integers",
    "depth_modes",
    "energy_flux",
    "group_velocity",
    "plane_wave_coefficients",
    "wavenumber",
    "wavenumbers",
]
