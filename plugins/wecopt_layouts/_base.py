"""What the shipped layouts share."""

from typing import Annotated

from numpy.typing import ArrayLike
from pydantic import Field

from wecopt import MAX_DEVICES, LayoutParametrisation, Placement

Count = Annotated[int, Field(ge=1, le=MAX_DEVICES)]
Positions = Annotated[tuple[tuple[float, float], ...], Field(min_length=1)]


class Layout(LayoutParametrisation):
    """A layout whose devices can be turned and mixed."""

    headings: float | tuple[float, ...] = 0.0
    """How far the bodies are turned anticlockwise [degrees]: one value, or one per device."""
    types: int | tuple[int, ...] | None = None
    """Indices into the list of devices: one, or one per device. By default they take turns."""

    def _placement(self, positions: ArrayLike, rows: ArrayLike | None = None) -> Placement:
        return Placement(positions=positions, headings=self.headings, types=self.types, rows=rows)
