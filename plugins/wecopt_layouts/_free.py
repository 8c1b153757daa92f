"""Layouts that list every position."""

from collections.abc import Mapping
from typing import Self

from pydantic import model_validator

from wecopt import Placement, Points, Range, Site

from ._base import Count, Layout, Positions


class FixedLayout(Layout):
    """Devices at given positions."""

    kind = "fixed"

    positions: Positions
    """The (x, y) of each device [m]."""

    def place(self, site: Site) -> Placement:
        return self._placement(self.positions)


class FreeLayout(Layout):
    """Devices anywhere in the site's area. A search varies their positions."""

    kind = "free"

    count: Count
    """The number of devices."""
    positions: Positions | None = None
    """A start: the (x, y) of each device [m]. By default they are spread over the area."""

    def place(self, site: Site) -> Placement:
        return self._placement(self.positions or site.region.spread(self.count, self.min_spacing))

    def variables(self, site: Site) -> Mapping[str, Range]:
        return {"positions": Points()}

    @model_validator(mode="after")
    def _one_position_each(self) -> Self:
        if self.positions and len(self.positions) != self.count:
            raise ValueError(
                f"positions lists {len(self.positions)} devices, but count is {self.count}. "
                "Give one (x, y) for each, or leave positions out."
            )
        return self
