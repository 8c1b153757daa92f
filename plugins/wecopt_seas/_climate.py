"""The sea states of a site."""

from pathlib import Path
from typing import Literal, Self, final

import numpy as np
from pydantic import Field, model_validator

from wecopt import Water
from wecopt.files import File

from ._directions import turn_bearing
from ._irregular import IrregularSeas, JonswapSpectra, Spectra
from ._spectra import Gamma
from ._states import States


@final
class Climate(IrregularSeas):
    """The sea states of a site, with how often each occurs."""

    kind = "climate"

    name: Literal["pacwave-south", "bilbao"] | None = None
    """A climate that comes with wecopt."""
    file: File | None = None
    """Or a table of hs, tp, probability and, optionally, direction_from_deg."""
    gamma: Gamma = 1.0
    """Peak enhancement of each state's JONSWAP spectrum, from 1 (Bretschneider) to 7."""
    states: int | None = Field(default=None, ge=1)
    """Reduce the climate to this many representative states, which keep its mean energy flux."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.name is None) == (self.file is None):
            raise ValueError("give either a name or a file.")
        return self

    def _spectra(self, water: Water) -> Spectra:
        path = self.file or Path(__file__).parent / "data" / f"{self.name}.csv"
        table = np.genfromtxt(path, delimiter=",", names=True, ndmin=1)
        bearing = table["direction_from_deg"] if len(table.dtype) > 3 else None
        share = table["probability"] / table["probability"].sum()
        states = States(table["hs"], table["tp"], share, bearing)
        hs, tp, probability, bearing = states.reduced(self.states or len(share))
        names = [f"Hs {h:.3g} m, Tp {t:.3g} s" for h, t in zip(hs, tp, strict=True)]
        if bearing is not None:
            names = [f"{name}, from {b:.0f}°" for name, b in zip(names, bearing, strict=True)]
        return JonswapSpectra(
            hs=hs,
            tp=tp,
            gamma=self.gamma,
            probability=probability,
            names=tuple(names),
            direction=None if bearing is None else turn_bearing(bearing),
        )
