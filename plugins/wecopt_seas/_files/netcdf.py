"""NetCDF files and xarray objects, brought to a table of records at one point."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from wecopt import InputError
from wecopt.files import FrameTable

from .header import Header
from .names import Column
from .options import Options
from .places import nearest, point_name, separation
from .reading import Reading
from .records import read_records

MAGIC = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
MOST_RECORDS = 20_000_000

_BAD_FLAGS = (3, 4)  # "probably bad" and "bad", in OceanSITES and QARTOD alike


def read_netcdf(path: str, content: bytes | None, options: Options) -> Reading:
    """The records in a file, or in its unpacked `content`. Only the chosen point is loaded."""
    with warnings.catch_warnings(action="ignore"):  # about attributes of variables that go unread
        import netCDF4
        import xarray as xr

        try:
            with netCDF4.Dataset("unpacked" if content else path, memory=content) as file:
                size = len(content) if content else Path(path).stat().st_size
                if file.data_model.startswith("NETCDF3") and size < _declared_size(file):
                    raise OSError("it is shorter than its header says")
                store = xr.backends.NetCDF4DataStore(file)
                return read_dataset(xr.open_dataset(store, decode_timedelta=False), path, options)
        except InputError:
            raise
        except (OSError, RuntimeError, ValueError, OverflowError) as error:
            raise InputError(
                f"{path}: the NetCDF file is truncated or damaged ({error}). Download it again."
            ) from None


def read_dataset(dataset: Any, source: str, options: Options) -> Reading:
    """The records in an xarray Dataset: a time series, or probabilities over classes."""
    import pandas as pd

    asked = {role: str(name).lower() for role, name in (options.columns or {}).items()}
    roles = {name: _role(name, variable, asked) for name, variable in dataset.variables.items()}
    heights = [name for name, role in roles.items() if role == "hs"]
    if not heights:
        raise InputError(
            f"{source}: none of the variables {', '.join(map(str, roles))} is known as a "
            'significant wave height. Name one with columns (--columns "hs=NAME").'
        )
    dims = dataset[heights[0]].dims
    times = [n for n, v in dataset.variables.items() if v.ndim == 1 and v.dims[0] in dims]
    time = next((n for n in times if roles[n] == "time" or dataset[n].dtype.kind == "M"), None)
    wanted = [name for name, role in roles.items() if role not in (None, "longitude", "latitude")]
    taken = {}
    if time is None:
        _require_size(np.prod([float(n) for n in dataset[wanted].sizes.values()]), source)
        arrays = dataset[wanted].reset_coords().to_dataframe().reset_index()
        columns = {name: arrays[name] for name in wanted}
    else:
        along = dataset[time].dims[0]
        _require_size(dataset.sizes[along], source)
        dataset, taken = _at_one_point(dataset, roles, heights[0], along, source, options)
        wanted = [
            n for n in wanted if along in dataset[n].dims and roles[n] != "time" and n != time
        ]
        columns = {name: _series(dataset, name, along, source) for name in wanted}
        columns[time] = dataset[time].to_numpy()
    header = [_column(place, name, dataset[name]) for place, name in enumerate(columns)]
    table = FrameTable(source, pd.DataFrame(columns), above=[[c.name for c in header]])
    reading = read_records(Header(table, 0, header, options))
    return replace(reading, taken={**reading.taken, **taken})


def _declared_size(file: Any) -> int:
    return sum(variable.size * variable.dtype.itemsize for variable in file.variables.values())


def _require_size(records: float, source: str) -> None:
    if records > MOST_RECORDS:
        raise InputError(f"{source}: the file is too large. The limit is {MOST_RECORDS:,} records.")


def _column(place: int, name: object, variable: Any) -> Column:
    about = (variable.attrs.get(key, "") for key in ("standard_name", "long_name", "units"))
    return Column(place, str(name), tuple(map(str, about)))


def _role(name: object, variable: Any, asked: dict[str, str]) -> str | None:
    for role, choice in asked.items():
        if choice == str(name).lower():
            return role
    if "flag_values" in variable.attrs or str(name).upper().endswith(("_QC", "_DM")):
        return None
    return (_column(0, name, variable).meaning or (None,))[0]


def _at_one_point(
    dataset: Any,
    roles: dict[Any, str | None],
    height: Any,
    along: str,
    source: str,
    options: Options,
) -> tuple[Any, dict[str, str]]:
    import xarray as xr

    across = set(dataset[height].dims) - {along}
    axes = [
        next(
            (dataset[n] for n in roles if roles[n] == role and set(dataset[n].dims) <= across), None
        )
        for role in ("longitude", "latitude")
    ]
    if (
        any(axis is None for axis in axes)
        or max(axis.size for axis in axes if axis is not None) == 1
    ):
        return dataset, {}
    longitude, latitude = xr.broadcast(*axes)
    points = np.column_stack([np.ravel(longitude), np.ravel(latitude)]).astype(float)
    place, name = nearest(points, options, source)
    index = dict(zip(longitude.dims, np.unravel_index(place, longitude.shape), strict=True))
    if dataset[height].isel(index).isnull().all():
        first = dataset[height].isel({along: 0}).notnull()
        wet = first.any(set(first.dims) - set(index)).transpose(*index).to_numpy().ravel()
        other = np.where(wet, separation(points, points[place]), np.inf).argmin()
        advice = f' The nearest with some is at "{point_name(points[other])}".' if wet.any() else ""
        raise InputError(f"{source}: at chooses {name}, which has no data: land or ice?{advice}")
    return dataset.isel(index), {"at": name}


def _series(dataset: Any, name: Any, along: str, source: str) -> Any:
    """A variable along time. Over any other axis, such as depth, one value at most may be set."""
    variable = dataset[name]
    _require_size(variable.size / 10, source)
    for flag in {f"{name}_QC", *str(variable.attrs.get("ancillary_variables", "")).split()}:
        if flag in dataset and (flag.endswith("_QC") or "flagprimary" in flag.lower()):
            variable = variable.where(~dataset[flag].isin(_BAD_FLAGS))
    values = variable.transpose(along, ...).to_numpy()
    if values.dtype.kind == "m":
        values = values / np.timedelta64(1, "s")
    values = values.reshape(len(values), -1).astype(float)
    lowest, highest = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
    if (highest > lowest).any():
        others = ", ".join(repr(dim) for dim in variable.dims if dim != along)
        raise InputError(
            f"{source}: {name!r} also varies along {others}. Select one series with xarray, and "
            "pass that as data."
        )
    return highest
