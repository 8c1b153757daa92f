"""Choosing one point of a grid."""

import numpy as np

from wecopt import InputError
from wecopt.waves import Floats

from .options import Options


def nearest(points: Floats, options: Options, source: str) -> tuple[int, str]:
    """Which of some (longitude, latitude) `points`, shape (n, 2), `at` asks for, and its name."""
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    extent = f"{len(points):,} points, from {point_name(low)} to {point_name(high)}"
    if options.at is None:
        raise InputError(
            f"{source}: the file holds {extent}. Choose one with at "
            f'(--at "{point_name(points[len(points) // 2])}").'
        )
    found = set()
    for wanted in options.points:
        apart = separation(points, np.array(wanted))
        place = int(apart.argmin())
        around = separation(points, points[place])
        step = np.sort(around[around > 0])[:3].max(initial=0.25)
        if apart[place] <= min(step, 3) and abs(wanted[1]) <= 90:
            found.add(place)
    if not found:
        raise InputError(f"{source}: at is {options.at!r}, outside the file's {extent}.")
    if len(found) > 1:
        raise InputError(
            f"{source}: at is {options.at!r}, and either number could be the latitude. "
            f'Write it like "{point_name(points[min(found)])}".'
        )
    return min(found), point_name(points[min(found)])


def separation(points: Floats, point: Floats) -> Floats:
    """Roughly how far each of the points is from one [degrees of latitude]."""
    east = (points[:, 0] - point[0] + 180) % 360 - 180
    apart = np.hypot(east * np.cos(np.radians(point[1])), points[:, 1] - point[1])
    return np.nan_to_num(apart, nan=360)


def point_name(point: Floats) -> str:
    """A longitude and latitude as `at` takes them."""
    longitude, latitude = point[0] - 360 * (point[0] > 180), point[1]
    return (
        f"{abs(latitude):g}{'NS'[int(latitude < 0)]} {abs(longitude):g}{'EW'[int(longitude < 0)]}"
    )
