"""NetCDF files and xarray objects, brought to a table of records at one point."""

import math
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
                _require_size(max(map(len, file.dimensions.values()), default=0), path)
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
    axes = [name for name, v in dataset.variables.items() if v.ndim == 1 and v.dims[0] in dims]
    time = next((n for n in axes if roles[n] == "time" or dataset[n].dtype.kind == "M"), None)
    ignored = (None, "time", "longitude", "latitude")
    wanted = [name for name, role in roles.items() if role not in ignored and name != time]
    taken: dict[str, str] = {}
    if time is None:
        _require_size(math.prod(dataset[wanted].sizes.values()), source)
        frame = dataset[wanted].to_dataframe().reset_index()[wanted]
    else:
        along = dataset[time].dims[0]
        _require_size(dataset.sizes[along], source)
        if point := _chosen_point(
            dataset[heights[0]], _axes(dataset, roles), along, source, options
        ):
            dataset, taken = dataset.isel(point[0]), {"at": point[1]}
        wanted = [name for name in wanted if {along} <= set(dataset[name].dims) <= set(dims)]
        series = {name: _series(dataset, name, along, source) for name in wanted}
        frame = pd.DataFrame(series | {time: dataset[time].to_numpy()})
    header = [_column(place, name, dataset[name]) for place, name in enumerate(frame)]
    table = FrameTable(source, frame, above=[list(frame)])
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


def _axes(dataset: Any, roles: dict[Any, str | None]) -> list[Any]:
    """The longitude and the latitude, of those that the dataset has."""
    named = {role: name for name, role in roles.items()}
    return [dataset[named[role]] for role in ("longitude", "latitude") if role in named]


def _chosen_point(
    height: Any, axes: list[Any], along: str, source: str, options: Options
) -> tuple[dict[Any, Any], str] | None:
    """The indices and the name of the point that `at` asks for, if there are several."""
    import xarray as xr

    axes = [axis.isel({along: 0}, missing_dims="ignore") for axis in axes]
    across = {dim for axis in axes for dim in axis.dims}
    if len(axes) < 2 or not across <= set(height.dims) or axes[0].size * axes[1].size == 1:
        return None
    longitude, latitude = xr.broadcast(*axes)
    points = np.column_stack([np.ravel(longitude), np.ravel(latitude)]).astype(float)
    place, name = nearest(points, options, source)
    index = dict(zip(longitude.dims, np.unravel_index(place, longitude.shape), strict=True))
    if height.isel(index).isnull().all():
        first = height.isel({along: 0}).notnull()
        wet = first.any(set(first.dims) - set(index)).transpose(*index).to_numpy().ravel()
        other = np.where(wet, separation(points, points[place]), np.inf).argmin()
        advice = f' The nearest with some is at "{point_name(points[other])}".' if wet.any() else ""
        raise InputError(f"{source}: at chooses {name}, which has no data: land or ice?{advice}")
    return index, name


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
