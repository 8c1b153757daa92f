"""The default search, which picks a method to suit the problem."""

from .base import Proposals, Search
from .covariance import Cma
from .evolution import Nsga2
from .task import Task


class Auto(Search):
    """Picks a method to suit the problem, and says which."""

    kind = "auto"
    multi_objective = True

    def propose(self, task: Task) -> Proposals:
        return (Nsga2() if task.objectives > 1 else Cma()).propose(task)
