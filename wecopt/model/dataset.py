"""Hydrodynamics as a labelled dataset."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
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


def save_netcdf(data: "Hydrodynamics | xarray.Dataset", path: str | os.PathLike[str]) -> None:
    """Write hydrodynamics, or any dataset, as NetCDF.

    NetCDF has no complex numbers. As in Capytaine, a complex variable gains a first dimension,
    `complex`, with the entries "re" and "im".
    """
    dataset = data.copy() if isinstance(data, xarray.Dataset) else labelled(data)
    for name, variable in list(dataset.data_vars.items()):
        if np.iscomplexobj(variable):
            parts = np.stack([variable.real, variable.imag])
            dataset[name] = ("complex", *variable.dims), parts, variable.attrs
            dataset.coords["complex"] = ["re", "im"]
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    dataset.to_netcdf(path)
