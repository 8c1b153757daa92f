"""When records were taken, and how much time each stands for."""

import re
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from wecopt.waves import Floats

from .names import Column, key

HOURS_PER_YEAR = 8766
LOOKS_LIKE_DATE = re.compile(r"\d{1,4}[-/. ](\d{1,2}|[A-Za-z]{3,9})[-/. ]\d{1,4}(\D|$)")

_PARTS = {
    "year": "yy|yyyy|year|yr|aa",
    "month": "mm|mo|mon|month",
    "day": "dd|dy|day",
    "hour": "hh|hr|hour",
    "minute": "mm|mn|mi|min|minute",
}
_DAYS = ("%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%d/%b/%Y", "%d/%b/%y", "%Y/%m/%d")
_CLOCKS = (" %H:%M", " %H:%M:%S", "", " %I:%M %p", " %I:%M:%S %p", "T%H:%M", "T%H:%M:%S")
_LONGEST_RECORD = 24.0  # hours


def time_parts(columns: Sequence[Column]) -> list[Column]:
    """The columns of year, month, day and, if present, hour and minute; or none."""
    found: list[Column] = []
    for pattern in _PARTS.values():
        rest = (column for column in columns if column not in found)
        if (part := next((c for c in rest if re.fullmatch(pattern, key(c.name))), None)) is None:
            break
        found.append(part)
    return found if len(found) >= 3 else []


def hours_from_parts(parts: Sequence[Floats]) -> Floats:
    """Hours since 1970 from year, month, day and perhaps hour and minute. NaN if impossible."""
    year, month, day, hour, minute = (*parts, *np.zeros((2, 1)))[:5]
    year = np.where(year < 100, year + np.where(year < 50, 2000, 1900), year)
    valid = (abs(year - 2000) < 250) & (abs(month - 6.5) < 6) & (abs(day - 16) < 16)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(int)
    first = months.astype("datetime64[M]").astype("datetime64[h]").astype(float)
    return np.where(valid & (hour <= 24), first + 24 * (day - 1) + hour + minute / 60, np.nan)


def hours_from_stamps(stamps: Any) -> Floats:
    """Hours since 1970 from a Series of dates in any usual spelling. NaN where there is none."""
    import pandas as pd

    if stamps.dtype.kind == "M":
        return _hours(pd.to_datetime(stamps, utc=True))
    if pd.to_numeric(stamps.iloc[:20], errors="coerce").notna().all():
        stamps = pd.to_numeric(stamps, errors="coerce")
    if stamps.dtype.kind in "fiu":
        typical = stamps.median()
        if 1e4 < typical < 1e5:  # a spreadsheet's count of days
            return (stamps.to_numpy(float) - 25569) * 24
        if 1e8 < typical < 1.9e9:  # seconds since 1970
            return stamps.to_numpy(float) / 3600
        if not typical > 1e7:
            return np.full(len(stamps), np.nan)
        stamps = stamps.map("{:.0f}".format)  # digits from the year down
    hours, text = np.full(len(stamps), np.nan), stamps.astype(str)
    unread = np.arange(len(text))
    for _ in range(3):  # spreadsheets drop the time at midnight, and joined files change spelling
        if text.empty or (spelling := _spelling(text)) is None:
            break
        hours[unread] = _parsed(text, spelling)
        failed = np.isnan(hours[unread])
        unread, text = unread[failed], text[failed].str.strip()
    return hours


def durations(hours: Floats) -> Floats:
    """The time [h] that each record stands for: the usual step around it, so that gaps add none.

    Records of one instant share its time.
    """
    from scipy.ndimage import median_filter

    instants, index, copies = np.unique(hours.round(4), return_inverse=True, return_counts=True)
    if len(instants) < 2:
        return np.ones(len(hours))
    steps = np.diff(instants)
    # Padded here, because some releases of scipy overrun an array shorter than the window.
    usual = median_filter(np.pad(steps, 4, mode="symmetric"), size=9)[4:-4]
    usual = np.minimum(usual, max(_LONGEST_RECORD, float(np.median(steps))))
    return (np.append(usual, usual[-1]) / copies)[index]


def _spelling(text: Any) -> str | None:
    """The format that reads most of a sample. Of day or month first, that with the evener steps."""
    from pandas.tseries.api import guess_datetime_format

    sample = text.iloc[np.unique(np.linspace(0, len(text) - 1, 200).astype(int))].str.strip()
    example = sample.iloc[len(sample) // 2]
    with warnings.catch_warnings(action="ignore"):
        guesses = [guess_datetime_format(example, dayfirst=first) for first in (False, True)]
    mark = next((character for character in example if character in "/-."), "/")
    usual = [day.replace("/", mark) + clock for day in _DAYS for clock in _CLOCKS]
    scores = {}
    for spelling in filter(None, ["ISO8601", "%Y%m%d%H", "%Y%m%d%H%M", *guesses, *usual]):
        if np.isfinite(_parsed(sample.iloc[[0, len(sample) // 2]], spelling)).any():
            hours = _parsed(sample, spelling)
            read = hours[np.isfinite(hours)]
            if spelling == "ISO8601" and len(read) == len(sample):
                return spelling
            scores[spelling] = -len(read), abs(np.diff(read)).sum()
    return min(scores, key=scores.__getitem__, default=None)


def _parsed(text: Any, spelling: str) -> Floats:
    import pandas as pd

    return _hours(pd.to_datetime(text, format=spelling, errors="coerce", utc=True, cache=False))


def _hours(instants: Any) -> Floats:
    naive = instants.dt.tz_localize(None).to_numpy()
    return (naive - np.datetime64(0, "s")) / np.timedelta64(1, "h")
