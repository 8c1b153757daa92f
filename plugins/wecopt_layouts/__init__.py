"""Ways to place devices: by hand, freely, on a grid, in a line or in rows."""

import wecopt

from ._free import FixedLayout, FreeLayout
from ._grid import GridLayout
from ._lines import LineLayout, RowsLayout

__all__ = ["FixedLayout", "FreeLayout", "GridLayout", "LineLayout", "RowsLayout"]


@wecopt.hookimpl
def wecopt_components() -> list[type[wecopt.LayoutParametrisation]]:
    return [FixedLayout, FreeLayout, GridLayout, LineLayout, RowsLayout]
