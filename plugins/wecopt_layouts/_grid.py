"""The four-parameter grid of Mercadé Ruiz et al. (2017)."""

from collections.abc import Mapping
from typing import Annotated

import numpy as np
from pydantic import Field

from wecopt import MAX_DEVICES, InputError, Placement, Positive, Range, Real, Site

from ._base import Layout


class GridLayout(Layout):
    """A device at every crossing of rows and columns that lies in the site's area.

    The grid starts at the south-west corner of the area's bounding rectangle. A search varies all
    four parameters, and the number of devices follows.
    """

    kind = "grid"
    smooth = False

    row_spacing: Positive | None = None
    """The perpendicular distance between rows [m]. By default, twice the least that is searched."""
    column_spacing: Positive | None = None
    """The perpendicular distance between columns [m], with the same default."""
    row_angle: float = 0.0
    """The direction of the rows, anticlockwise from +x [degrees]."""
    cell_angle: Annotated[float, Field(gt=0, lt=180)] = 90.0
    """The angle from the rows to the columns, anticlockwise [degrees]."""

    def place(self, site: Site) -> Placement:
        usual = 2 * self._spacings(site).min
        rows, columns = self.row_spacing or usual, self.column_spacing or usual
        angles = np.radians([self.row_angle, self.row_angle + self.cell_angle])
        lengths = np.array([columns, rows]) / np.sin(angles[1] - angles[0])
        steps = lengths[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
        positions = site.region.lattice(steps)
        if not len(positions):
            raise InputError(
                f"layout: no crossing of rows {rows:g} m and columns {columns:g} m apart lies in "
                "site.area. Narrow the spacings."
            )
        across = positions @ [-np.sin(angles[0]), np.cos(angles[0])] / rows
        return self._placement(
            positions, rows=np.unique(np.round(across - across[0]), return_inverse=True)[1]
        )

    def variables(self, site: Site) -> Mapping[str, Range]:
        return {
            "row_spacing": self._spacings(site),
            "column_spacing": self._spacings(site),
            "row_angle": Real(0, 180),
            "cell_angle": Real(60, 90),
        }

    def capacity(self, site: Site) -> int:
        least = self._spacings(site).min
        return min(int(site.region.geometry.buffer(least * 0.87).area / least**2) + 1, MAX_DEVICES)

    def _spacings(self, site: Site) -> Real:
        """From `min_spacing`, or else a twentieth of the area's longer side, up to that side."""
        side = float(max(site.region.high - site.region.low))
        least = self.min_spacing or side / 20
        return Real(least, max(side, 2 * least), log=True)
