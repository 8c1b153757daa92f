"""Directions in records, as the compass bearings that waves come from."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wecopt.waves import Floats

from .._directions import turn_bearing
from .names import Column, key
from .rows import Rows

_ASK = (
    'Set direction_convention (--direction-convention) to "from" or "to" for compass bearings '
    'that the waves come from or go to, to "cartesian" for where they go, anticlockwise from east, '
    'or to "ignore".'
)


def read_bearings(
    rows: Rows, columns: Sequence[Column], valid: Any
) -> tuple[Floats | None, Floats | None, tuple[str, ...]]:
    """A bearing [degrees] for each valid row, the bearings that were measured, and any doubts.

    A row without one takes that of the nearest row with one: some buoys report them in turn.
    """
    values = rows.best("direction", columns)
    if values is None or not valid.any():
        return None, None, ()
    column = next(
        c for c in columns if rows.taken["direction"] in (c.name, f"column {c.place + 1}")
    )
    convention = rows.header.options.direction_convention or _stated(rows, column)
    if convention is None:
        raise rows.table.error(f"nothing says how {column.name!r} measures direction. {_ASK}")
    rows.taken["direction"] += f" ({convention})"
    if convention.startswith("cartesian"):
        values = turn_bearing(values)
    values = (values + (180 if convention in ("to", "cartesian-from") else 0)) % 360
    when = np.arange(len(values)) * 24.0 if rows.hours is None else rows.hours
    known = np.flatnonzero(np.isfinite(values + when))
    if not len(known):
        return None, None, ()
    known = known[np.argsort(when[known], kind="stable")]
    nearest = known[np.interp(when[valid], when[known], np.arange(len(known))).round().astype(int)]
    own = np.isfinite(values[valid])
    distant = np.mean(~own & (abs(when[nearest] - when[valid]) > 3))
    doubts = (f"{distant:.0%} of the records have no direction, and take the nearest one's.",)
    measured = values[valid][own] if own.mean() > 0.5 else values[known]
    return np.where(own, values[valid], values[nearest]), measured, doubts if distant > 0.05 else ()


def _stated(rows: Rows, column: Column) -> str | None:
    """The convention that a column's name states, or that its provider documents."""
    words, name = column.words, key(column.name)
    text = " ".join([column.name, *column.below]).lower()
    if words & {"anticlockwise", "counterclockwise", "counter", "ccw", "cartesian", "east"}:
        return None
    if "wave_to_direction" in text:  # the CF standard name
        return "to"
    if words & {"to", "towards", "going"} and not words & {"coming", "relative"}:
        return None
    says_from = "from" in words and "from north" not in text and "from true" not in text
    ndbc_or_ecmwf = name == "mwd" and (rows.header.has("wvht") or rows.header.has("swh"))
    copernicus = name in ("vmdr", "vped")
    stated = says_from or "from_direction" in text or words & {"coming", "nautical"}
    return "from" if stated or ndbc_or_ecmwf or copernicus else None
