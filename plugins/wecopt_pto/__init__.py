"""Linear power take-offs."""

import wecopt

from .spring_damper import SpringDamper

__all__ = ["SpringDamper"]


@wecopt.hookimpl
def wecopt_components() -> list[type[wecopt.Controller]]:
    return [SpringDamper]
