"""Graded arrays in a flume and in infinite rows, after Westcott (2026)."""

import wecopt

from ._flume import Flume
from ._periodic import Periodic

__all__ = ["Flume", "Periodic"]


@wecopt.hookimpl
def wecopt_components() -> list[type[wecopt.HydroModel]]:
    return [Flume, Periodic]
