"""Hydrodynamics as a labelled dataset."""

from typing import TYPE_CHECKING

import xarray

from wecopt.waves import wavenumber

if TYPE_CHECKING:
    from .hydrodynamics import Hydrodynamics


def labelled(hydrodynamics: "Hydrodynamics") -> xarray.Dataset:
    """The matrices and the excitation under Capytaine's names, with units and conventions."""
    farm, omega = hydrodynamics.farm, hydrodynamics.omega
    water = farm.water
    per_direction = ("wave_direction",) if hydrodynamics.radiation.ndim == 4 else ()
    matrix = ("omega", *per_direction, "influenced_dof", "radiating_dof")
    vector = ("omega", "wave_direction", "influenced_dof")
    k = wavenumber(omega, water.depth, water.gravity)
    return xarray.Dataset(
        {
            "added_mass": (matrix, hydrodynamics.added_mass, {"units": "kg"}),
            "radiation_damping": (matrix, hydrodynamics.radiation_damping, {"units": "N s/m"}),
            "excitation_force": (vector, hydrodynamics.excitation, {"units": "N/m"}),
        },
        coords={
            "omega": ("omega", omega, {"units": "rad/s"}),
            "wavenumber": ("omega", k, {"units": "rad/m"}),
            "wave_direction": ("wave_direction", hydrodynamics.directions, {"units": "rad"}),
            "influenced_dof": farm.dof_names,
            "radiating_dof": farm.dof_names,
            "x": ("device", farm.positions[:, 0], {"units": "m"}),
            "y": ("device", farm.positions[:, 1], {"units": "m"}),
            "heading": ("device", farm.headings, {"units": "rad"}),
            "water_depth": ((), water.depth, {"units": "m"}),
            "rho": ((), water.density, {"units": "kg/m3"}),
            "g": ((), water.gravity, {"units": "m/s2"}),
        },
        attrs={
            "time_convention": "exp(-i omega t)",
            "incident_wave": "unit amplitude, zero phase at the origin",
            "wave_direction_convention": "travelling to, anticlockwise from +x",
            "dof_convention": "device:dof, in the device's own axes; for a rotation, "
            "read rad for m and N m for N in the units",
        },
    )
