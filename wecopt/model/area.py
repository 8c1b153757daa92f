"""Outlines on the water."""

from typing import Any

import numpy as np
from pydantic import model_validator

from .component import Value

Ring = tuple[tuple[float, float], ...]


class Area(Value):
    """One or more polygons."""

    polygons: tuple[tuple[Ring, ...], ...]
    """Each polygon's outline, then its holes, as (x, y) vertices [m]."""

    @model_validator(mode="before")
    @classmethod
    def _from_vertices(cls, given: Any) -> Any:
        if isinstance(given, list | tuple):
            parts = [given] if np.ndim(given[0]) == 1 else given
            return {"polygons": [[part] for part in parts]}
        return given

    @property
    def geometry(self) -> Any:
        """The union of the polygons, as a shapely geometry."""
        import shapely

        return shapely.union_all([shapely.Polygon(ring, holes) for ring, *holes in self.polygons])
