"""Capital costs of devices, cables and the lease."""

import wecopt

from .cable import CableCost
from .device import DeviceCost
from .lease import LeaseCost

__all__ = ["CableCost", "DeviceCost", "LeaseCost"]


@wecopt.hookimpl
def wecopt_components() -> list[type[wecopt.CostModel]]:
    return [CableCost, DeviceCost, LeaseCost]
