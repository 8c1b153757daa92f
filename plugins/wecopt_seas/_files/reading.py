"""What was read from a file, before any binning."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath
from typing import Any

import numpy as np

from wecopt import InputError
from wecopt.waves import Floats, period_ratio

from .._states import States
from .options import PeriodKind
from .times import HOURS_PER_YEAR, durations

HIGHEST, LONGEST = 35.0, 60.0
"""Heights [m] and periods [s] beyond these are absurd."""

_FLUX = 1025 * 9.81**2 / (64 * np.pi)  # W/m in deep water, for Hs² Te of 1 m² s
_MOST_STATES = 1000


def is_possible(hs: Floats, period: Floats, weight: Floats) -> bool:
    """Whether the mean sea is less steep than 1 in 8. Seas break before they come near that."""
    return bool(weight @ hs / weight.sum() < 1.56 * (weight @ period / weight.sum()) ** 2 / 8)


@dataclass(frozen=True, kw_only=True, eq=False)
class Reading:
    """The valid records of a file, or the filled cells of a table.

    Attributes
    ----------
    source, form
        What messages call the file, and what kind of file it is.
    hs, period : (n_record,)
        [m] and [s].
    occurrence : (n_record,), optional
        A table's counts, hours or shares.
    hours : (n_record,), optional
        When each record was taken, from 1970.
    direction_from : (n_record,), optional
        Compass bearings [degrees].
    measured_directions
        The bearings in the file, without those that were filled in.
    taken
        Where each quantity was found.
    dropped
        How many rows were left out, for each reason.
    """

    source: str
    form: str
    hs: Floats
    period: Floats
    period_kind: PeriodKind
    occurrence: Floats | None = None
    hours: Floats | None = None
    direction_from: Floats | None = None
    measured_directions: Floats | None = None
    taken: Mapping[str, str] = field(default_factory=dict)
    dropped: Mapping[str, int] = field(default_factory=dict)
    doubts: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not self._counts @ self.hs > 0:
            reasons = "".join(f" {n:,} rows have {reason}." for reason, n in self.dropped.items())
            raise InputError(f"{self.source}: there is no valid record with any waves.{reasons}")
        if not is_possible(self.hs, self.period, self._counts):
            raise InputError(
                f"{self.source}: the heights are too great for the periods: no sea is so steep. "
                "Check that they are in metres and seconds, and name the right ones with columns."
            )

    @property
    def _counts(self) -> Floats:
        return np.ones(len(self.hs)) if self.occurrence is None else self.occurrence

    @cached_property
    def weight(self) -> Floats:
        """The time that each record stands for, in hours if the records are dated."""
        return self._counts if self.hours is None else durations(self.hours)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a user should know before relying on this climate."""
        found = list(self.doubts)
        if self.occurrence is not None and (total := self.occurrence.sum()) < 0.95:
            found.append(f"the probabilities add up to only {total:.3g}, and were scaled to 1.")
        if self.hours is not None:
            if np.mean(np.diff(np.sort(self.hours, kind="stable"), append=np.inf) == 0) > 0.1:
                found.append("many records share a time. If they are of several sites, keep one.")
            months = self.hours.astype(int).astype("datetime64[h]").astype("datetime64[M]")
            seen = np.count_nonzero(np.bincount(months.astype(int) % 12))
            if self.weight.sum() < 0.75 * HOURS_PER_YEAR or seen < 10:
                found.append(
                    f"the records cover much less than a whole year ({self.weight.sum() / 24:.0f} "
                    f"days, in {seen} of the 12 months), so annual figures will be biased."
                )
        return tuple(f"In {PurePath(self.source).name}, {text}" for text in found)

    def states(self) -> States:
        """A table's own states, or else classes of the records that keep the energy flux."""
        share = self.weight / self.weight.sum()
        states = States(self.hs, self.period, share, self.direction_from)
        if self.occurrence is None or len(share) > _MOST_STATES:
            return states.binned()
        many = self.direction_from is not None and len(np.unique(self.direction_from)) > 36
        return states.in_sectors() if many else states

    def summary(self) -> dict[str, Any]:
        """Plain values that say what was read. Means are over the valid records, before binning.

        The flux [W/m] is that of Bretschneider spectra in deep water.
        """
        direction = None
        if self.measured_directions is not None:
            weights = self.occurrence
            mean = np.average(np.exp(1j * np.radians(self.measured_directions)), weights=weights)
            direction = float(np.round(np.angle(mean, deg=True), 9) % 360)
        te = self.period * period_ratio("te") / period_ratio(self.period_kind)
        return {
            "form": self.form,
            "records": len(self.hs),
            "mean_hs": float(np.average(self.hs, weights=self._counts)),
            "mean_period": float(np.average(self.period, weights=self._counts)),
            "period_kind": self.period_kind,
            "mean_direction_from": direction,
            "mean_flux": float(_FLUX * np.average(self.hs**2 * te, weights=self._counts)),
            "total": None if self.occurrence is None else float(self.occurrence.sum()),
            "years": None if self.hours is None else float(self.weight.sum() / HOURS_PER_YEAR),
            "states": len(self.states().hs),
            "taken": dict(self.taken),
            "dropped": dict(self.dropped),
            "warnings": list(self.warnings),
        }

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Save a figure of the scatter diagram and, if there are directions, the wave rose."""
        from .plots import draw

        draw(self).savefig(path, dpi=150)
