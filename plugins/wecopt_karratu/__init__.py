"""The cost of KARRATU moorings, which neighbouring devices share."""

import wecopt

from ._karratu import Karratu
from ._sharing import MooringCounts

__all__ = ["Karratu", "MooringCounts"]


@wecopt.hookimpl
def wecopt_components() -> list[type[wecopt.CostModel]]:
    return [Karratu]
