"""The hooks through which a plugin offers what it has. Entry-point group: ``wecopt``."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    from .component import Component
    from .metric import Metric

hookspec = pluggy.HookspecMarker("wecopt")
hookimpl = pluggy.HookimplMarker("wecopt")


@hookspec
def wecopt_components() -> "Iterable[type[Component]]":
    """Subclasses of the six abstractions, each with its own `kind`."""
    return ()


@hookspec
def wecopt_metrics() -> "Iterable[Metric]":
    """Metrics that goals can name."""
    return ()


@hookspec
def wecopt_optimisers() -> Iterable[type[Any]]:
    """Subclasses of `Search`, each with its own `kind`."""
    return ()
