"""Ways to place devices: by hand, freely, on a grid, in a line or in rows."""

import wecopt

from .free import FixedLayout, FreeLayout
from .grid import GridLayout
from .lines import LineLayout, RowsLayout

__all__ = ["FixedLayout", "FreeLayout", "GridLayout", "LineLayout", "RowsLayout"]


@wecopt.hookimpl
def wecopt_components() -> list[type[wecopt.LayoutParametrisation]]:
    return [FixedLayout, FreeLayout, GridLayout, LineLayout, RowsLayout]
