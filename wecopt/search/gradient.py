"""Descents with hops between basins."""

from .base import Proposals, Search
from .covariance import Cma
from .task import Task


class GradientSearch(Search):
    """Descents with hops between basins."""

    kind = "gradient"

    def propose(self, task: Task) -> Proposals:
        return Cma().propose(task)


def polish(task: Task) -> Proposals:
    """Refine the task's starts locally, without hops."""
    return Cma().propose(task)
