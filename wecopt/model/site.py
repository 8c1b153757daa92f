"""The water, and the part of it where devices may stand."""

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from wecopt.errors import InputError

from .area import Area
from .component import Positive, Value

if TYPE_CHECKING:
    from .region import Region


class Water(NamedTuple):
    """All that waves and bodies need to know of a site: [m], [kg/m³] and [m/s²]."""

    depth: float
    density: float = 1025.0
    gravity: float = 9.81


class Site(Value):
    """Where the farm stands."""

    depth: Positive
    """Water depth [m], the same everywhere."""
    density: Positive = 1025.0
    """Density of the water [kg/m³]."""
    gravity: Positive = 9.81
    """Acceleration of gravity [m/s²]."""
    area: Area | None = None
    """Where the centres of devices may stand: a list of (x, y) vertices [m], or several lists."""
    exclude: Area | None = None
    """Zones within the area where they may not, given in the same ways."""

    @property
    def water(self) -> Water:
        """Depth, density and gravity alone."""
        return Water(self.depth, self.density, self.gravity)

    @cached_property
    def region(self) -> "Region":
        """The area less the excluded zones."""
        from .region import Region

        if self.area is None:
            raise InputError(
                "site.area: this layout needs an area, and the site has none. "
                "Give its vertices, such as [[0, 0], [400, 0], [400, 600], [0, 600]]."
            )
        shape = self.area.geometry
        return Region(shape.difference(self.exclude.geometry) if self.exclude else shape)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was repaired while reading the outlines."""
        return ()
