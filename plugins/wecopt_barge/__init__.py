"""A rectangular barge."""

import wecopt

from ._barge import Barge

__all__ = ["Barge"]


@wecopt.hookimpl
def wecopt_components() -> list[type[wecopt.Device]]:
    return [Barge]
