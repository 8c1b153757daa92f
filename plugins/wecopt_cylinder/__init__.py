"""An upright circular cylinder, solved semi-analytically."""

import wecopt

from ._cylinder import Cylinder

__all__ = ["Cylinder"]


@wecopt.hookimpl
def wecopt_components() -> list[type[wecopt.Device]]:
    return [Cylinder]
