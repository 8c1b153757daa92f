"""Capital costs of devices, cables and the lease."""

import wecopt

from ._cable import CableCost
from ._device import DeviceCost
from ._lease import LeaseCost

__all__ = ["CableCost", "DeviceCost", "LeaseCost"]


@wecopt.hookimpl
def wecopt_components() -> list[type[wecopt.CostModel]]:
    return [CableCost, DeviceCost, LeaseCost]
